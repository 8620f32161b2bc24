/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A close look at a preamble or fragment that the correlator has found. */
#ifndef ECALL_PEAK_H
#define ECALL_PEAK_H

#include "signal/history.h"

/* The listener must be this far past the positions that a search covers. */
#define ECALL_SEARCH_MARGIN 12

/* The largest slip that is looked for within a preamble or fragment, and
 * between two messages. */
#define ECALL_SLIP_SAMPLES 192

/* No sound but a preamble has this score. */
#define ECALL_SURE_SCORE 0.35f

typedef struct {
  int64_t end;
  /* The true end is this much later, -0.5 to 0.5. */
  float fraction;
  /* After a slip within it, its first pulses put the end this much later. */
  int head_shift;
  /* 1 or -1; 0 for no peak. */
  int sign;
  /* Up to 1, and about 0.05 (0.08 for a fragment) on anything else. */
  float score;
  /* The score without the better end of the preamble. A fragment matches either
   * end, so this tells a whole preamble from it. */
  float remainder_score;
  /* The height of the pulses. */
  float level;
  /* The last pulses, which @end goes by: all but those before a slip. */
  int n_pulses;
} EcallPeak;

/* The shaped sample of the last pulse of something that ends at @end. */
static inline const int16_t *
ecall_last_pulse (const EcallHistory *history, int64_t end)
{
  return ecall_history_filtered (history, end - 1);
}

/* Fills in the rest score. With @may_slip it first looks for the rest of the
 * @n_pulses at another timing, and makes one peak of the two pieces. */
void ecall_peak_score (
    EcallPeak *peak, const EcallHistory *history, int n_pulses, bool may_slip);

/* Then takes the exact time, the level and, with @find_sign, the polarity from
 * the audio itself. */
void ecall_peak_refine (
    EcallPeak *peak, const EcallHistory *history, int n_pulses, bool find_sign);

#endif
