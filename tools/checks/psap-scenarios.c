/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scenarios that psap plays, to judge a vehicle. */
#include "checks/blame.h"
#include "checks/delivery-rules.h"
#include "checks/scenarios.h"
#include "checks/transfers.h"

#define NOT_HEARD "nothing of the vehicle was heard"
#define NO_MSD_IN_INVITE "the INVITE has no MSD to react to"
/* TS 26.267, clause 5.2.4: a higher-layer ACK counts once it has come this
 * often. */
#define NEEDED_HLACKS 2
/* A vehicle has this long to hang up after our last clear-down. */
#define HANG_UP_SECONDS 3.0

static Finding
vehicle_stays_connected (const Test *test)
{
  if (call_log_first (test->log, EVENT_MSD) == NULL)
    return finding (OUTCOME_ERROR, "no MSD came for us to acknowledge");
  return if_it_stays (test,
      finding (OUTCOME_PASS,
          "it delivers its MSD, and leaves the end of the call to us"));
}

/* For a call in which our first START is @start, and the vehicle must not send
 * before it. */
static Finding
check_waits_for_start (const Test *test, const Event *start)
{
  const gdouble begins = first_transfer_start (test);

  if (begins == NEVER && !has_heard_far_end (test->log))
    return finding (OUTCOME_ERROR, NOT_HEARD);
  if (begins == NEVER)
    return excuse_lost_frames (test,
        if_watched (test,
            finding (OUTCOME_FAIL,
                "no MSD's signal follows %u STARTs; one must",
                call_log_all (test->log, EVENT_START)->len)));

  const gdouble third = start->seconds + (NEEDED_STARTS - 1) * MESSAGE_SECONDS;
  const gboolean has_waited = begins > third - EARLY_REACTION_SECONDS;

  /* The user may have overestimated the round trip, so it is added to the time
   * of our first START, and not to that of the third. */
  if (has_waited && test->is_round_trip_given &&
      begins < start->seconds + test->round_trip_seconds)
    return finding (OUTCOME_ERROR,
        "its sync frame begins at %.2f s, which is too soon to answer any "
        "START over the given round trip of %.2f s; either it does not wait, "
        "or the "
        "line is shorter",
        begins, test->round_trip_seconds);
  return finding (pass_if (has_waited),
      "its sync frame begins at %.2f s, and our third START ends at %.2f s; it "
      "must wait for that, with %.1f s of tolerance",
      begins, third, EARLY_REACTION_SECONDS);
}

static Finding
vehicle_answers_start (const Test *test)
{
  const Event *start = call_log_first (test->log, EVENT_START);

  return start != NULL ? check_waits_for_start (test, start)
                       : finding (OUTCOME_ERROR, "no START of ours went out");
}

/* A vehicle that does not push gets a START at the end, to show that it is
 * there. */
static Finding
vehicle_gives_up_pushing (const Test *test)
{
  const CallLog *log = test->log;
  const Event *push = call_log_first (log, EVENT_PUSH),
              *start = call_log_first (log, EVENT_START);
  const gdouble limit = PUSH_SECONDS + T5_SECONDS + TIMER_TOLERANCE_SECONDS;

  if (first_transfer_start (test) < time_of (start))
    return finding (OUTCOME_FAIL,
        "it sends its MSD at %.2f s with no START; it must wait for one",
        first_transfer_start (test));
  if (start != NULL)
    return if_it_stays (test, check_waits_for_start (test, start));
  if (push == NULL)
    return finding (OUTCOME_ERROR,
        "no push came for us to ignore; a vehicle that waits for START needs "
        "--mode pull");

  const gdouble seconds = time_of (call_log_last (log, EVENT_PUSH)) -
      time_of (push) + MESSAGE_SECONDS;

  return if_it_stays (test,
      finding (pass_if (seconds <= limit),
          "it is silent %.1f s after its push began; the limit is %.1f s",
          seconds, limit));
}

