/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The dot products, for instruction sets that multiply lanes and add them in
 * pairs. The file that includes this one defines Vec, and also Sum, which has
 * one int32_t for each pair of lanes. portable.c has the same functions in
 * plain C. */
#include "hints.h"
#include "kernels/kernels.h"

#include <string.h>

/* This many independent sums keep the CPU's multipliers busy. */
#define N_SUMS 4

static ALWAYS_INLINE int32_t
pair_at (const int16_t *from)
{
  int32_t pair;

  memcpy (&pair, from, sizeof pair);
  return pair;
}

/* Multiplies one block of a layer's rows by @inputs. */
static ALWAYS_INLINE void
multiply_block (const int8_t *weights, const int16_t *inputs, int n_inputs,
    int32_t sums[ECALL_LAYER_BLOCK])
{
  enum {
    PER_PAIR = 2 * ECALL_LAYER_BLOCK / LANES
  };
  Sum sum[N_SUMS] = { sum_zero (), sum_zero (), sum_zero (), sum_zero () };

  for (int i = 0; i < n_inputs; i += 2 * N_SUMS / PER_PAIR) {
    UNROLLED
    for (int k = 0; k < N_SUMS; k++, weights += LANES)
      sum[k] = sum_products (sum[k],
          vec_splat_pair (pair_at (inputs + i + k / PER_PAIR * 2)),
          vec_load_bytes (weights));
  }
  UNROLLED
  for (int k = N_SUMS - 1; k >= 0; k--) {
    if (k >= PER_PAIR)
      sum[k - PER_PAIR] = sum_add (sum[k - PER_PAIR], sum[k]);
    else
      sum_store (sums + k * LANES / 2, sum[k]);
  }
}

/* One vector of audio holds the sample pairs for every second lag, so even and
 * odd lags are summed apart and interleaved at the end. */
static void
cross_correlate (const int16_t *pattern, int n_pattern, const int16_t *audio,
    int n_lags, int32_t *sums)
{
  for (int first = 0; first < n_lags; first += N_SUMS / 2 * LANES) {
    Sum sum[N_SUMS] = { sum_zero (), sum_zero (), sum_zero (), sum_zero () };
    int32_t apart[N_SUMS][LANES / 2];

    for (int i = 0; i < n_pattern; i += 2) {
      const Vec pair = vec_splat_pair (pair_at (pattern + i));

      UNROLLED
      for (int k = 0; k < N_SUMS; k++)
        sum[k] = sum_products (
            sum[k], pair, vec_load (audio + first + i + k / 2 * LANES + k % 2));
    }
    UNROLLED
    for (int k = 0; k < N_SUMS; k += 2) {
      int32_t *to = sums + first + k / 2 * LANES;

      sum_store (apart[k], sum[k]);
      sum_store (apart[k + 1], sum[k + 1]);
      for (int i = 0; i < LANES / 2; i++) {
        to[2 * i] = apart[k][i];
        to[2 * i + 1] = apart[k + 1][i];
      }
    }
  }
}
