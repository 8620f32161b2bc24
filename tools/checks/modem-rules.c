/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on what each side's in-band modem sends, and when. */
#include "checks/rule.h"

#define PUSH_TOLERANCE_SECONDS 0.1
/* Push messages this close belong to one push, of which two in a row may have
 * been lost. */
#define SAME_PUSH_SECONDS (3.5 * MESSAGE_SECONDS)
/* Audio that goes on this long without a sync fragment has no signal in it. */
#define PROOF_OF_SILENCE_SECONDS 1.0
/* TS 26.267, clause 5.1.8: a vehicle restarts after this many STARTs, and does
 * so in robust mode if it has had this many NACKs. */
#define RESTART_STARTS 3
#define ROBUST_NACKS 10

static Finding
rule_push_length (const CallLog *log, const Expectation *expected)
{
  Finding sum = { 0 };

  for (const Event *first = call_log_first (log, EVENT_PUSH), *next;
       first != NULL; first = next) {
    gdouble end = time_of (first);

    while (time_of (next = call_log_after (log, EVENT_PUSH, end)) <
        end + SAME_PUSH_SECONDS)
      end = time_of (next);

    const gdouble seconds = end - time_of (first) + MESSAGE_SECONDS;
    const gboolean holds = seconds <= PUSH_SECONDS + PUSH_TOLERANCE_SECONDS;

    finding_add (&sum,
        holds && log->audio[UPLINK].end < end + MESSAGE_SECONDS
            ? finding (OUTCOME_SKIP, "the audio ends with the push")
            : finding (pass_if (holds),
                  "the push lasts %.2f s; the limit is %.0f s, and %.1f s of "
                  "tolerance",
                  seconds, PUSH_SECONDS, PUSH_TOLERANCE_SECONDS));
  }
  return finding_or_skip (sum, "there is no push");
}

/* Returns the time of the second of two ACKs of one layer in a row, after
 * @start. The search ends at @limit, so that all searches together are linear.
 */
static gdouble
find_second_ack (const CallLog *log, gdouble start, gdouble limit)
{
  const Event *ack = call_log_ack_after (log, start), *next;

  for (; time_of (ack) < limit; ack = next) {
    next = call_log_ack_after (log, ack->seconds);
    if (time_of (next) < ack->seconds + 1.5 * MESSAGE_SECONDS &&
        next->type == ack->type)
      return next->seconds;
  }
  return NEVER;
}

/* Checks an unbroken signal from its first @sync frame to its last fragment. */
static Finding
check_signal (const CallLog *log, const Event *sync, gdouble end)
{
  const gboolean seen_to_end =
      log->audio[UPLINK].end >= end + PROOF_OF_SILENCE_SECONDS;
  gdouble start, ack;

  /* A START after the ACKs asks for the next MSD, which may follow with no
   * pause. Only the last such transfer has to end. */
  do {
    start = sync->seconds - SYNC_FRAME_SECONDS;
    ack = find_second_ack (log, start, end + 2 * ROUND_TRIP_SECONDS);
    sync = call_log_after (log, EVENT_UPLINK_SYNC,
        MAX (sync->seconds, time_of (call_log_after (log, EVENT_START, ack))));
  } while (time_of (sync) < end);

  if (ack < start + T7_SECONDS && ack < end + 2 * ROUND_TRIP_SECONDS &&
      (seen_to_end || end > ack + ROUND_TRIP_SECONDS))
    return finding (pass_if (end <= ack + ROUND_TRIP_SECONDS),
        "the last sync fragment is %.2f s %s the second ACK; the limit is %.1f "
        "s after, for the round trip",
        fabs (end - ack), end < ack ? "before" : "after", ROUND_TRIP_SECONDS);
  if (end > start + T7_SECONDS + TIMER_TOLERANCE_SECONDS ||
      (seen_to_end && end > start + T7_SECONDS - TIMER_TOLERANCE_SECONDS))
    return finding (
        pass_if (end <= start + T7_SECONDS + TIMER_TOLERANCE_SECONDS),
        "with no ACK it sends for %.1f s; T7 is %.0f s, and %.1f s of "
        "tolerance",
        end - start, T7_SECONDS, TIMER_TOLERANCE_SECONDS);
  return finding (OUTCOME_SKIP,
      seen_to_end
          ? "it stops after %.1f s, and the input has no two ACKs for that"
          : "the audio ends after %.1f s of the signal",
      end - start);
}

static Finding
rule_ivs_stops (const CallLog *log, const Expectation *expected)
{
  Finding sum = { 0 };

  for (const Event *sync = call_log_first (log, EVENT_UPLINK_SYNC);
       sync != NULL;) {
    const gdouble end =
        time_of (call_log_after (log, EVENT_SIGNAL_END, time_of (sync) - 1));

    if (end != NEVER)
      finding_add (&sum, check_signal (log, sync, end));
    sync = call_log_after (log, EVENT_UPLINK_SYNC, MAX (end, time_of (sync)));
  }
  return finding_or_skip (sum, "there is no in-band transfer");
}

