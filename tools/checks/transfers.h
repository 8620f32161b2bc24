/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the in-band transfers of a call log: when the answering point asked for
 * an MSD, for how long the vehicle sent, and how long the line took in between.
 */
#ifndef CHECKS_TRANSFERS_H
#define CHECKS_TRANSFERS_H

#include "checks/rule.h"

/* The longest round trip that is measured, and the one that is assumed where
 * the call does not show it. */
#define MAX_ROUND_TRIP_SECONDS 2.0
/* A device may react this much later than the round trip alone would give. */
#define REACTION_SECONDS 0.5
/* Audio that goes on this long without a sync fragment has no signal in it. */
#define PROOF_OF_SILENCE_SECONDS 1.0
/* A signal or a run of feedback has ended if it pauses for this long. That is
 * more than three sync fragments, or seven messages, in a row. */
#define PAUSE_SECONDS 3.0
/* TS 26.267, clauses 5.2.1 and 5.2.5: a vehicle acts on this many STARTs. */
#define NEEDED_STARTS 3
/* It may act on a START before the silence at its end has passed. */
#define EARLY_REACTION_SECONDS 0.2
/* A redundancy version takes this long in fast mode. */
#define VERSION_SECONDS 1.32

/* The vehicle's signal for one MSD, with any restarts. */
typedef struct {
  /* From its first sync frame to its last sync fragment. */
  gdouble start, end;
  /* The input would have shown an earlier start. */
  gboolean has_known_start;
} Transfer;

/* Returns an array of Transfer. It is empty if we are the vehicle. */
GArray *transfers_find (const CallLog *log);

guint transfers_count_until (const Test *test, gdouble seconds);

/* Returns the last transfer that starts up to @seconds, or NULL. */
const Transfer *transfer_until (const Test *test, gdouble seconds);

static inline gdouble
first_transfer_start (const Test *test)
{
  return test->transfers->len > 0
      ? g_array_index (test->transfers, Transfer, 0).start
      : NEVER;
}

/* Whether the vehicle's T7 may have run out by @seconds. */
gboolean transfer_may_be_over (const Transfer *transfer, gdouble seconds);

/* Returns the first START of the next request for an MSD after @seconds, or
 * NULL. STARTs that ask for a restart are no request. */
const Event *request_after (const CallLog *log, gdouble seconds);

/* Returns the first in-band MSD between the two times, or NULL. */
const Event *in_band_msd_between (
    const CallLog *log, gdouble start, gdouble end);

/* Returns the first ACK of either layer after @seconds, or NULL. A clear-down
 * also follows a timeout, so it acknowledges nothing. */
const Event *acknowledgement_after (const CallLog *log, gdouble seconds);

/* Returns the second of the first two equal ACKs in a row after @seconds, or
 * NULL. They may be clear-downs. A vehicle does not act on one alone, which may
 * be a misread NACK (TS 26.267, table 5). */
const Event *second_ack_after (const CallLog *log, gdouble seconds);

/* Whether the input would have shown feedback before @message. */
gboolean shows_feedback_before (const CallLog *log, const Event *message);

/* Returns the round trip, or NEVER if the call does not show it. */
gdouble measure_round_trip (const Test *test);

/* Returns the time within which the vehicle must react to feedback. */
static inline gdouble
reaction_limit (const Test *test)
{
  return test->round_trip_seconds + REACTION_SECONDS;
}

static inline gdouble
sync_start (const Event *sync)
{
  return time_of (sync) - SYNC_FRAME_SECONDS;
}

#endif
