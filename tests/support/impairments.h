/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What real lines do to a call, one thing at a time. */
#ifndef SUPPORT_IMPAIRMENTS_H
#define SUPPORT_IMPAIRMENTS_H

#include "support/call.h"

typedef enum {
  IMPAIR_NOTHING,
  IMPAIR_INVERSION,
  IMPAIR_MODE_CHANGE,
  IMPAIR_SPEECH_FIRST,
  IMPAIR_QUIET_BEFORE,
  IMPAIR_QUIET_AFTER,
  IMPAIR_LOUD_BEFORE,
  IMPAIR_LOUD_AFTER,
  IMPAIR_GAIN_STEP,
  IMPAIR_OFFSET,
  IMPAIR_HUM,
  IMPAIR_LOW_EDGE,
  IMPAIR_HIGH_EDGE,
  IMPAIR_NOISE_BEFORE,
  IMPAIR_NOISE_AFTER,
  IMPAIR_TALKER,
  IMPAIR_ECHO,
  IMPAIR_DRIFT,
  IMPAIR_SLIP,
  IMPAIR_SLIPS,
  IMPAIR_JITTER,
  IMPAIR_DROPOUT,
  IMPAIR_LOSS,
  IMPAIR_BURST_LOSS,
  IMPAIR_DELAY,
  N_IMPAIRMENTS
} Impairment;

typedef struct {
  const char *name;
  /* What every call must get through. */
  int usual;
  /* The values to try for a breaking point: from @worst by @step to @mildest.
   * @step is 0 where there is no more or less. */
  int worst, step, mildest;
} ImpairmentScale;

extern const ImpairmentScale impairment_scales[N_IMPAIRMENTS];

/* Lines on which 99 % of calls through AMR 12.2 must deliver. */
#define N_HARD_LINES 7

typedef struct {
  Impairment impairment;
  int value;
} HardLine;

extern const HardLine hard_lines[N_HARD_LINES];

/* Both directions are impaired. Faults that strike once are aimed at the first
 * redundancy version, whose time depends on the @kind. */
CallConfig impaired_call (Impairment impairment, int value, CodecType codec,
    CallKind kind, uint32_t seed);

/* Whether the impairment means anything on @codec. */
bool impairment_applies (Impairment impairment, CodecType codec);

/* A recording from Debian's codec2-examples, at VOICE_RMS. NULL if absent. */
const int16_t *recorded_speech (size_t *n_samples);

#endif
