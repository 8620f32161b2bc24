/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A symbol as the steps between its samples, scaled to unit length. Steps over
 * two samples keep the pulse's band, and weaken the hum and speech below it and
 * the noise above. */
#ifndef ECALL_SHAPE_H
#define ECALL_SHAPE_H

#include "profile/pulse.h"

#include <math.h>

typedef struct {
  float differences[ECALL_MAX_SYMBOL_SAMPLES];
} EcallShape;

/* The correlation coefficient. Four sums side by side can be one vector. */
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

/* Audio under @floor_level comes out shorter than 1. */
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
