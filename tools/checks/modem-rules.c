/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on what each side's in-band modem sends, and when. */
#include "checks/blame.h"
#include "checks/transfers.h"

#define PUSH_TOLERANCE_SECONDS 0.1
/* Push messages this close belong to one push, of which two in a row may have
 * been lost. */
#define SAME_PUSH_SECONDS (3.5 * MESSAGE_SECONDS)
/* TS 26.267, clause 5.1.8: after this many NACKs a vehicle restarts in robust
 * mode. */
#define ROBUST_NACKS 10
/* The messages of one push keep their spacing to within this. */
#define PUSH_SLIP_SECONDS 0.03

/* The receiver can take a sync frame, or a stretch of the MSD's signal, for a
 * push. */
static gboolean
is_part_of_signal (const CallLog *log, const Event *push)
{
  const gdouble start = push->seconds - MESSAGE_SECONDS;
  const Event *msd = call_log_after (log, EVENT_MSD, push->seconds);
  const gboolean stands_alone =
      call_log_count (
          log, EVENT_PUSH, start - MESSAGE_SECONDS / 2, push->seconds) == 1;

  /* The fragments of a signal are less than a second apart. */
  return (msd != NULL &&
             msd->seconds - msd->transfer_seconds <
                 start + MESSAGE_SECONDS / 2) ||
      call_log_count (log, EVENT_UPLINK_SYNC, start - PROOF_OF_SILENCE_SECONDS,
          start) > 0 ||
      call_log_count (log, EVENT_FRAGMENT, start - PROOF_OF_SILENCE_SECONDS,
          push->seconds + (stands_alone ? PROOF_OF_SILENCE_SECONDS : 0)) > 0;
}

static const Event *
push_after (const Test *test, gdouble seconds)
{
  const Event *push = call_log_after (test->log, EVENT_PUSH, seconds);

  while (push != NULL && is_part_of_signal (test->log, push))
    push = call_log_after (test->log, EVENT_PUSH, push->seconds);
  return push;
}

static Finding
check_push (const Test *test, gdouble start, gdouble end)
{
  const gboolean holds = end - start <= PUSH_SECONDS + PUSH_TOLERANCE_SECONDS;

  if (holds && test->log->audio[UPLINK].end < end + MESSAGE_SECONDS)
    return unfinished (test, "the audio ends with the push");
  if (holds && test->log->is_mixed)
    return finding (OUTCOME_SKIP, "other signals may hide the push's end");
  return finding (pass_if (holds),
      "the push lasts %.2f s; the limit is %.0f s, and %.1f s of tolerance",
      end - start, PUSH_SECONDS, PUSH_TOLERANCE_SECONDS);
}

static Finding
rule_push_length (const Test *test)
{
  Finding sum = { 0 };

  for (const Event *first = push_after (test, -NEVER), *next; first != NULL;
       first = next) {
    gdouble end = time_of (first);

    /* A message that is out of step with the others is an echo. */
    for (next = push_after (test, end);
         time_of (next) < end + SAME_PUSH_SECONDS;
         next = push_after (test, next->seconds)) {
      if (fabs (remainder (next->seconds - end, MESSAGE_SECONDS)) <
          PUSH_SLIP_SECONDS)
        end = next->seconds;
    }

    finding_add (
        &sum, check_push (test, time_of (first) - MESSAGE_SECONDS, end));
  }
  return finding_or_skip (sum, "there is no push");
}

/* TS 26.267, table 2a, with a few samples to spare. */
static gboolean
is_fragment_spacing (gdouble seconds)
{
  return (seconds > 0.41 && seconds < 0.47) ||
      (seconds > 0.75 && seconds < 0.81);
}

/* Pieces of a loud echo of the feedback can pass for sync fragments. So where
 * there is an echo, it takes two at the right distance to prove a signal. */
static gboolean
has_signal_between (const CallLog *log, gdouble start, gdouble end)
{
  const Event *fragment = call_log_after (log, EVENT_FRAGMENT, start), *next;

  if (!call_log_has_echo_or_mix (log))
    return time_of (fragment) <= end;
  for (; time_of (fragment) < end; fragment = next) {
    next = call_log_after (log, EVENT_FRAGMENT, fragment->seconds);
    if (time_of (next) <= end &&
        is_fragment_spacing (next->seconds - fragment->seconds))
      return TRUE;
  }
  return FALSE;
}

