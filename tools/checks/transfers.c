/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/transfers.h"

/* The first sync fragment ends this long after the sync frame, give or take a
 * slip. */
#define FAST_FRAGMENT_SECONDS 0.4
#define ROBUST_FRAGMENT_SECONDS 0.7
#define SLIP_SECONDS 0.035

gboolean
transfer_may_be_over (const Transfer *transfer, gdouble seconds)
{
  return !transfer->has_known_start ||
      seconds > transfer->start + T7_SECONDS - TIMER_TOLERANCE_SECONDS;
}

static gboolean
has_all_feedback (const CallLog *log)
{
  return !log->is_mixed && log->audio[DOWNLINK].start != NEVER;
}

/* Whether @sync begins another transfer, though the signal has not paused.
 * Without all of the feedback, any sync frame may. */
static gboolean
begins_anew (const CallLog *log, const Transfer *transfer, const Event *sync)
{
  const gdouble start = past_time_of (
                    call_log_until (log, EVENT_START, sync->seconds)),
                ack = time_of (call_log_ack_after (log, transfer->start));

  if (!has_all_feedback (log))
    return TRUE;
  return start > ack ||
      (start > sync->seconds - PAUSE_SECONDS - MAX_ROUND_TRIP_SECONDS &&
          sync->seconds >
              transfer->start + T7_SECONDS - TIMER_TOLERANCE_SECONDS);
}

/* @sync is the sync frame just before @fragment, or NULL. */
static Transfer
begin_transfer (const CallLog *log, const Event *sync, const Event *fragment)
{
  const gdouble start = sync != NULL ? sync_start (sync) : fragment->seconds;

  return (Transfer){ start, fragment->seconds,
    sync != NULL &&
        (log->live_test != NULL ||
            start > log->audio[UPLINK].start + PAUSE_SECONDS ||
            call_log_until (log, EVENT_PUSH, start) != NULL) };
}

/* An echo or a damaged push can pass for a sync frame, and then for a fragment
 * or two. A real signal has its first fragment in the right place, or goes on
 * undisturbed. @sync is the sync frame just before the fragment @index, or
 * NULL.
 */
static gboolean
begins_signal (const CallLog *log, const Event *sync, guint index)
{
  const GPtrArray *fragments = call_log_all (log, EVENT_FRAGMENT);
  const gdouble first = time_of (fragments->pdata[index]),
                third = index + 2 < fragments->len
      ? time_of (fragments->pdata[index + 2])
      : NEVER;

  if (sync != NULL &&
      fabs (first - sync->seconds -
          (event_has (sync, FLAG_ROBUST) ? ROBUST_FRAGMENT_SECONDS
                                         : FAST_FRAGMENT_SECONDS)) <
          SLIP_SECONDS &&
      call_log_count (log, EVENT_PUSH, sync->seconds, first) == 0)
    return TRUE;
  return third < first + PAUSE_SECONDS &&
      call_log_count (log, EVENT_UPLINK_SYNC, first, third) +
          call_log_count (log, EVENT_PUSH, first, third) ==
      0;
}

GArray *
transfers_find (const CallLog *log)
{
  const GPtrArray *fragments = call_log_all (log, EVENT_FRAGMENT);
  GArray *transfers = g_array_new (FALSE, FALSE, sizeof (Transfer));
  Transfer *last = NULL;

  for (guint i = 0; i < fragments->len; i++) {
    const Event *fragment = fragments->pdata[i],
                *sync =
                    call_log_until (log, EVENT_UPLINK_SYNC, fragment->seconds);
    const gboolean has_paused =
        last == NULL || fragment->seconds - last->end > PAUSE_SECONDS;

    if (past_time_of (sync) <=
        (has_paused ? fragment->seconds - PAUSE_SECONDS : last->end))
      sync = NULL;
    if (has_paused && !begins_signal (log, sync, i))
      continue;
    if (has_paused || (sync != NULL && begins_anew (log, last, sync))) {
      Transfer transfer = begin_transfer (log, sync, fragment);

      transfer.has_known_start &= has_paused || has_all_feedback (log);
      g_array_append_val (transfers, transfer);
      last = &g_array_index (transfers, Transfer, transfers->len - 1);
    }
    last->end = fragment->seconds;
  }
  return transfers;
}

guint
transfers_count_until (const Test *test, gdouble seconds)
{
  guint low = 0, high = test->transfers->len;

  while (low < high) {
    const guint middle = low + (high - low) / 2;

    if (g_array_index (test->transfers, Transfer, middle).start <= seconds)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

const Transfer *
transfer_until (const Test *test, gdouble seconds)
{
  const guint count = transfers_count_until (test, seconds);

  return count > 0 ? &g_array_index (test->transfers, Transfer, count - 1)
                   : NULL;
}

const Event *
request_after (const CallLog *log, gdouble seconds)
{
  const Event *start = call_log_after (log, EVENT_START, seconds);

  for (; start != NULL;
       start = call_log_after (log, EVENT_START, start->seconds)) {
    const Event *before = call_log_feedback_before (log, start->seconds);

    if (before == NULL || event_is_ack (before) ||
        before->seconds < start->seconds - PAUSE_SECONDS)
      break;
  }
  return start;
}

const Event *
in_band_msd_between (const CallLog *log, gdouble start, gdouble end)
{
  const Event *msd = call_log_after (log, EVENT_MSD, start);

  while (time_of (msd) < end && !event_has (msd, FLAG_IN_BAND))
    msd = call_log_after (log, EVENT_MSD, msd->seconds);
  return time_of (msd) < end ? msd : NULL;
}

const Event *
acknowledgement_after (const CallLog *log, gdouble seconds)
{
  const Event *ack = call_log_ack_after (log, seconds);

  while (ack != NULL && event_has (ack, FLAG_CLEAR_DOWN))
    ack = call_log_ack_after (log, ack->seconds);
  return ack;
}

const Event *
second_ack_after (const CallLog *log, gdouble seconds)
{
  const Event *ack = call_log_ack_after (log, seconds), *next;

  for (; ack != NULL; ack = next) {
    next = call_log_ack_after (log, ack->seconds);
    if (next != NULL && next->type == ack->type &&
        next->hlack_value == ack->hlack_value &&
        next->seconds < ack->seconds + 1.5 * MESSAGE_SECONDS)
      return next;
  }
  return NULL;
}

gboolean
shows_feedback_before (const CallLog *log, const Event *message)
{
  return log->live_test != NULL ||
      message->seconds > log->audio[DOWNLINK].start + 2.5 * MESSAGE_SECONDS;
}

/* A vehicle begins its first transfer on the third START. Whatever else delays
 * it, such as a START that it missed, makes the result longer. The result is
 * too short only if the input lacks a START that the vehicle heard. */
gdouble
measure_round_trip (const Test *test)
{
  const CallLog *log = test->log;
  const GPtrArray *starts = call_log_all (log, EVENT_START);

  if (starts->len < NEEDED_STARTS || log->is_mixed ||
      !shows_feedback_before (log, starts->pdata[0]) ||
      call_log_feedback_before (log, time_of (starts->pdata[0])) != NULL)
    return NEVER;

  const gdouble seconds =
      first_transfer_start (test) - time_of (starts->pdata[NEEDED_STARTS - 1]);

  return seconds < -EARLY_REACTION_SECONDS || seconds > MAX_ROUND_TRIP_SECONDS
      ? NEVER
      : MAX (seconds, 0);
}
