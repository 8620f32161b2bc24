/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The normalized shape of one symbol, for comparing received audio with a
 * template.
 *
 * A shape is the differences between samples that are two apart, scaled to unit
 * length. Taking differences is a cheap band-pass filter: it keeps the pulse's
 * band, and weakens the hum and speech below it and the noise above it. The
 * scaling removes the line's gain, and makes the dot product of two shapes
 * their correlation coefficient. */
#ifndef ECALL_SHAPE_H
#define ECALL_SHAPE_H

#include "profile/pulse.h"

#include <math.h>

typedef struct {
  float differences[ECALL_MAX_SYMBOL_SAMPLES];
} EcallShape;

/* Returns the correlation coefficient. The four partial sums let the compiler
 * use one vector. */
static inline float
ecall_shape_correlation (const EcallShape *a, const EcallShape *b)
{
  float sums[4] = { 0 };

  for (int i = 0; i < ECALL_MAX_SYMBOL_SAMPLES; i += 4) {
    for (int lane = 0; lane < 4; lane++)
      sums[lane] += a->differences[i + lane] * b->differences[i + lane];
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* Audio near or below @floor_level gives a shape shorter than 1, so that it
 * correlates only weakly with any template. */
static inline EcallShape
ecall_shape_of (const int16_t *samples, int n_samples, float floor_level)
{
  EcallShape shape = { { 0 } };

  for (int i = 2; i < n_samples; i++)
    shape.differences[i] = (float) (samples[i] - samples[i - 2]);

  const float scale = 1 /
      sqrtf (1 + floor_level * floor_level * (float) n_samples +
          ecall_shape_correlation (&shape, &shape));

  for (int i = 0; i < ECALL_MAX_SYMBOL_SAMPLES; i++)
    shape.differences[i] *= scale;
  return shape;
}

#endif
