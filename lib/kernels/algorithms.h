/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels, written once for all instruction sets. The file that includes
 * this one defines Vec, a vector of LANES int16_t, and its operations, of which
 * vec_mean() must round up. It also defines multiply_block() and
 * cross_correlate(). Loops over lanes are innermost, so that the compiler can
 * vectorize them when LANES is 1. */
#include "kernels/kernels.h"
#include "util.h"

static inline Vec
vec_limit (Vec value)
{
  return vec_max (vec_min (value, vec_splat (ECALL_SOFT_LIMIT)),
      vec_splat (-ECALL_SOFT_LIMIT));
}

static inline int16_t
largest_magnitude (const int16_t *block)
{
  int16_t low = 0, high = 0;

  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
    low = (int16_t) ECALL_MIN (low, block[i]);
    high = (int16_t) ECALL_MAX (high, block[i]);
  }
  return (int16_t) ECALL_MAX (high, -low);
}

static void
correlate_sync (const int16_t *last_pulse, int16_t *fragment, int16_t *preamble,
    int16_t maxima[2])
{
  INDEPENDENT
  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i += LANES) {
    /* With two accumulators, an addition need not wait for the previous one. */
    Vec plus = vec_splat (0), minus = vec_splat (0);

    UNROLLED
    for (int back = 0; back < ECALL_PREAMBLE_PULSES; back++) {
      Vec pulse = vec_load (&last_pulse[i - back * ECALL_PREAMBLE_SPACING]);

      if (ECALL_PREAMBLE_SIGNS[ECALL_PREAMBLE_PULSES - 1 - back] == '+')
        plus = vec_add (plus, pulse);
      else
        minus = vec_add (minus, pulse);
      if (back == ECALL_FRAGMENT_PULSES - 1)
        vec_store (fragment + i, vec_sub (plus, minus));
    }
    vec_store (preamble + i, vec_sub (plus, minus));
  }
  maxima[0] = largest_magnitude (fragment);
  maxima[1] = largest_magnitude (preamble);
}

#include "kernels/decoding.h"
#include "kernels/network.h"

#define KERNELS(name) \
  { \
    correlate_sync, cross_correlate, add, trellis_pass, join_passes, demap, \
        find_pitch, apply, apply_rectified, gru_step, name \
  }
