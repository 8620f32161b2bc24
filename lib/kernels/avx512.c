/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels for x86 with AVX-512 and VNNI. */
#include <immintrin.h>
#include <stdint.h>

#define LANES 32

typedef __m512i Vec;
/* If Sum were __m512i, gcc would copy it twice for each product. */
typedef int32_t Sum __attribute__ ((vector_size (64)));

#define vec_splat _mm512_set1_epi16
#define vec_splat_pair _mm512_set1_epi32
#define vec_add _mm512_add_epi16
#define vec_sub _mm512_sub_epi16
#define vec_and _mm512_and_si512
#define vec_min _mm512_min_epi16
#define vec_max _mm512_max_epi16
#define vec_mean _mm512_avg_epu16
#define vec_load(from) _mm512_loadu_si512 ((const void *) (from))
#define vec_store(to, value) _mm512_storeu_si512 ((void *) (to), value)
#define sum_zero() ((Sum){ 0 })
#define sum_add(a, b) ((a) + (b))
#define sum_store(to, sum) vec_store (to, (Vec) (sum))
#define sum_products(sum, a, b) ((Sum) _mm512_dpwssd_epi32 ((Vec) (sum), a, b))
#define vec_load_bytes(from) \
  _mm512_cvtepi8_epi16 (_mm256_loadu_si256 ((const void *) (from)))

#include "kernels/products.h"
#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_avx512 = KERNELS ("avx512");