static Finding
vehicle_waits_for_hlack (const Test *test)
{
  const CallLog *log = test->log;
  const gdouble ack = time_of (call_log_first (log, EVENT_ACK));

  if (ack == NEVER)
    return finding (OUTCOME_ERROR, "no MSD came in-band for us to acknowledge");

  /* A signal that only goes on is for the rule ivs-stops. */
  const gdouble stopped = ack + MESSAGE_SECONDS + reaction_limit (test);
  const Transfer *last = transfer_until (test, NEVER);
  const gdouble again = last != NULL && last->start > stopped
      ? last->start
      : time_of (call_log_after (log, EVENT_PUSH,
            MAX (stopped, last != NULL ? last->end + MESSAGE_SECONDS : 0)));

  if (again != NEVER)
    return excuse_lost_frames (test,
        finding (OUTCOME_FAIL,
            "it begins again %.1f s after our ACK; it must stay silent",
            again - ack));
  return if_it_stays (test,
      finding (OUTCOME_PASS,
          "it begins nothing new after our link-layer ACKs, for longer than "
          "T6"));
}

static Finding
vehicle_keeps_sending (const Test *test)
{
  const CallLog *log = test->log;

  if (call_log_first (log, EVENT_NACK) == NULL)
    return finding (
        OUTCOME_ERROR, "no sync frame came for us to answer with NACK");

  const Transfer *transfer = test->transfers->len > 0
      ? &g_array_index (test->transfers, Transfer, 0)
      : NULL;
  const gdouble seconds =
      transfer != NULL ? transfer->end - transfer->start : SYNC_FRAME_SECONDS;
  const Finding found =
      finding (pass_if (seconds >= T7_SECONDS - TIMER_TOLERANCE_SECONDS),
          "it sends for %.1f s without a pause; the least is %.1f s, which is "
          "T7 less its tolerance",
          seconds, T7_SECONDS - TIMER_TOLERANCE_SECONDS);

  return if_it_stays (
      test, excuse_lost_frames (test, if_watched (test, found)));
}

static Finding
check_sip_request (const Test *test, const Event *request)
{
  const Event *msd = call_log_after (test->log, EVENT_MSD, request->seconds);

  if (msd == NULL)
    return if_watched (test,
        finding (OUTCOME_FAIL,
            "no MSD follows our request at %.2f s, in the %.1f s until the "
            "call ends; one must",
            request->seconds, test->log->live.end_seconds - request->seconds));
  return finding (OUTCOME_PASS, "an MSD comes %.2f s after our request",
      msd->seconds - request->seconds);
}

/* Judges our first request after @seconds, by either route. */
static Finding
check_our_request (const Test *test, gdouble seconds)
{
  const CallLog *log = test->log;
  const Event *by_sip = call_log_after (log, EVENT_SIP_REQUEST, seconds),
              *start = request_after (log, seconds);

  if (by_sip == NULL && start == NULL)
    return finding (
        log->live.ending == ENDING_BY_FAR_END ? OUTCOME_FAIL : OUTCOME_ERROR,
        "the call ends before we can ask for an MSD: %s", log->live.end_reason);
  if (by_sip != NULL && by_sip->seconds < time_of (start))
    return check_sip_request (test, by_sip);

  const Event *sync = call_log_after (log, EVENT_UPLINK_SYNC, start->seconds);
  Finding found = check_request (test, start);

  if (found.outcome == OUTCOME_PASS && sync == NULL)
    finding_add (&found,
        excuse_lost_frames (test,
            finding (OUTCOME_FAIL,
                "its MSD began before our START at %.2f s; it must wait for "
                "that",
                start->seconds)));
  return found.outcome == OUTCOME_PASS ? found : if_it_stays (test, found);
}

static Finding
vehicle_resends (const Test *test)
{
  const Event *first = call_log_first (test->log, EVENT_MSD);

  return first != NULL
      ? check_our_request (test, first->seconds)
      : finding (OUTCOME_ERROR, "no first MSD came, so we asked for no second");
}

