/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "profile/pulse.h"

#include "util.h"

#include <math.h>
#include <stdlib.h>

#define MIN_PEAK 1000
#define MIN_CORRELATION 0.6f

_Static_assert(
    (ECALL_FAST_SYMBOL_SAMPLES & (ECALL_FAST_SYMBOL_SAMPLES - 1)) == 0 &&
        ECALL_ROBUST_SYMBOL_SAMPLES == 2 * ECALL_FAST_SYMBOL_SAMPLES,
    "a mask wraps an offset");

static int
wrap (int offset, int symbol_samples)
{
  return (int) ((unsigned) offset & (unsigned) (symbol_samples - 1));
}

void
ecall_pulse_negate (EcallPulse *pulse)
{
  for (int i = 0; i < pulse->n_samples; i++)
    pulse->samples[i] = (int16_t) -pulse->samples[i];
}

int16_t
ecall_pulse_sample (
    const EcallPulse *pulse, unsigned n_values, unsigned value, int offset)
{
  const int i = wrap (offset - pulse->lead_samples -
          ecall_symbol_shift (pulse->symbol_samples, n_values, value),
      pulse->symbol_samples);

  if (i >= pulse->n_samples)
    return 0;
  return (int16_t) (ecall_symbol_sign (n_values, value) * pulse->samples[i]);
}

EcallPulse
ecall_pulse_from_symbol (const int16_t *samples, int symbol_samples,
    unsigned n_values, unsigned value)
{
  const int shift = ecall_symbol_shift (symbol_samples, n_values, value);
  EcallPulse pulse = { symbol_samples, 0, symbol_samples, { 0 } };

  /* The pulse starts after the longest run of zeros. */
  for (int i = 0, run = 0; i < 2 * symbol_samples; i++) {
    run = samples[wrap (i + shift, symbol_samples)] == 0 ? run + 1 : 0;
    if (run < symbol_samples && symbol_samples - run < pulse.n_samples) {
      pulse.n_samples = symbol_samples - run;
      pulse.lead_samples = wrap (i + 1, symbol_samples);
    }
  }
  for (int i = 0; i < pulse.n_samples; i++) {
    const int sample =
        samples[wrap (i + pulse.lead_samples + shift, symbol_samples)];

    pulse.samples[i] = (int16_t) (ecall_symbol_sign (n_values, value) *
        ECALL_MAX (sample, -INT16_MAX));
  }
  return pulse;
}

/* Returns the dot product of @a with @b, where @b is delayed cyclically by
 * @shift. */
static float
product (const EcallPulse *a, const EcallPulse *b, int shift)
{
  float sum = 0;

  for (int i = 0; i < b->n_samples; i++)
    sum += (float) b->samples[i] *
        (float) ecall_pulse_sample (
            a, ECALL_SYMBOL_VALUES, 0, b->lead_samples + shift + i);
  return sum;
}

EcallPulseFit
ecall_pulse_fit (const EcallPulse *pulse, const EcallPulse *reference)
{
  const float size = sqrtf (1 + product (pulse, pulse, 0)) *
      sqrtf (1 + product (reference, reference, 0));
  EcallPulseFit best = { 0, 0 };

  for (int shift = 0; shift < pulse->symbol_samples; shift++) {
    const float correlation = product (pulse, reference, shift) / size;

    if (fabsf (correlation) > fabsf (best.correlation))
      best = (EcallPulseFit){ shift, correlation };
  }
  return best;
}

EcallPulseFit
ecall_pulse_fit_assumed (const EcallPulse *pulse)
{
  const EcallPulse assumed = { pulse->symbol_samples, 0, ECALL_PULSE_SAMPLES,
    { ECALL_PULSE } };

  return ecall_pulse_fit (pulse, &assumed);
}

EcallStatus
ecall_pulse_check (const EcallPulse *pulse, EcallError *error)
{
  int peak = 0;

  for (int i = 0; i < pulse->n_samples; i++)
    peak = ECALL_MAX (peak, abs (pulse->samples[i]));
  if (peak < MIN_PEAK)
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "its peak is %d, and a pulse needs at least %d", peak, MIN_PEAK);
  if (fabsf (ecall_pulse_fit_assumed (pulse).correlation) < MIN_CORRELATION)
    return ecall_fail (error, ECALL_ERROR_UNSUPPORTED,
        "it is not one narrow pulse, which the receivers need");
  return ECALL_OK;
}