/* @starts are the times of the first and the third START after a NACK. */
static Finding
check_restart (const CallLog *log, const gdouble starts[2], guint n_nacks)
{
  const gdouble limit = starts[1] + ROUND_TRIP_SECONDS + SYNC_FRAME_SECONDS;
  const Event *sync = call_log_after (log, EVENT_UPLINK_SYNC, starts[0]);
  const gboolean was_sending =
      call_log_until (log, EVENT_UPLINK_SYNC, starts[0]) != NULL &&
      time_of (call_log_after (log, EVENT_SIGNAL_END,
          starts[1] - PROOF_OF_SILENCE_SECONDS)) != NEVER;

  if (time_of (sync) > limit &&
      (!was_sending ||
          log->audio[UPLINK].end < limit + PROOF_OF_SILENCE_SECONDS))
    return finding (OUTCOME_SKIP,
        "the input does not have the uplink's signal after the three STARTs");
  if (time_of (sync) > limit)
    return finding (OUTCOME_FAIL,
        "no sync frame follows the third START at %.2f s; one must begin "
        "within %.1f s",
        starts[1], ROUND_TRIP_SECONDS);
  return finding (
      pass_if (n_nacks < ROBUST_NACKS || event_has (sync, FLAG_ROBUST)),
      "it restarts %.2f s after the third START (limit %.1f s), in %s mode "
      "after %u NACKs; from %d it must be robust",
      time_of (sync) - SYNC_FRAME_SECONDS - starts[1], ROUND_TRIP_SECONDS,
      event_has (sync, FLAG_ROBUST) ? "robust" : "fast", n_nacks, ROBUST_NACKS);
}

static Finding
rule_restart (const CallLog *log, const Expectation *expected)
{
  guint n_nacks = 0, n_starts = 0;
  gdouble starts[2] = { 0 };
  Finding sum = { 0 };

  for (guint i = 0; i < log->events->len; i++) {
    const Event *event = log->events->pdata[i];

    if (event_has (event, FLAG_UNRELIABLE))
      continue;
    if (event->type == EVENT_NACK) {
      n_nacks++;
      n_starts = 0;
    } else if (event->type == EVENT_ACK || event->type == EVENT_HLACK ||
        event->type == EVENT_DOWNLINK_SYNC || event->type == EVENT_DONE) {
      /* The transfer is over, so a START begins a new one. */
      n_nacks = n_starts = 0;
    } else if (event->type == EVENT_START && n_nacks > 0) {
      starts[n_starts > 0] = event->seconds;
      if (++n_starts == RESTART_STARTS)
        finding_add (&sum, check_restart (log, starts, n_nacks));
    }
  }
  return finding_or_skip (sum, "the answering point asks for no restart");
}

/* A vehicle that missed the ACKs sends its MSD again, and the answering point
 * may then go back to NACK or ACK. */
static gboolean
answers_a_repeat (const CallLog *log, const Event *feedback)
{
  const Event *sync =
      call_log_until (log, EVENT_UPLINK_SYNC, feedback->seconds);

  return sync != NULL &&
      sync->seconds > feedback->seconds - 4 * ROUND_TRIP_SECONDS &&
      sync->seconds > time_of (call_log_ack_after (log, -1));
}

/* Whether the input would have shown a START before @feedback, and has none. */
static gboolean
lacks_start (const CallLog *log, const Event *feedback)
{
  return feedback->seconds > log->audio[DOWNLINK].start + 3 * MESSAGE_SECONDS &&
      call_log_first (log, EVENT_START) == NULL && !log->has_unread;
}

/* START may come at any time, since it asks for a restart or a new MSD. */
static Finding
rule_feedback_order (const CallLog *log, const Expectation *expected)
{
  const Event *last = NULL;
  guint n_steps = 0;

  for (guint i = 0; i < log->events->len; i++) {
    const Event *event = log->events->pdata[i];

    if (event->type < EVENT_START || event->type > EVENT_HLACK ||
        event_has (event, FLAG_UNRELIABLE))
      continue;

    g_autofree gchar *label = event_label (event, FALSE);

    if (last == NULL && lacks_start (log, event))
      return finding (OUTCOME_FAIL,
          "%s at %.2f s comes with no START before it", label, event->seconds);
    if (last != NULL && event->type != EVENT_START &&
        event->type < last->type && !answers_a_repeat (log, event)) {
      g_autofree gchar *last_label = event_label (last, FALSE);

      return finding (OUTCOME_FAIL,
          "%s at %.2f s follows %s; the order is START, NACK, ACK, "
          "higher-layer ACK",
          label, event->seconds, last_label);
    }
    n_steps += last != NULL && event->type != last->type;
    last = event;
  }
  return n_steps > 0
      ? finding (OUTCOME_PASS,
            "all %u changes of message keep to START, NACK, ACK, higher-layer "
            "ACK",
            n_steps)
      : finding (OUTCOME_SKIP, "there are no two kinds of feedback");
}

const Rule modem_rules[] = {
  { "push-length", PARTY_VEHICLE, "T3, at second hand",
      .of_call = rule_push_length },
  { "ivs-stops", PARTY_VEHICLE, "TS 26.267, 5.2.5; T7 at second hand",
      .of_call = rule_ivs_stops },
  { "restart", PARTY_VEHICLE, "TS 26.267, 5.1.8", .of_call = rule_restart },
  { "feedback-order", PARTY_PSAP, "TS 26.267, 6.1.4.3",
      .of_call = rule_feedback_order },
  { 0 },
};