static Finding
vehicle_hangs_up (const Test *test)
{
  const CallLog *log = test->log;
  const GPtrArray *orders = call_log_all (log, EVENT_HLACK);
  const gdouble ordered = orders->len >= NEEDED_HLACKS
      ? time_of (orders->pdata[NEEDED_HLACKS - 1])
      : NEVER;
  const gdouble end = log->live.end_seconds,
                since_last = end - time_of (call_log_last (log, EVENT_HLACK));

  if (call_log_find (log, EVENT_MSD, FLAG_IN_BAND) == NULL)
    return finding (
        OUTCOME_ERROR, "no MSD came in-band for us to answer with clear-down");
  if (log->live.ending == ENDING_BY_FAR_END && since_last <= HANG_UP_SECONDS)
    return end < ordered
        ? finding (OUTCOME_FAIL,
              "it hangs up at %.2f s, before our second clear-down; it must "
              "wait for that",
              end)
        : finding (OUTCOME_PASS,
              "it hangs up %.2f s after our second clear-down", end - ordered);
  if (ordered == NEVER)
    return finding (OUTCOME_ERROR, "the call ended before our clear-down");
  if (log->live.ending != ENDING_BY_FAR_END &&
      call_log_first (log, EVENT_SIP_MESSAGE) == NULL)
    return finding (OUTCOME_SKIP, "sound devices do not show a hang-up");
  return excuse_lost_frames (test,
      if_watched (test,
          finding (OUTCOME_FAIL,
              "it is still on the line %.1f s after our last clear-down; it "
              "must hang up within %.0f s",
              since_last, HANG_UP_SECONDS)));
}

static Finding
vehicle_falls_back (const Test *test)
{
  const CallLog *log = test->log;
  const Event *msd = call_log_find (log, EVENT_MSD, FLAG_IN_BAND),
              *start = request_after (log, -NEVER);

  if (call_log_find (log, EVENT_MSD, FLAG_IN_INVITE) == NULL)
    return finding (OUTCOME_ERROR, NO_MSD_IN_INVITE);
  if (msd != NULL)
    return finding (
        OUTCOME_PASS, "the MSD follows in-band, at %.2f s", msd->seconds);
  if (start != NULL)
    return if_it_stays (test, check_request (test, start));
  if (!has_heard_far_end (log))
    return if_it_stays (test, finding (OUTCOME_ERROR, "no RTP came from it"));
  return if_watched (test,
      finding (
          OUTCOME_FAIL, "neither a push nor an MSD follows in-band; one must"));
}

/* RFC 8147 does not say what a vehicle does about received="false". */
static Finding
vehicle_survives_denial (const Test *test)
{
  const Event *denial = call_log_find (test->log, EVENT_SIP_ACK, FLAG_DENIES);

  if (denial == NULL)
    return finding (OUTCOME_ERROR, NO_MSD_IN_INVITE);

  const Event *msd = call_log_after (test->log, EVENT_MSD, denial->seconds);

  if (msd == NULL)
    return if_it_stays (test,
        finding (
            OUTCOME_PASS, "it stays on the line, and no further MSD comes"));
  return if_it_stays (test,
      finding (OUTCOME_PASS,
          "it stays on the line, and sends the MSD again %s at %.2f s",
          event_has (msd, FLAG_BY_SIP) ? "by SIP" : "in-band", msd->seconds));
}

static Finding
vehicle_confirms_refusal (const Test *test)
{
  const CallLog *log = test->log;
  const Event *outcome = call_log_invite_outcome (log);

  if (call_log_find (log, EVENT_MSD, FLAG_IN_INVITE) == NULL)
    return finding (OUTCOME_ERROR, NO_MSD_IN_INVITE);
  if (outcome == NULL || outcome->sip_status != 486 ||
      call_log_find (log, EVENT_SIP_ACK, FLAG_CONFIRMS) == NULL)
    return finding (OUTCOME_ERROR,
        "no 486 that confirms the MSD went out; the call ended: %s",
        log->live.end_reason);
  return call_log_find (log, EVENT_SIP_MESSAGE, FLAG_IN_ACK) != NULL
      ? finding (OUTCOME_PASS, "it confirms our 486 with ACK")
      : finding (OUTCOME_FAIL, "no ACK for our 486 comes; one must");
}

