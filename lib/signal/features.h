/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Computes the demodulator's input for one symbol slot.
 *
 * The main input is the 64 samples around the slot, normalized so that the
 * line's gain does not matter. A speech codec's pitch predictor copies audio
 * from 20 to 143 samples earlier, and so adds pulses that were never sent. The
 * input therefore also has the earlier audio that the codec most likely copied,
 * which lets the network tell copied pulses from new ones. A few more numbers
 * describe the level and the pitch lag.
 *
 * Any change here needs new weights: see docs/contributing.md. */
#ifndef ECALL_FEATURES_H
#define ECALL_FEATURES_H

#include "kernels/kernels.h"

#define ECALL_FEATURES 112
/* The extraction reads this many samples before and after the middle of the
 * slot. */
#define ECALL_FEATURE_PAST_SAMPLES 168
#define ECALL_FEATURE_AHEAD_SAMPLES 32

typedef struct {
  /* These are the logarithm of the last slot's level, and its running mean. */
  float last_level, mean_level;
  int last_lag;
  int n_slots;
} EcallFeatureState;

/* @polarity is 1, or -1 to undo the inversion of a line. */
void ecall_features_extract (EcallFeatureState *state,
    const EcallKernels *kernels, const int16_t *middle, int polarity,
    int16_t features[ECALL_FEATURES]);

#endif
