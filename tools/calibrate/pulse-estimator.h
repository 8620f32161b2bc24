/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Estimates the sender's pulse by averaging received symbols whose values are
 * known. */
#ifndef CALIBRATE_PULSE_ESTIMATOR_H
#define CALIBRATE_PULSE_ESTIMATOR_H

#include "calibrate/calibration.h"

typedef struct {
  gint symbol_samples;
  guint n_values;
  /* The estimator updates the provenance of the pulse's shape, and of the zeros
   * before it. */
  Provenance *shape, *zeros;

  gdouble sums[ECALL_MAX_SYMBOL_SAMPLES];
  /* This pulse comes from a recording that has passed through no codec or
   * filter. It has no samples if there was no such recording. */
  EcallPulse exact;
  gboolean exact_gain;
} PulseEstimator;

/* Adds @n_symbols with the given @values. @true_gain says that the recording is
 * known to be at the sender's level. */
void pulse_estimator_add (PulseEstimator *self,
    const ReferenceRecording *recording, const gint16 *samples,
    const guint8 *values, guint n_symbols, gboolean true_gain);

/* Corrects @pulse by the estimate, if any symbols were added. */
void pulse_estimator_apply (const PulseEstimator *self, EcallPulse *pulse);

#endif
