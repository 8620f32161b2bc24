/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/pulse-tally.h"

#include <math.h>

/* The same shape, but for gain and for rounding as in G.711. */
#define SAME_SHAPE 0.999f

void
pulse_tally_add (PulseTally *tally, const ReferenceRecording *recording,
    const gint16 *samples, const guint8 *values, guint n_symbols,
    gboolean true_gain)
{
  const gint length = tally->symbol_samples;
  const EcallPulse first =
      ecall_pulse_from_symbol (samples, length, tally->n_values, values[0]);
  gboolean exact = ecall_pulse_check (&first, NULL) == ECALL_OK;

  for (guint symbol = 0; symbol < n_symbols; symbol++, samples += length) {
    const gint shift =
        ecall_symbol_shift (length, tally->n_values, values[symbol]);

    for (gint i = 0; i < length; i++) {
      tally->sums[i] += ecall_symbol_sign (tally->n_values, values[symbol]) *
          samples[(i + shift) % length];
      exact &= samples[i] ==
          ecall_pulse_sample (&first, tally->n_values, values[symbol], i);
    }
  }
  basis_add_witness (tally->zeros, recording);
  if (exact)
    basis_add_witness (tally->shape, recording);
  if (exact && (true_gain || !tally->exact_gain)) {
    tally->exact = first;
    tally->exact_gain = true_gain;
  }
}

/* Of no length where nothing was added. */
static EcallPulse
mean_pulse (const PulseTally *tally)
{
  EcallPulse mean = { tally->symbol_samples, 0, 0, { 0 } };
  gdouble peak = 0;

  for (gint i = 0; i < tally->symbol_samples; i++)
    peak = fmax (peak, fabs (tally->sums[i]));
  for (; peak > 0 && mean.n_samples < tally->symbol_samples; mean.n_samples++)
    mean.samples[mean.n_samples] =
        (gint16) (G_MAXINT16 / 2.0 * tally->sums[mean.n_samples] / peak);
  return mean;
}

void
pulse_tally_settle (const PulseTally *tally, EcallPulse *pulse)
{
  const gboolean exact = tally->exact.n_samples > 0;
  const EcallPulse heard = exact ? tally->exact : mean_pulse (tally),
                   before = *pulse;
  const EcallPulseFit fit = ecall_pulse_fit (&heard, pulse);
  const gboolean near =
      fit.shift <= 1 || fit.shift == pulse->symbol_samples - 1;

  /* A line's phase can move the pulse by a sample against the preamble. */
  if (heard.n_samples == 0 ||
      (!exact && tally->zeros->from_file && near && fit.correlation > 0))
    return;
  ecall_pulse_move (pulse, fit.shift);
  if (fit.correlation < 0) {
    ecall_pulse_negate (pulse);
    tally->shape->remark = "the recordings give its sign";
  }
  if (exact && (tally->exact_gain || fabsf (fit.correlation) < SAME_SHAPE))
    *pulse = heard;
  basis_note_change (tally->zeros, pulse->lead_samples != before.lead_samples);
  basis_note_change (tally->shape,
      memcmp (pulse->samples, before.samples, sizeof before.samples) != 0);
}