/* The vehicle must be silent from soon after @ack until the next START, which
 * ends at @next_start. */
static Finding
check_stop (const Test *test, const Event *ack, gdouble next_start)
{
  const CallLog *log = test->log;
  const gdouble limit = ack->seconds + reaction_limit (test);
  /* A mix may hide the START that a later transfer answers. */
  const Transfer *transfer = transfer_until (
      test, log->is_mixed ? ack->seconds : MIN (limit, next_start));

  if (transfer == NULL || transfer->end < ack->seconds - PAUSE_SECONDS)
    return finding (OUTCOME_SKIP, "the input has no signal before the ACKs");

  const gdouble end = past_time_of (
      call_log_until (log, EVENT_FRAGMENT, MIN (transfer->end, next_start)));
  const gboolean is_late = has_signal_between (log, limit, end);

  if (!is_late && (end > limit || next_start < end + PROOF_OF_SILENCE_SECONDS))
    return finding (OUTCOME_SKIP,
        "other signals hide whether it stops after the ACK at %.2f s",
        ack->seconds);
  if (!is_late &&
      log->audio[UPLINK].end <
          MAX (end + PROOF_OF_SILENCE_SECONDS, ack->seconds))
    return unfinished (
        test, "the audio ends too soon after the ACK at %.2f s", ack->seconds);
  return excuse_lost_frames (test,
      finding (pass_if (!is_late),
          "the last sync fragment is %.2f s %s the second ACK, at %.2f s; the "
          "limit is %.2f s after, with %s round trip of %.2f s",
          fabs (end - ack->seconds), end < ack->seconds ? "before" : "after",
          ack->seconds, reaction_limit (test), test->round_trip_origin,
          test->round_trip_seconds));
}

/* Checks that the transfer after the second ACK @ack waits for the START that
 * ends at @next_start. */
static Finding
check_stays_silent (const Test *test, const Event *ack, gdouble next_start)
{
  const guint n_begun =
      transfers_count_until (test, ack->seconds + reaction_limit (test));
  const gdouble again = n_begun < test->transfers->len
      ? g_array_index (test->transfers, Transfer, n_begun).start
      : NEVER;

  if (again >= MIN (next_start, test->log->audio[DOWNLINK].end))
    return finding (OUTCOME_SKIP, "it begins no other transfer");
  return excuse_hidden_signal (test,
      finding (OUTCOME_FAIL,
          "it sends again at %.2f s, after the ACKs; it must wait for a START",
          again));
}

/* Checks a transfer against T7. @next is the one after it, or NULL. */
static Finding
check_duration (
    const Test *test, const Transfer *transfer, const Transfer *next)
{
  const CallLog *log = test->log;
  const gdouble seconds = transfer->end - transfer->start;
  const gdouble next_start = next != NULL ? next->start : NEVER;
  const gboolean has_ack = time_of (call_log_ack_after (log, transfer->start)) <
      MIN (next_start, transfer->end + PAUSE_SECONDS);
  const gboolean has_restart = call_log_count (log, EVENT_UPLINK_SYNC,
                                   transfer->start, transfer->end) > 1;

  if (seconds > T7_SECONDS + TIMER_TOLERANCE_SECONDS) {
    const Finding found = finding (OUTCOME_FAIL,
        "it sends for %.1f s; T7 is %.0f s, and %.1f s of tolerance", seconds,
        T7_SECONDS, TIMER_TOLERANCE_SECONDS);

    if (!has_signal_between (log,
            transfer->start + T7_SECONDS + TIMER_TOLERANCE_SECONDS,
            transfer->end))
      return excuse_hidden_signal (test, found);
    /* A vehicle that has lost sync starts T7 again. */
    return has_restart ? excuse_lost_frames (test, found) : found;
  }
  if (log->audio[UPLINK].end < transfer->end + PROOF_OF_SILENCE_SECONDS)
    return unfinished (
        test, "the audio ends after %.1f s of the signal", seconds);
  if (has_ack)
    return finding (OUTCOME_SKIP, "the input has no two ACKs in a row");
  if (!transfer->has_known_start)
    return finding (OUTCOME_SKIP,
        "the input does not show when the signal that ends at %.2f s began",
        transfer->end);
  if (seconds > T7_SECONDS - TIMER_TOLERANCE_SECONDS)
    return finding (OUTCOME_PASS,
        "with no ACK it sends for %.1f s; T7 is %.0f s, and %.1f s of "
        "tolerance",
        seconds, T7_SECONDS, TIMER_TOLERANCE_SECONDS);

  const gdouble silent_until = MIN (next_start, log->audio[UPLINK].end);

  if (call_log_count (log, EVENT_NACK, transfer->end, silent_until) *
          MESSAGE_SECONDS >
      PAUSE_SECONDS + test->round_trip_seconds)
    return excuse_hidden_signal (test,
        finding (OUTCOME_FAIL,
            "it is silent for %.1f s from %.2f s, while NACKs go on; it must "
            "keep sending",
            silent_until - transfer->end, transfer->end));
  return finding (OUTCOME_SKIP,
      "it stops after %.1f s, and the input has no ACK for that", seconds);
}

