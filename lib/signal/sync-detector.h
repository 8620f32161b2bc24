/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds sync preambles and sync fragments in the received audio (clauses 5.2.1
 * and 6.2.1).
 *
 * The preamble is 69 pulses with known signs, and a fragment is the last 27 of
 * them. The detector band-passes the audio, normalizes the level of each 4 ms
 * block, clips the result, and correlates it with those signs. Level, polarity,
 * DC, hum and loud speech therefore do not matter, and the thresholds are
 * fixed. A peak is reported only after a wait in which no better peak has come,
 * so that side peaks are not reported.
 *
 * Positions count samples from the start of the stream. */
#ifndef ECALL_SYNC_DETECTOR_H
#define ECALL_SYNC_DETECTOR_H

#include "signal/peak.h"

/* A preamble is reported once the rest of a message could have followed it. A
 * better preamble within that time replaces it, as in the standard's sync
 * observer. */
#define ECALL_OBSERVE_SAMPLES (ECALL_MESSAGE_SAMPLES - ECALL_SYNC_SAMPLES)

typedef struct {
  EcallHistory history;

  /* These are the best peaks that have not been reported yet. */
  EcallPeak best_preamble, best_fragment;
  /* This preamble still has to be searched for a slip. */
  EcallPeak pending_preamble;
  EcallPeak last_preamble;
} EcallSyncDetector;

/* Holds the peaks that one block has completed. A peak whose sign is 0 is
 * absent. */
typedef struct {
  EcallPeak preamble, fragment;
  /* The candidate is a preamble that has just become the best so far. It comes
   * long before @preamble, and a better one may still replace it. */
  EcallPeak candidate;
} EcallSyncPeaks;

/* @audio is storage for the history. Its @n_samples include
 * ECALL_HISTORY_SLACK. */
void ecall_sync_detector_init (EcallSyncDetector *detector,
    const EcallKernels *kernels, int16_t *audio, size_t n_samples);

/* Clears the history and all peaks, and continues from @position. */
void ecall_sync_detector_restart (
    EcallSyncDetector *detector, int64_t position);

/* Appends samples, up to the end of the current block, and returns how many it
 * took. If @samples is NULL, it appends silence. */
size_t ecall_sync_detector_feed (
    EcallSyncDetector *detector, const int16_t *samples, size_t n_samples);

/* Correlates the current block and fills in @peaks. Returns false, and does
 * nothing, while the block is not full. */
bool ecall_sync_detector_scan (
    EcallSyncDetector *detector, EcallSyncPeaks *peaks);

/* Returns the best fragment of polarity @sign within @reach samples of @end.
 * With @may_slip, the fragment may be in two pieces. */
EcallPeak ecall_find_fragment (const EcallHistory *history, int64_t end,
    int reach, int sign, bool may_slip);

#endif
