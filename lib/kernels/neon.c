/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels for ARM with NEON, of 32 or 64 bits. */
#include <arm_neon.h>

#define LANES 8

typedef int16x8_t Vec;
/* NEON has no pairwise multiply-add, so the two products of a pair stay apart
 * until sum_store(). */
typedef struct {
  int32x4_t low, high;
} Sum;

#define vec_splat vdupq_n_s16
#define vec_splat_pair(pair) vreinterpretq_s16_s32 (vdupq_n_s32 (pair))
#define vec_add vaddq_s16
#define vec_sub vsubq_s16
#define vec_and vandq_s16
#define vec_min vminq_s16
#define vec_max vmaxq_s16
#define vec_mean vrhaddq_s16
#define vec_load vld1q_s16
#define vec_load_bytes(from) vmovl_s8 (vld1_s8 (from))
#define vec_store vst1q_s16
#define sum_zero() ((Sum){ vdupq_n_s32 (0), vdupq_n_s32 (0) })

static inline Sum
sum_add (Sum a, Sum b)
{
  return (Sum){ vaddq_s32 (a.low, b.low), vaddq_s32 (a.high, b.high) };
}

static inline Sum
sum_products (Sum sum, Vec a, Vec b)
{
  return (Sum){ vmlal_s16 (sum.low, vget_low_s16 (a), vget_low_s16 (b)),
    vmlal_s16 (sum.high, vget_high_s16 (a), vget_high_s16 (b)) };
}

static inline void
sum_store (int32_t *to, Sum sum)
{
  vst1_s32 (to, vpadd_s32 (vget_low_s32 (sum.low), vget_high_s32 (sum.low)));
  vst1_s32 (
      to + 2, vpadd_s32 (vget_low_s32 (sum.high), vget_high_s32 (sum.high)));
}

#include "kernels/products.h"
#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_neon = KERNELS ("neon");
