/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the timing of an uplink transfer from fragment to fragment: the sync
 * check and sync tracker of clause 6.2.1. Fields are numbered from the first of
 * the transfer. */
#ifndef ECALL_TRACKER_H
#define ECALL_TRACKER_H

#include "signal/sync-detector.h"
#include "signal/slips.h"

/* A peak with a higher rest score is a whole preamble, and no fragment. */
#define ECALL_WHOLE_PREAMBLE_SCORE 0.35f

typedef enum {
  ECALL_TRACK_PENDING, /* The fragment has not gone by yet. */
  ECALL_TRACK_HELD,
  ECALL_TRACK_DRIFTED, /* The clocks differ more than was known. */
  ECALL_TRACK_JUMPED, /* Found elsewhere: the line has slipped. */
  ECALL_TRACK_MISSED
} EcallTrackResult;

typedef struct {
  EcallLayout layout;
  const EcallPulse *pulse;
  /* The last preamble or fragment that was found. */
  EcallPeak anchor;
  /* Its place, in samples from the end of the sync frame. */
  int anchor_offset;
  /* Extra samples received for each one sent. */
  float drift;
  /* The field whose fragment comes next. */
  int field;
  int misses;
  /* Of all that was found. */
  float total_score;
  /* The line has slipped in this transfer, and so may do it again. */
  bool has_slipped;
  /* Some fragment has come where it was due. */
  bool is_confirmed;
} EcallTracker;

/* The field that a fragment has closed: how it was read, and unless the
 * fragment was missed, how that has it. */
typedef struct {
  EcallField field;
  EcallGrid before, after;
} EcallFieldTiming;

/* @anchor is the fragment before @field, or the preamble for field 0. */
void ecall_tracker_start (EcallTracker *tracker,
    const EcallConventions *conventions, EcallModulation modulation,
    const EcallPeak *anchor, int field);

typedef enum {
  ECALL_PAIR_NONE,
  ECALL_PAIR_DISTANT, /* More than a frame apart, which chance can do too. */
  ECALL_PAIR_LOOSE, /* It takes a slip, or fits two places in the frame. */
  ECALL_PAIR_EXACT
} EcallPair;

/* The same from two fragments, by their distance. Others may have been lost
 * between them. */
EcallPair ecall_tracker_start_between (EcallTracker *tracker,
    const EcallConventions *conventions, const EcallPeak *earlier,
    const EcallPeak *later);

EcallTrackResult ecall_tracker_update (EcallTracker *tracker,
    const EcallHistory *history, EcallFieldTiming *timing);

/* Whether it has taken @fragment for the last one, or will look there for the
 * next. */
bool ecall_tracker_covers (
    const EcallTracker *tracker, const EcallPeak *fragment);

/* Whether it also has @other's mode and polarity, and takes @other's anchor
 * for the same fragment of a frame. */
bool ecall_tracker_agrees (
    const EcallTracker *tracker, const EcallTracker *other);

int ecall_tracker_first_symbol (const EcallTracker *tracker, int field);

/* Of the present field. */
EcallGrid ecall_tracker_grid (const EcallTracker *tracker);

#endif