static Finding
check_unanswered_call_back (const CallLog *log)
{
  const Event *outcome = call_log_invite_outcome (log);
  const guint status = outcome != NULL ? outcome->sip_status : 0;

  if (status == 401 || status == 407)
    return finding (OUTCOME_ERROR,
        "the network asks for a password for our call-back, with %u", status);
  if (log->live.ending == ENDING_CUT_SHORT || status / 100 == 2 ||
      call_log_first (log, EVENT_SIP_MESSAGE) == NULL)
    return finding (OUTCOME_ERROR, "our call-back did not connect: %s",
        log->live.end_reason);
  /* 487 is the response to our own CANCEL. */
  if (status == 0 || status == 487)
    return finding (
        OUTCOME_FAIL, "it does not answer our call-back; it must, by itself");
  return finding (OUTCOME_FAIL,
      "our call-back is refused with %u; it must be answered", status);
}

static Finding
vehicle_answers_call_back (const Test *test)
{
  const gdouble answered = test->log->live.connected_seconds;

  if (answered == NEVER)
    return check_unanswered_call_back (test->log);

  const Finding found = check_our_request (test, -NEVER);
  g_autofree gchar *detail = found.detail;

  return finding (found.outcome, "it answers our call-back after %.2f s, %s %s",
      answered, found.outcome == OUTCOME_PASS ? "and" : "but", detail);
}

/* A quiet time of 7 s outlasts T5 or T6, with their tolerance. */
const Scenario psap_scenarios[] = {
  { "normal", "take the MSD and acknowledge it", "TS 26.267, 7.1",
      .rule = vehicle_stays_connected },
  { "pull", "send START at once", "TS 26.267, 4.3", vehicle_answers_start,
      .provocation = { .pulls = TRUE, .ack = ACK_NONE } },
  { "no-start", "never answer the push", "T5; " TIMERS,
      vehicle_gives_up_pushing,
      { .seconds = 10,
          .quiet_seconds = 7,
          .injects = INJECT_SILENCE,
          .ack = ACK_NONE },
      .waives = "msd-received" },
  { "no-hlack", "send no higher-layer ACK", "T6; " TIMERS,
      vehicle_waits_for_hlack,
      .provocation = { .quiet_seconds = 7,
          .ack = ACK_NONE,
          .then = THEN_NOTHING } },
  { "endless-nack", "send NACK without end, and one restart", "T7; " TIMERS,
      vehicle_keeps_sending,
      .provocation = { .injects = INJECT_SCRIPT,
          .script = "start*50 nack*12 start*5 nack*42",
          .ack = ACK_NONE } },
  { "resend", "ask for a second MSD", "EN 15722, at second hand; RFC 8147",
      vehicle_resends, .provocation = { .seconds = 6, .then = THEN_REQUEST } },
  { "clear-down", "answer the MSD with clear-down", "EN 16062, at second hand",
      vehicle_hangs_up,
      .provocation = { .ack = ACK_NONE, .then = THEN_CLEAR_DOWN } },
  { "no-ack", "send no ack for the MSD in the INVITE", "TS 23.167, 7.7.2",
      vehicle_falls_back, { .ack = ACK_NONE }, .needs = LINE_NEXT_GENERATION },
  { "ack-false", "say that the MSD in the INVITE was not received", "RFC 8147",
      vehicle_survives_denial, { .ack = ACK_FALSE },
      .needs = LINE_NEXT_GENERATION },
  { "busy-with-ack", "acknowledge the MSD, and refuse the call with 486",
      "RFC 8147", vehicle_confirms_refusal, { .ack = ACK_AND_BUSY },
      .needs = LINE_NEXT_GENERATION, .judges_refusal = TRUE },
  { "call-back", "hang up, call back, and ask for an MSD",
      "Regulation (EU) 2017/79, at second hand; RFC 7090",
      vehicle_answers_call_back, { .calls_back = TRUE }, .needs = LINE_SIP,
      .judges_refusal = TRUE },
  { 0 },
};
