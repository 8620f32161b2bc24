/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averages symbols whose values are known into the pulse that was sent. */
#ifndef CALIBRATE_PULSE_ESTIMATOR_H
#define CALIBRATE_PULSE_ESTIMATOR_H

#include "calibrate/calibration.h"

typedef struct {
  gint symbol_samples;
  guint n_values;
  /* Those of the pulse and of the zeros before it. */
  Provenance *shape, *zeros;

  gdouble sums[ECALL_MAX_SYMBOL_SAMPLES];
  /* From a recording that has met no codec or filter, if its length is not 0.
   */
  EcallPulse exact;
  gboolean exact_gain;
} PulseEstimator;

/* @true_gain says that the recording is known to be at the sender's level. */
void pulse_estimator_add (PulseEstimator *estimator,
    const ReferenceRecording *recording, const gint16 *samples,
    const guint8 *values, guint n_symbols, gboolean true_gain);

/* Corrects @pulse, if any symbols were added. */
void pulse_estimator_apply (const PulseEstimator *estimator, EcallPulse *pulse);

#endif