static Finding
rule_ivs_stops (const Test *test)
{
  const GArray *transfers = test->transfers;
  Finding sum = { 0 };

  for (const Event *ack = second_ack_after (test->log, -NEVER); ack != NULL;) {
    const gdouble next_start =
        time_of (call_log_after (test->log, EVENT_START, ack->seconds));

    finding_add (&sum, check_stop (test, ack, next_start));
    finding_add (&sum, check_stays_silent (test, ack, next_start));
    ack = second_ack_after (test->log, next_start);
  }
  for (guint i = 0; i < transfers->len; i++) {
    const Transfer *transfer = &g_array_index (transfers, Transfer, i);

    finding_add (&sum,
        check_duration (
            test, transfer, i + 1 < transfers->len ? transfer + 1 : NULL));
  }
  return finding_or_skip (sum, "there is no in-band transfer");
}

/* Returns a sync frame that ends between the two times, or NULL. An echo can
 * add a false one, so a robust one is preferred. */
static const Event *
find_restart (const CallLog *log, gdouble start, gdouble end)
{
  const Event *found = NULL;

  for (const Event *sync = call_log_after (log, EVENT_UPLINK_SYNC, start);
       time_of (sync) <= end;
       sync = call_log_after (log, EVENT_UPLINK_SYNC, sync->seconds)) {
    if (found == NULL || !event_has (found, FLAG_ROBUST))
      found = sync;
  }
  return found;
}

static Finding
check_missing_restart (
    const Test *test, const Transfer *transfer, const Event *third)
{
  const gdouble limit = third->seconds + reaction_limit (test);
  const gdouble proven = limit + SYNC_FRAME_SECONDS + PROOF_OF_SILENCE_SECONDS;

  if (test->log->audio[UPLINK].end < proven)
    return unfinished (test, "the audio ends too soon after three STARTs");
  if (transfer->end < proven && transfer_may_be_over (transfer, limit))
    return finding (OUTCOME_SKIP,
        "T7 may have run out before the third START at %.2f s", third->seconds);
  return excuse_hidden_signal (test,
      finding (OUTCOME_FAIL,
          "no sync frame follows the third START at %.2f s; one must begin "
          "within %.2f s, with %s round trip of %.2f s",
          third->seconds, reaction_limit (test), test->round_trip_origin,
          test->round_trip_seconds));
}

/* NACKs just before @transfer mean that it may be the rest of an earlier one,
 * whose signal the input has lost for a while. */
static gboolean
shows_all_nacks (const CallLog *log, const Transfer *transfer)
{
  return !call_log_has_echo_or_mix (log) &&
      log->audio[DOWNLINK].start <= transfer->start &&
      call_log_count (log, EVENT_NACK, transfer->start - PAUSE_SECONDS,
          transfer->start) == 0;
}

