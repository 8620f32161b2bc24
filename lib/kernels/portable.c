/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels in plain C, written so that a compiler can vectorize them. They
 * are the reference for the others. */
#include "hints.h"
#include "kernels/kernels.h"
#include "util.h"

#include <string.h>

#define LANES 1

typedef int16_t Vec;

#define vec_splat(value) ((Vec) (value))
#define vec_add(a, b) ((Vec) ((a) + (b)))
#define vec_sub(a, b) ((Vec) ((a) - (b)))
#define vec_and(a, b) ((Vec) ((a) & (b)))
#define vec_load(from) (*(from))
#define vec_load_bytes(from) ((Vec) (from)[0])
#define vec_store(to, value) (*(to) = (value))

static ALWAYS_INLINE Vec
vec_min (Vec a, Vec b)
{
  return (Vec) ECALL_MIN (a, b);
}

static ALWAYS_INLINE Vec
vec_max (Vec a, Vec b)
{
  return (Vec) ECALL_MAX (a, b);
}

/* The sum stays within 16 bits, so that the compiler need not widen the
 * lanes. */
static ALWAYS_INLINE Vec
vec_mean (Vec a, Vec b)
{
  return (Vec) ((uint16_t) (a + b + 1) / 2);
}

/* Multiplies one block of a layer's rows by @inputs. */
static void
multiply_block (const int8_t *restrict weights, const int16_t *restrict inputs,
    int n_inputs, int32_t *restrict sums)
{
  memset (sums, 0, ECALL_LAYER_BLOCK * sizeof *sums);
  for (int i = 0; i < n_inputs; i += 2, weights += 2 * ECALL_LAYER_BLOCK) {
    for (int row = 0; row < ECALL_LAYER_BLOCK; row++)
      sums[row] +=
          weights[2 * row] * inputs[i] + weights[2 * row + 1] * inputs[i + 1];
  }
}

static void
cross_correlate (const int16_t *pattern, int n_pattern, const int16_t *audio,
    int n_lags, int32_t *sums)
{
  for (int place = 0; place < n_lags; place++) {
    int32_t sum = 0;

    for (int i = 0; i < n_pattern; i++)
      sum += pattern[i] * audio[place + i];
    sums[place] = sum;
  }
}

#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_portable = KERNELS ("portable");
