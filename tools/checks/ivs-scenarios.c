/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scenarios that ivs plays, to judge an answering point. */
#include "checks/ack-rules.h"
#include "checks/blame.h"
#include "checks/delivery-rules.h"
#include "checks/scenarios.h"
#include "checks/transfers.h"

static Finding
psap_takes_msd (const Test *test)
{
  Finding found = check_acknowledged (test);

  if (test->log->live.connected_seconds == NEVER &&
      !was_refused_with_ack (test->log))
    finding_add (&found, not_connected (test->log));
  return found;
}

/* For the time up to @end, in which no MSD can have been received. */
static Finding
check_feedback_ends (const Test *test, gdouble end)
{
  const CallLog *log = test->log;
  const Event *ack = acknowledgement_after (log, -NEVER),
              *last = call_log_feedback_before (log, end);
  const gdouble start = MIN (time_of (call_log_first (log, EVENT_START)),
      time_of (call_log_first (log, EVENT_NACK)));

  if (time_of (ack) < end)
    return finding (OUTCOME_FAIL,
        "it sends ACK at %.2f s, though no CRC can have passed", time_of (ack));
  if (start >= end)
    return finding (OUTCOME_PASS, "it sends no feedback, for longer than T4");

  const gdouble seconds = last->seconds - start + MESSAGE_SECONDS;
  const Finding found =
      finding (pass_if (seconds <= T8_SECONDS + TIMER_TOLERANCE_SECONDS),
          "its feedback lasts %.1f s; T8 is %.0f s, and %.1f s of tolerance",
          seconds, T8_SECONDS, TIMER_TOLERANCE_SECONDS);

  /* A signal that it has lost, and finds again after T8, may begin another
   * transfer. */
  return time_of (call_log_first (log, EVENT_UPLINK_SYNC)) < end
      ? excuse_lost_frames (test, found)
      : found;
}

/* If nothing has come from the answering point, we push at the end, to show
 * that it is there. */
static Finding
psap_tolerates_silence (const Test *test)
{
  const CallLog *log = test->log;
  const gdouble silent_until = time_of (call_log_first (log, EVENT_PUSH));

  if (time_of (call_log_first (log, EVENT_NACK)) < silent_until)
    return finding (
        OUTCOME_FAIL, "it sends NACK, though there was no sync frame");
  if (!has_heard_far_end (log))
    return if_it_stays (test, finding (OUTCOME_ERROR, PSAP_NOT_HEARD));

  const Finding found = check_feedback_ends (test, silent_until);

  /* Once it has had an MSD, it is free to end the call. */
  return call_log_first (log, EVENT_MSD) != NULL ? found
                                                 : if_it_stays (test, found);
}

static Finding
psap_gives_up (const Test *test)
{
  const CallLog *log = test->log;
  const Event *sync = call_log_first (log, EVENT_UPLINK_SYNC);
  Finding found = { 0 };

  if (sync == NULL)
    finding_add (&found,
        finding (OUTCOME_ERROR, "%s, so our MSD never went out",
            has_heard_far_end (log) ? "it sends no START" : PSAP_NOT_HEARD));
  else if (call_log_after (log, EVENT_NACK, sync->seconds) == NULL)
    finding_add (&found,
        finding (OUTCOME_ERROR, "no NACK shows that it has heard our MSD"));
  finding_add (&found, check_feedback_ends (test, NEVER));
  return if_it_stays (test, found);
}

static Finding
psap_tolerates_bad_msd (const Test *test)
{
  const CallLog *log = test->log;

  if (call_log_find (log, EVENT_SIP_ACK, FLAG_CONFIRMS) != NULL)
    return finding (OUTCOME_FAIL,
        "its ack says received=\"true\"; for what does not parse it must say "
        "\"false\"");
  if (log->live.connected_seconds == NEVER)
    return not_connected (log);
  /* The modem must acknowledge any content whose CRC is right. */
  if (call_log_first (log, EVENT_UPLINK_SYNC) != NULL)
    return if_it_stays (test, check_acknowledged (test));
  if (call_log_find (log, EVENT_SIP_ACK, FLAG_DENIES) != NULL)
    return if_it_stays (test,
        finding (
            OUTCOME_PASS, "it keeps the call, and says received=\"false\""));
  return if_it_stays (test,
      finding (OUTCOME_ERROR, "%s, so it is not known to have read our bytes",
          has_heard_far_end (log) ? "it sends neither an ack nor START"
                                  : PSAP_NOT_HEARD));
}

static Finding
psap_tolerates_refusal (const Test *test)
{
  if (call_log_find (test->log, EVENT_SIP_ACK, FLAG_REFUSES) == NULL)
    return finding (
        OUTCOME_ERROR, "it asks for no update, so we had nothing to refuse");
  return if_it_stays (
      test, finding (OUTCOME_PASS, "it keeps the call after our refusal"));
}

const Scenario ivs_scenarios[] = {
  { "normal", "send the MSD", "TS 26.267, 7.1; RFC 8147", psap_takes_msd,
      .judges_refusal = TRUE },
  { "silent", "send nothing", "T4; " TIMERS, psap_tolerates_silence,
      { .seconds = 7, .injects = INJECT_SILENCE, .in_band = TRUE },
      .waives = "msd-acknowledged" },
  { "never-completes", "send an MSD whose CRC never passes", "T8; " TIMERS,
      psap_gives_up,
      { .seconds = 24, .injects = INJECT_WRONG_CRC, .in_band = TRUE },
      .waives = "msd-acknowledged" },
  { "robust", "send in robust mode", "TS 26.267, 6.2.1", check_acknowledged,
      .provocation = { .in_band = TRUE, .robust = TRUE } },
  { "bad-msd", "send bytes that are no MSD", "RFC 8147; TS 26.267, 6.1.4.3",
      psap_tolerates_bad_msd, { .bad_msd = TRUE }, .judges_refusal = TRUE,
      .waives = "msd-acknowledged" },
  { "refuse-update", "refuse a request for a new MSD", "RFC 8147",
      psap_tolerates_refusal, { .seconds = 10, .refuses_updates = TRUE },
      .needs = LINE_NEXT_GENERATION },
  { 0 },
};
