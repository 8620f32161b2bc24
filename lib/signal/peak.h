/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures a correlation peak, which is a preamble or a sync fragment that the
 * sync detector has found.
 *
 * The correlator works on clipped audio and assumes evenly spaced pulses, so
 * its result is coarse. If a slip has cut the pulse sequence in two, this
 * module finds the other piece and scores both together. It then takes the
 * polarity, the level, and the time to a fraction of a sample from the
 * unclipped audio. The position of a peak is the sample just after its last
 * pulse. */
#ifndef ECALL_PEAK_H
#define ECALL_PEAK_H

#include "signal/history.h"

/* The history must extend this many samples past the positions that a search
 * covers. */
#define ECALL_SEARCH_MARGIN 12

/* Slips of up to this many samples are looked for, both within a preamble or
 * fragment and between two messages. */
#define ECALL_SLIP_SAMPLES 192

/* No sound other than a preamble reaches this score. */
#define ECALL_SURE_SCORE 0.35f

typedef struct {
  int64_t end;
  /* The true end is this many samples after @end, from -0.5 to 0.5. */
  float fraction;
  /* If a slip lies within the peak, the pulses before the slip put the end this
   * many samples later. */
  int head_shift;
  /* The polarity is 1 or -1. A sign of 0 means that there is no peak. */
  int sign;
  /* The normalized correlation is at most 1. Other sounds score about 0.05 as a
   * preamble, and 0.08 as a fragment. */
  float score;
  /* This is the preamble's score with a fragment's length left out, at
   * whichever end gives the lower result. A fragment matches either end of the
   * preamble, so only a whole preamble has a high remainder score. */
  float remainder_score;
  /* The level is the height of the received pulses. */
  float level;
  /* @end was measured from this many pulses at the tail, which are all the
   * pulses unless there was a slip. */
  int n_pulses;
} EcallPeak;

/* Returns the filtered sample at the last pulse of a peak that ends at @end. */
static inline const int16_t *
ecall_last_pulse (const EcallHistory *history, int64_t end)
{
  return ecall_history_filtered (history, end - 1);
}

/* Fills in the remainder score of a peak of @n_pulses. With @may_slip, it first
 * looks for some of the pulses at another timing, and joins the two pieces into
 * one peak. */
void ecall_peak_score (
    EcallPeak *peak, const EcallHistory *history, int n_pulses, bool may_slip);

/* Measures the exact time and the level in the unclipped audio, and with
 * @find_sign the polarity too. Call it after ecall_peak_score(). */
void ecall_peak_refine (
    EcallPeak *peak, const EcallHistory *history, int n_pulses, bool find_sign);

#endif
