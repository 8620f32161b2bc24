/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets up calls that each have one of the impairments of real lines. */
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
  /* Every call must succeed at this value. */
  int usual;
  /* The search for the breaking point goes from @worst to @mildest by @step.
   * @step is 0 for an impairment that has no strength. */
  int worst, step, mildest;
} ImpairmentScale;

extern const ImpairmentScale impairment_scales[N_IMPAIRMENTS];

/* On each of these lines, 99 % of the calls through AMR 12.2 must deliver their
 * MSD. */
#define N_HARD_LINES 7

typedef struct {
  Impairment impairment;
  int value;
} HardLine;

extern const HardLine hard_lines[N_HARD_LINES];

/* Returns a call with the impairment in both directions. A fault that occurs
 * only once is timed to hit the first redundancy version, whose time depends on
 * @kind. */
CallConfig impaired_call (Impairment impairment, int value, CodecType codec,
    CallKind kind, uint32_t seed);

/* Returns whether the impairment is possible with @codec. */
bool impairment_applies (Impairment impairment, CodecType codec);

/* Returns a recording from Debian's codec2-examples, scaled to VOICE_RMS, or
 * NULL if that package is not installed. */
const int16_t *recorded_speech (size_t *n_samples);

#endif
