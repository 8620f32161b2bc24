/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The channels that the time to MSD is measured on. */
#ifndef SUPPORT_CONDITIONS_H
#define SUPPORT_CONDITIONS_H

#include "support/call.h"

typedef struct {
  const char *name;
  CodecType codec, second_codec;
  double frame_loss;
  /* Noise is 10 dB under the data, before the codec; the band limit after. */
  bool noise, band_limit;
} Condition;

#define N_STANDARD_CONDITIONS 15
extern const Condition standard_conditions[N_STANDARD_CONDITIONS];

/* No weights were fitted to these. */
#define N_UNSEEN_CONDITIONS 8
extern const Condition unseen_conditions[N_UNSEEN_CONDITIONS];

CallConfig condition_call (
    const Condition *condition, size_t n_bytes, uint32_t seed);

#endif
