/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the recent audio and finds preambles and fragments in it, at any level
 * and polarity (clauses 5.2.1 and 6.2.1). Positions are in samples; a preamble
 * or fragment is at the position just after its last pulse. */
#ifndef ECALL_SYNC_DETECTOR_H
#define ECALL_SYNC_DETECTOR_H

#include "signal/peak.h"

/* A preamble is reported once the rest of a message could have followed it. A
 * better one in that time takes its place: this is the sync observer. */
#define ECALL_OBSERVE_SAMPLES (ECALL_MESSAGE_SAMPLES - ECALL_SYNC_SAMPLES)

typedef struct {
  EcallHistory history;

  /* The best peaks so far of the present observation. */
  EcallPeak best_preamble, best_fragment;
  /* A preamble that has yet to be searched for a slip. */
  EcallPeak pending_preamble;
  EcallPeak last_preamble;
} EcallSyncDetector;

/* What one block brought to light. */
typedef struct {
  EcallPeak preamble, fragment;
  /* The best preamble so far, as soon as it is that. */
  EcallPeak candidate;
} EcallSyncPeaks;

/* @audio is room for the history and its slack. */
void ecall_sync_detector_init (EcallSyncDetector *detector,
    const EcallKernels *kernels, int16_t *audio, size_t n_samples);

/* Forgets all that it has heard. */
void ecall_sync_detector_restart (
    EcallSyncDetector *detector, int64_t position);

/* Takes samples, or silence for NULL, up to the end of the block. Returns how
 * many. */
size_t ecall_sync_detector_feed (
    EcallSyncDetector *detector, const int16_t *samples, size_t n_samples);

/* Returns false while the block is not full. */
bool ecall_sync_detector_scan (
    EcallSyncDetector *detector, EcallSyncPeaks *peaks);

/* The best fragment of polarity @sign within @reach samples of @end. With
 * @may_slip it can be in two pieces. */
EcallPeak ecall_find_fragment (const EcallHistory *history, int64_t end,
    int reach, int sign, bool may_slip);

#endif
