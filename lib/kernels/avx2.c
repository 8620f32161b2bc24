/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels for x86 with AVX2. */
#include <immintrin.h>
#include <stdint.h>

#define LANES 16

typedef __m256i Vec;
typedef __m256i Sum;

#define vec_splat _mm256_set1_epi16
#define vec_add _mm256_adds_epi16
#define vec_sub _mm256_subs_epi16
#define vec_min _mm256_min_epi16
#define vec_max _mm256_max_epi16
#define vec_quarter(value) _mm256_srai_epi16 (value, 2)
#define vec_load(from) _mm256_loadu_si256 ((const void *) (from))
#define vec_load_bytes(from) \
  _mm256_cvtepi8_epi16 (_mm_loadu_si128 ((const void *) (from)))
#define vec_store(to, value) _mm256_storeu_si256 ((void *) (to), value)
#define sum_zero _mm256_setzero_si256
#define sum_products(sum, a, b) _mm256_add_epi32 (sum, _mm256_madd_epi16 (a, b))

static inline void
sum_store_four (int32_t *to, const Sum sum[4])
{
  Sum halves = _mm256_hadd_epi32 (
      _mm256_hadd_epi32 (sum[0], sum[1]), _mm256_hadd_epi32 (sum[2], sum[3]));

  _mm_storeu_si128 ((void *) to,
      _mm_add_epi32 (_mm256_castsi256_si128 (halves),
          _mm256_extracti128_si256 (halves, 1)));
}

#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_avx2 = KERNELS ("avx2");