/* @first and @third are STARTs after a NACK. */
static Finding
check_restart (const Test *test, const Event *first, const Event *third)
{
  const Transfer *transfer = transfer_until (test, first->seconds);
  const Event *sync = find_restart (test->log, first->seconds,
      third->seconds + reaction_limit (test) + SYNC_FRAME_SECONDS);

  if (transfer == NULL)
    return finding (OUTCOME_SKIP,
        "the input does not have the uplink's signal before the three STARTs");
  if (sync == NULL)
    return check_missing_restart (test, transfer, third);

  /* The vehicle counts from its last ACK, or from the end of a T7. */
  const gdouble since = MAX (transfer->start,
      MAX (past_time_of (call_log_until (test->log, EVENT_ACK, first->seconds)),
          past_time_of (
              call_log_until (test->log, EVENT_HLACK, first->seconds))));
  const guint n_nacks =
      call_log_count (test->log, EVENT_NACK, since, first->seconds);
  const gboolean is_robust = event_has (sync, FLAG_ROBUST);

  if (!is_robust &&
      (transfer_may_be_over (transfer, sync->seconds) ||
          (n_nacks < ROBUST_NACKS && !shows_all_nacks (test->log, transfer))))
    return finding (OUTCOME_SKIP,
        "it sends a fast sync frame at %.2f s, and the input does not show "
        "whether a robust one was due",
        sync_start (sync));
  return excuse_hidden_signal (test,
      finding (pass_if (is_robust || n_nacks < ROBUST_NACKS),
          "it restarts %.2f s after the third START (limit %.2f s), in %s mode "
          "after %u NACKs; from %d it must be robust",
          sync_start (sync) - third->seconds, reaction_limit (test),
          is_robust ? "robust" : "fast", n_nacks, ROBUST_NACKS));
}

static Finding
rule_restart (const Test *test)
{
  const GPtrArray *starts = call_log_all (test->log, EVENT_START);
  Finding sum = { 0 };

  for (guint i = 0; i + NEEDED_STARTS <= starts->len; i++) {
    const Event *first = starts->pdata[i],
                *third = starts->pdata[i + NEEDED_STARTS - 1],
                *before = call_log_feedback_before (test->log, first->seconds);

    if (before != NULL && before->type == EVENT_NACK &&
        before->seconds > first->seconds - PAUSE_SECONDS &&
        third->seconds - first->seconds <
            (NEEDED_STARTS - 0.5) * MESSAGE_SECONDS)
      finding_add (&sum, check_restart (test, first, third));
  }
  return finding_or_skip (sum, "the answering point asks for no restart");
}

/* A vehicle whose STARTs or ACKs came late sends its MSD again, and the
 * answering point may then go back to NACK or ACK. This passes if the vehicle
 * did so before @feedback, and is a skip if the input cannot show that.
 * @request is the first START of the transfer, or NULL. */
static Outcome
judge_step_back (
    const CallLog *log, const Event *request, const Event *feedback)
{
  if (request == NULL || !shows_feedback_before (log, request))
    return OUTCOME_SKIP;

  const gdouble start = request->seconds, end = feedback->seconds;
  /* The first three STARTs begin the transfer, and three more restart it. */
  const gboolean asks_for_restart =
      call_log_count (log, EVENT_START, start - MESSAGE_SECONDS / 2, end) >=
      2 * NEEDED_STARTS;

  if (log->audio[UPLINK].start > start)
    return asks_for_restart ? OUTCOME_SKIP : OUTCOME_FAIL;
  if (call_log_count (log, EVENT_REPEAT, start, end) > 0 ||
      call_log_count (log, EVENT_FRAGMENT,
          time_of (call_log_ack_after (log, start)) + SYNC_FRAME_SECONDS +
              VERSION_SECONDS,
          end) > 0)
    return call_log_has_echo_or_mix (log) ? OUTCOME_SKIP : OUTCOME_PASS;
  /* Even an echo that is too faint to be recognised can pass for a sync frame.
   */
  if (call_log_count (log, EVENT_UPLINK_SYNC, start, end) > 1)
    return asks_for_restart && !call_log_has_echo_or_mix (log) ? OUTCOME_PASS
                                                               : OUTCOME_SKIP;
  return OUTCOME_FAIL;
}

