/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels for x86 with SSE2. */
#include <emmintrin.h>
#include <stdint.h>

#define LANES 8

typedef __m128i Vec;
typedef __m128i Sum;

#define vec_splat _mm_set1_epi16
#define vec_add _mm_adds_epi16
#define vec_sub _mm_subs_epi16
#define vec_min _mm_min_epi16
#define vec_max _mm_max_epi16
#define vec_quarter(value) _mm_srai_epi16 (value, 2)
#define vec_load(from) _mm_loadu_si128 ((const void *) (from))
#define vec_store(to, value) _mm_storeu_si128 ((void *) (to), value)
#define sum_zero _mm_setzero_si128
#define sum_products(sum, a, b) _mm_add_epi32 (sum, _mm_madd_epi16 (a, b))

static inline Vec
vec_load_bytes (const int8_t *from)
{
  Vec bytes = _mm_loadl_epi64 ((const void *) from);

  return _mm_srai_epi16 (_mm_unpacklo_epi8 (bytes, bytes), 8);
}

static inline Sum
sum_interleaved (Sum a, Sum b)
{
  return _mm_add_epi32 (_mm_unpacklo_epi32 (a, b), _mm_unpackhi_epi32 (a, b));
}

static inline void
sum_store_four (int32_t *to, const Sum sum[4])
{
  vec_store (to,
      sum_interleaved (
          sum_interleaved (sum[0], sum[2]), sum_interleaved (sum[1], sum[3])));
}

#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_sse2 = KERNELS ("sse2");
