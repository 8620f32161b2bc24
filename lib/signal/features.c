/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/features.h"

#include "util.h"

#include <math.h>

#define WINDOW (2 * ECALL_FEATURE_AHEAD_SAMPLES)
/* The features include this many samples from one pitch lag earlier. */
#define PITCH_WINDOW 40

_Static_assert(ECALL_PITCH_MIN_LAG + ECALL_PITCH_LAGS + PITCH_WINDOW / 2 <=
        ECALL_FEATURE_PAST_SAMPLES,
    "the past covers every lag");

static int16_t
to_fixed (float value)
{
  return (int16_t) (int32_t) (value * ECALL_FEATURE_ONE);
}

/* Writes the samples to @out with their mean removed and their RMS scaled to
 * @size. Returns their RMS before the scaling. */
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

void
ecall_features_extract (EcallFeatureState *state, const EcallKernels *kernels,
    const int16_t *middle, int polarity, int16_t features[ECALL_FEATURES])
{
  const EcallPitchMatch pitch =
      kernels->find_pitch (middle + ECALL_PITCH_SAMPLES / 2 - ECALL_PITCH_SPAN);
  const float level = logf (
      put_normalized (middle - WINDOW / 2, WINDOW, (float) polarity, features));

  put_normalized (middle - PITCH_WINDOW / 2 - pitch.lag, PITCH_WINDOW,
      (float) polarity * pitch.correlation, features + WINDOW);
  if (state->n_slots == 0)
    state->last_level = level;
  state->n_slots = ECALL_MIN (state->n_slots + 1, 100);
  state->mean_level += (level - state->mean_level) / (float) state->n_slots;

  const int lag_change = pitch.lag - state->last_lag;
  const float scalars[ECALL_FEATURES - WINDOW - PITCH_WINDOW] = {
    ECALL_CLAMP (2 * (level - state->mean_level), -4, 4),
    ECALL_CLAMP (4 * (level - state->last_level), -4, 4),
    6 * pitch.correlation - 4,
    ECALL_CLAMP (2 * pitch.gain - 2, -2, 3),
    (float) (pitch.lag - 80) / 40,
    lag_change == 0 ? 2.0f : 0,
    lag_change * lag_change <= 25 ? 2.0f : 0,
    pitch.lag % 4 == 0 ? 0 : 2.0f,
  };

  for (size_t i = 0; i < ECALL_N_ELEMENTS (scalars); i++)
    features[WINDOW + PITCH_WINDOW + i] = to_fixed (scalars[i]);
  state->last_level = level;
  state->last_lag = pitch.lag;
}
