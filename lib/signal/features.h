/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the demodulator sees of one symbol's slot. A change here needs new
 * weights: see docs/contributing.md. */
#ifndef ECALL_FEATURES_H
#define ECALL_FEATURES_H

#include "kernels/kernels.h"

#define ECALL_FEATURES 112
/* The audio that is read, before and after the middle of the slot. */
#define ECALL_FEATURE_PAST_SAMPLES 168
#define ECALL_FEATURE_AHEAD_SAMPLES 32

typedef struct {
  /* The logarithm of the level: of the last slot, and averaged. */
  float last_level, mean_level;
  int last_lag;
  int n_slots;
} EcallFeatureState;

/* @polarity is 1, or -1 to undo an inverted line. */
void ecall_features_extract (EcallFeatureState *state,
    const EcallKernels *kernels, const int16_t *middle, int polarity,
    int16_t features[ECALL_FEATURES]);

#endif
