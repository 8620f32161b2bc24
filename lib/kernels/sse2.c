/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels for x86 with SSE2. */
#include <emmintrin.h>
#include <stdint.h>

#define LANES 8

typedef __m128i Vec;
typedef __m128i Sum;

#define vec_splat _mm_set1_epi16
#define vec_splat_pair _mm_set1_epi32
#define vec_add _mm_add_epi16
#define vec_sub _mm_sub_epi16
#define vec_and _mm_and_si128
#define vec_min _mm_min_epi16
#define vec_max _mm_max_epi16
#define vec_mean _mm_avg_epu16
#define vec_load(from) _mm_loadu_si128 ((const void *) (from))
#define vec_store(to, value) _mm_storeu_si128 ((void *) (to), value)
#define sum_zero _mm_setzero_si128
#define sum_add _mm_add_epi32
#define sum_store vec_store
#define sum_products(sum, a, b) sum_add (sum, _mm_madd_epi16 (a, b))

static inline Vec
vec_load_bytes (const int8_t *from)
{
  Vec bytes = _mm_loadl_epi64 ((const void *) from);

  return _mm_srai_epi16 (_mm_unpacklo_epi8 (bytes, bytes), 8);
}

#include "kernels/products.h"
#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_sse2 = KERNELS ("sse2");
