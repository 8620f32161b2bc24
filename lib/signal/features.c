/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/features.h"

#include "util.h"

#include <math.h>

#define WINDOW (2 * ECALL_FEATURE_AHEAD_SAMPLES)
/* A speech codec's pitch predictor copies earlier audio from 20 to 143 samples
 * back, wrong pulses included. Showing what it may have copied lets the
 * demodulator tell such pulses from fresh ones. */
#define MIN_LAG 20
#define N_LAGS 124
#define MATCH_WINDOW 32
#define COPY_WINDOW 40

_Static_assert(MIN_LAG + N_LAGS + COPY_WINDOW / 2 <= ECALL_FEATURE_PAST_SAMPLES,
    "the past covers every lag");

typedef struct {
  int lag;
  float likeness, gain;
} Copy;

static int16_t
to_fixed (float value)
{
  return (int16_t) (int32_t) (value * ECALL_FEATURE_ONE);
}

/* Writes the samples without their mean, scaled to the level @size. Returns the
 * level that they had. */
static float
put_normalized (const int16_t *samples, int n_samples, float size, int16_t *out)
{
  int32_t sum = 0;
  int64_t squares = 0;

  for (int i = 0; i < n_samples; i++) {
    sum += samples[i];
    squares += (int32_t) (samples[i] * samples[i]);
  }

  const float mean = (float) sum / (float) n_samples;
  const float level = sqrtf (4 +
      (float) (squares * n_samples - (int64_t) sum * sum) /
          (float) (n_samples * n_samples));
  const float scale = size / level;

  for (int i = 0; i < n_samples; i++)
    out[i] = to_fixed (((float) samples[i] - mean) * scale);
  return level;
}

static Copy
find_copy (const int16_t *middle)
{
  enum {
    NOW = MIN_LAG + N_LAGS - 1,
    SPAN = NOW + MATCH_WINDOW
  };
  const int16_t *first = middle - MATCH_WINDOW / 2 - NOW;
  float steps[SPAN], product[N_LAGS] = { 0 };
  double energy[SPAN + 1] = { 0 };
  float best_merit = 0;
  int best = 0;

  for (int i = 0; i < SPAN; i++)
    steps[i] = (float) (first[i] - first[i - 1]);
  for (int i = 0; i < SPAN; i++)
    energy[i + 1] = energy[i] + (double) (steps[i] * steps[i]) + 4;
  for (int i = 0; i < MATCH_WINDOW; i += 4) {
    const float *now = &steps[NOW + i], *then = &steps[i];

    for (int from = 0; from < N_LAGS; from++)
      product[from] += now[0] * then[from] + now[1] * then[from + 1] +
          now[2] * then[from + 2] + now[3] * then[from + 3];
  }
  for (int from = 0; from < N_LAGS; from++) {
    float merit = product[from] * fabsf (product[from]) /
        (float) (energy[from + MATCH_WINDOW] - energy[from]);

    if (merit > best_merit) {
      best_merit = merit;
      best = from;
    }
  }
  return (Copy){
    .lag = NOW - best,
    .likeness = sqrtf (best_merit / (float) (energy[SPAN] - energy[NOW])),
    .gain =
        product[best] / (float) (energy[best + MATCH_WINDOW] - energy[best]),
  };
}

void
ecall_features_extract (EcallFeatureState *state, const int16_t *middle,
    int polarity, int16_t features[ECALL_FEATURES])
{
  const Copy copy = find_copy (middle);
  const float level = logf (
      put_normalized (middle - WINDOW / 2, WINDOW, (float) polarity, features));

  put_normalized (middle - COPY_WINDOW / 2 - copy.lag, COPY_WINDOW,
      (float) polarity * copy.likeness, features + WINDOW);
  if (state->n_slots == 0)
    state->last_level = level;
  state->n_slots = ECALL_MIN (state->n_slots + 1, 100);
  state->mean_level += (level - state->mean_level) / (float) state->n_slots;

  const int lag_change = copy.lag - state->last_lag;
  const float scalars[ECALL_FEATURES - WINDOW - COPY_WINDOW] = {
    ECALL_CLAMP (2 * (level - state->mean_level), -4, 4),
    ECALL_CLAMP (4 * (level - state->last_level), -4, 4),
    6 * copy.likeness - 4,
    ECALL_CLAMP (2 * copy.gain - 2, -2, 3),
    (float) (copy.lag - 80) / 40,
    lag_change == 0 ? 2.0f : 0,
    lag_change * lag_change <= 25 ? 2.0f : 0,
    copy.lag % 4 == 0 ? 0 : 2.0f,
  };

  for (size_t i = 0; i < ECALL_N_ELEMENTS (scalars); i++)
    features[WINDOW + COPY_WINDOW + i] = to_fixed (scalars[i]);
  state->last_level = level;
  state->last_lag = copy.lag;
}
