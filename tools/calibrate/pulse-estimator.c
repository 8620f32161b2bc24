/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/pulse-estimator.h"

#include <math.h>

/* Two pulses with this correlation differ only in gain, and in rounding such as
 * that of G.711. */
#define SAME_SHAPE 0.999f

void
pulse_estimator_add (PulseEstimator *self, const ReferenceRecording *recording,
    const gint16 *samples, const guint8 *values, guint n_symbols,
    gboolean true_gain)
{
  const gint length = self->symbol_samples;
  const EcallPulse first =
      ecall_pulse_from_symbol (samples, length, self->n_values, values[0]);
  gboolean exact = ecall_pulse_check (&first, NULL) == ECALL_OK;

  for (guint symbol = 0; symbol < n_symbols; symbol++, samples += length) {
    const gint shift =
        ecall_symbol_shift (length, self->n_values, values[symbol]);

    for (gint i = 0; i < length; i++) {
      self->sums[i] += ecall_symbol_sign (self->n_values, values[symbol]) *
          samples[(i + shift) % length];
      exact &= samples[i] ==
          ecall_pulse_sample (&first, self->n_values, values[symbol], i);
    }
  }
  provenance_add_recording (self->zeros, recording);
  if (exact)
    provenance_add_recording (self->shape, recording);
  if (exact && (true_gain || !self->exact_gain)) {
    self->exact = first;
    self->exact_gain = true_gain;
  }
}

/* Returns the average pulse, which has no samples if no symbols were added. */
static EcallPulse
mean_pulse (const PulseEstimator *self)
{
  EcallPulse mean = { self->symbol_samples, 0, 0, { 0 } };
  gdouble peak = 0;

  for (gint i = 0; i < self->symbol_samples; i++)
    peak = fmax (peak, fabs (self->sums[i]));
  for (; peak > 0 && mean.n_samples < self->symbol_samples; mean.n_samples++)
    mean.samples[mean.n_samples] =
        (gint16) (G_MAXINT16 / 2.0 * self->sums[mean.n_samples] / peak);
  return mean;
}

void
pulse_estimator_apply (const PulseEstimator *self, EcallPulse *pulse)
{
  const gboolean exact = self->exact.n_samples > 0;
  const EcallPulse received = exact ? self->exact : mean_pulse (self),
                   before = *pulse;
  const EcallPulseFit fit = ecall_pulse_fit (&received, pulse);
  const gboolean near =
      fit.shift <= 1 || fit.shift == pulse->symbol_samples - 1;

  /* A line's phase response can move the pulse by one sample relative to the
   * preamble, so such a small shift does not overrule the file. */
  if (received.n_samples == 0 ||
      (!exact && self->zeros->from_file && near && fit.correlation > 0))
    return;
  ecall_pulse_move (pulse, fit.shift);
  if (fit.correlation < 0) {
    ecall_pulse_negate (pulse);
    self->shape->remark = "the recordings give its sign";
  }
  if (exact && (self->exact_gain || fabsf (fit.correlation) < SAME_SHAPE))
    *pulse = received;
  provenance_note_change (
      self->zeros, pulse->lead_samples != before.lead_samples);
  provenance_note_change (self->shape,
      memcmp (pulse->samples, before.samples, sizeof before.samples) != 0);
}
