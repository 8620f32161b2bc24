/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The channels that the time to MSD is measured on. */
#ifndef SUPPORT_CONDITIONS_H
#define SUPPORT_CONDITIONS_H

#include "support/call.h"

typedef struct {
  const char *name;
  CodecType codec, second_codec;
  double frame_loss;
  /* The noise is 10 dB below the data, and is added before the codec. The band
   * limit comes after the codec. */
  bool noise, band_limit;
} Condition;

#define N_STANDARD_CONDITIONS 15
extern const Condition standard_conditions[N_STANDARD_CONDITIONS];

/* The demodulator was not trained on these conditions. */
#define N_UNSEEN_CONDITIONS 8
extern const Condition unseen_conditions[N_UNSEEN_CONDITIONS];

CallConfig condition_call (
    const Condition *condition, size_t n_bytes, uint32_t seed);

#endif