/* The application may take its time over a higher-layer ACK, and a clear-down
 * needs no transfer, so neither proves that a START is missing. Nor does a
 * recording that may have begun during the transfer. */
static gboolean
lacks_start (const CallLog *log, const Event *feedback)
{
  if (feedback->type == EVENT_START || event_has (feedback, FLAG_CLEAR_DOWN))
    return FALSE;
  if (log->live_test != NULL)
    return TRUE;
  return feedback->type != EVENT_HLACK &&
      log->audio[DOWNLINK].start <
      MAX (feedback->seconds - T4_SECONDS,
          past_time_of (call_log_until (log, EVENT_PUSH, feedback->seconds)) -
              PUSH_SECONDS / 2);
}

static Finding
describe_disorder (const Event *feedback, const Event *last)
{
  g_autofree gchar *label = event_label (feedback, FALSE),
                   *last_label =
                       last != NULL ? event_label (last, FALSE) : NULL;

  if (last == NULL)
    return finding (OUTCOME_FAIL, "%s at %.2f s comes with no START before it",
        label, feedback->seconds);
  return finding (OUTCOME_FAIL,
      "%s at %.2f s follows %s; the order is START, NACK, ACK, higher-layer "
      "ACK",
      label, feedback->seconds, last_label);
}

/* Judges whether @feedback may follow @last, which is NULL for the first. START
 * may come at any time, since it asks for a restart or a new MSD. */
static Outcome
judge_step (const CallLog *log, const Event *request, const Event *last,
    const Event *feedback)
{
  if (last == NULL)
    return pass_if (!lacks_start (log, feedback));
  if (feedback->type == EVENT_START || feedback->type >= last->type)
    return OUTCOME_PASS;
  return judge_step_back (log, request, feedback);
}

static Finding
rule_feedback_order (const Test *test)
{
  const CallLog *log = test->log;
  const Event *last = NULL, *request = NULL, *unjudged = NULL;
  guint n_steps = 0;

  if (log->is_mixed)
    return finding (
        OUTCOME_SKIP, "other signals may hide some of the feedback");
  for (guint i = 0; i < log->events->len; i++) {
    const Event *event = log->events->pdata[i];

    if (!event_is_feedback (event) || event_has (event, FLAG_UNRELIABLE))
      continue;
    if (event->type == EVENT_START && (last == NULL || event_is_ack (last)))
      request = event;

    const Outcome step = judge_step (log, request, last, event);

    if (step == OUTCOME_FAIL)
      return excuse_hidden_signal (test, describe_disorder (event, last));
    if (step == OUTCOME_SKIP && unjudged == NULL)
      unjudged = event;
    n_steps += last != NULL && event->type != last->type;
    last = event;
  }
  if (unjudged != NULL)
    return finding (OUTCOME_SKIP,
        "the feedback goes back at %.2f s, and the input does not show whether "
        "the vehicle had repeated its MSD",
        unjudged->seconds);
  return n_steps > 0
      ? finding (OUTCOME_PASS,
            "the feedback changes %u time%s, and keeps to the order", n_steps,
            n_steps == 1 ? "" : "s")
      : finding (OUTCOME_SKIP, "there are no two kinds of feedback");
}

const Rule modem_rules[] = {
  { "push-length", "T3, at second hand", .of_call = rule_push_length,
      .party = PARTY_VEHICLE, .depends_on_timing = TRUE },
  { "ivs-stops", "TS 26.267, 5.2.5; T7 at second hand",
      .of_call = rule_ivs_stops, .party = PARTY_VEHICLE,
      .depends_on_timing = TRUE },
  { "restart", "TS 26.267, 5.1.8", .of_call = rule_restart,
      .party = PARTY_VEHICLE, .depends_on_timing = TRUE },
  { "feedback-order", "TS 26.267, 6.1.4.3", .of_call = rule_feedback_order,
      .party = PARTY_PSAP, .depends_on_timing = TRUE },
  { 0 },
};
