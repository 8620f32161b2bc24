/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides whether what looks like a fault may be put down to the device. The
 * line, the input or our own side can give a log the same look. The functions
 * that take a Finding change only one that fails. */
#ifndef CHECKS_BLAME_H
#define CHECKS_BLAME_H

#include "checks/rule.h"

/* For a fault that lost feedback or lost frames would explain. */
Finding excuse_lost_frames (const Test *test, Finding found);

/* For a fault that consists in a signal's absence. This includes
 * excuse_lost_frames(). */
Finding excuse_hidden_signal (const Test *test, Finding found);

/* For a fault that consists in a SIP message's absence. */
Finding excuse_missing_sip (const Test *test, Finding found);

/* For a fault that a stall of our own, a hold or a dead line would explain. */
Finding excuse_disturbance (const Test *test, Finding found);

/* Returns the finding for something whose end the log does not have. That is an
 * error if we cut short a call that we were judging, and otherwise a skip. */
Finding unfinished (const Test *test, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* The same for a request that has no answer yet. That is also an error if the
 * far end hung up. */
Finding unanswered_at_end (
    const Test *test, const gchar *what, gdouble seconds);

/* Whether a live call was so disturbed that even a pass proves nothing: we
 * stalled for long, or the line died. Sets @error to the finding for that. */
gboolean was_badly_disturbed (const CallLog *log, Finding *error);

/* Whether a live call lasted as we had planned, or until the far end left. */
static inline gboolean
was_watched_in_full (const LiveRecord *live)
{
  return live->ending == ENDING_PLANNED || live->ending == ENDING_BY_FAR_END;
}

/* Whether we ended a live call over SIP before its 200 had got an ACK. */
gboolean lacks_invite_ack (const CallLog *log);
#define NO_INVITE_ACK "no ACK came for our 200"

/* RFC 8147, clause 6: with one of these an answering point may take the MSD and
 * refuse the call. */
static inline gboolean
is_refusal_by_psap (guint status)
{
  return status == 486 || status == 600 || status == 603;
}

/* Whether the answering point refused the call in that way, and confirmed the
 * MSD. */
gboolean was_refused_with_ack (const CallLog *log);

/* Returns the error for a live call that did not connect. */
Finding not_connected (const CallLog *log);

#endif
