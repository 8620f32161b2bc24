/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the symbol timing of an uplink transfer. This is the sync check and
 * the sync tracker of clause 6.2.1.
 *
 * Each data field is followed by a sync fragment. The tracker predicts the
 * fragment's position from the last one that it found, which is called the
 * anchor, and looks for it there. A small error corrects the estimate of the
 * clock drift. A larger one is either drift or a slip, and the pulses of the
 * field decide which. If the sync frame was lost, the distance between two
 * fragments gives the modulation and the position in the data frame.
 *
 * Fields are numbered from the start of the transfer. */
#ifndef ECALL_TRACKER_H
#define ECALL_TRACKER_H

#include "signal/slips.h"
#include "signal/sync-detector.h"

/* A peak with a higher remainder score than this is a whole preamble, and not a
 * fragment. */
#define ECALL_WHOLE_PREAMBLE_SCORE 0.35f

typedef enum {
  ECALL_TRACK_PENDING, /* The fragment is not due yet. */
  ECALL_TRACK_HELD,
  ECALL_TRACK_DRIFTED, /* The drift estimate had to be replaced. */
  ECALL_TRACK_JUMPED, /* The line has slipped. */
  ECALL_TRACK_MISSED
} EcallTrackResult;

typedef struct {
  EcallLayout layout;
  const EcallPulse *pulse;
  /* The anchor is the last preamble or fragment that was found. */
  EcallPeak anchor;
  /* The anchor was sent this many samples after the end of the sync frame. */
  int anchor_offset;
  /* The drift is the number of extra samples received for each sample sent. */
  float drift;
  /* The next fragment follows this field. */
  int field;
  int misses;
  /* This is the sum of the scores of all anchors so far. */
  float total_score;
  /* The line has slipped in this transfer, and so is likely to slip again. */
  bool has_slipped;
  /* At least one fragment was found without a slip before it. */
  bool is_confirmed;
} EcallTracker;

/* Describes the field that has just ended. @before is the grid on which the
 * field was demodulated. @after is the grid that the fragment after the field
 * gives, and is not set if that fragment was missed. */
typedef struct {
  EcallField field;
  EcallGrid before, after;
} EcallFieldTiming;

/* Starts tracking at @field. @anchor is the fragment before that field, or the
 * preamble for field 0. */
void ecall_tracker_start (EcallTracker *tracker,
    const EcallConventions *conventions, EcallModulation modulation,
    const EcallPeak *anchor, int field);

typedef enum {
  ECALL_PAIR_NONE,
  /* The fragments are more than a data frame apart, so their distance may fit
   * by chance. */
  ECALL_PAIR_DISTANT,
  /* The distance fits only with a slip, or fits two places in the data
   * frame. */
  ECALL_PAIR_LOOSE,
  ECALL_PAIR_EXACT
} EcallPair;

/* Starts tracking from two fragments, if their distance fits the layout of
 * either modulation, and returns how well it fits. Other fragments may have
 * been lost between the two. */
EcallPair ecall_tracker_start_between (EcallTracker *tracker,
    const EcallConventions *conventions, const EcallPeak *earlier,
    const EcallPeak *later);

EcallTrackResult ecall_tracker_update (EcallTracker *tracker,
    const EcallHistory *history, EcallFieldTiming *timing);

/* Returns whether @fragment is the tracker's anchor, or lies in the window
 * where the tracker will look for the next fragment. */
bool ecall_tracker_covers (
    const EcallTracker *tracker, const EcallPeak *fragment);

/* Returns whether @tracker covers the anchor of @other, has the same modulation
 * and polarity, and puts that anchor at the same place in the data frame. */
bool ecall_tracker_agrees (
    const EcallTracker *tracker, const EcallTracker *other);

int ecall_tracker_first_symbol (const EcallTracker *tracker, int field);

/* Returns the grid of the current field. */
EcallGrid ecall_tracker_grid (const EcallTracker *tracker);

#endif
