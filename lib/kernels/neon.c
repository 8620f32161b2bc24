/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels for AArch64. */
#include <arm_neon.h>

#define LANES 8

typedef int16x8_t Vec;
typedef int32x4_t Sum;

#define vec_splat vdupq_n_s16
#define vec_add vqaddq_s16
#define vec_sub vqsubq_s16
#define vec_min vminq_s16
#define vec_max vmaxq_s16
#define vec_quarter(value) vshrq_n_s16 (value, 2)
#define vec_load vld1q_s16
#define vec_load_bytes(from) vmovl_s8 (vld1_s8 (from))
#define vec_store vst1q_s16
#define sum_zero() vdupq_n_s32 (0)

static inline Sum
sum_products (Sum sum, Vec a, Vec b)
{
  return vmlal_high_s16 (
      vmlal_s16 (sum, vget_low_s16 (a), vget_low_s16 (b)), a, b);
}

static inline void
sum_store_four (int32_t *to, const Sum sum[4])
{
  vst1q_s32 (to,
      vpaddq_s32 (vpaddq_s32 (sum[0], sum[1]), vpaddq_s32 (sum[2], sum[3])));
}

#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_neon = KERNELS ("neon");
