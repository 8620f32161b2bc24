/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels for x86 with AVX2. */
#include <immintrin.h>
#include <stdint.h>

#define LANES 16

typedef __m256i Vec;
typedef __m256i Sum;

#define vec_splat _mm256_set1_epi16
#define vec_splat_pair _mm256_set1_epi32
#define vec_add _mm256_add_epi16
#define vec_sub _mm256_sub_epi16
#define vec_and _mm256_and_si256
#define vec_min _mm256_min_epi16
#define vec_max _mm256_max_epi16
#define vec_mean _mm256_avg_epu16
#define vec_load(from) _mm256_loadu_si256 ((const void *) (from))
#define vec_store(to, value) _mm256_storeu_si256 ((void *) (to), value)
#define sum_zero _mm256_setzero_si256
#define sum_add _mm256_add_epi32
#define sum_store vec_store
#define sum_products(sum, a, b) sum_add (sum, _mm256_madd_epi16 (a, b))
#define vec_load_bytes(from) \
  _mm256_cvtepi8_epi16 (_mm_loadu_si128 ((const void *) (from)))

#include "kernels/products.h"
#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_avx2 = KERNELS ("avx2");
