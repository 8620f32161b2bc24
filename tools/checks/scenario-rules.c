/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/scenario-rules.h"

/* A device that hangs up fails, since the people in the car can then talk to
 * nobody. If it has not, this returns @otherwise. */
static Finding
unless_hung_up (const CallLog *log, Finding otherwise)
{
  const Event *hang_up = call_log_first (log, EVENT_HANG_UP);

  if (hang_up != NULL)
    finding_add (&otherwise,
        finding (OUTCOME_FAIL,
            "it hangs up at %.2f s; it must stay on the line",
            time_of (hang_up)));
  return otherwise;
}

Finding
vehicle_stays_connected (const CallLog *log, const Expectation *expected)
{
  if (call_log_first (log, EVENT_MSD) == NULL)
    return finding (OUTCOME_SKIP, "no MSD came");
  return unless_hung_up (log,
      finding (OUTCOME_PASS,
          "it delivers its MSD, and leaves the end of the call to us"));
}

Finding
vehicle_answers_start (const CallLog *log, const Expectation *expected)
{
  const Event *start = call_log_first (log, EVENT_START),
              *sync = call_log_first (log, EVENT_UPLINK_SYNC);

  if (start == NULL)
    return finding (OUTCOME_SKIP, "the call ended before our START");
  if (sync == NULL)
    return finding (OUTCOME_FAIL, "no sync frame follows %u STARTs; one must",
        call_log_all (log, EVENT_START)->len);
  return finding (pass_if (time_of (sync) > time_of (start)),
      "its sync frame ends at %.2f s, and our first START at %.2f s; it must "
      "wait for that",
      time_of (sync), time_of (start));
}

Finding
vehicle_gives_up_pushing (const CallLog *log, const Expectation *expected)
{
  const Event *sync = call_log_first (log, EVENT_UPLINK_SYNC),
              *push = call_log_first (log, EVENT_PUSH);
  const gdouble limit = PUSH_SECONDS + T5_SECONDS + TIMER_TOLERANCE_SECONDS;

  if (sync != NULL)
    return finding (OUTCOME_FAIL,
        "it sends its MSD at %.2f s with no START; it must wait for one",
        time_of (sync));
  if (push == NULL)
    return finding (OUTCOME_SKIP, "it does not push");

  const gdouble seconds = time_of (call_log_last (log, EVENT_PUSH)) -
      time_of (push) + MESSAGE_SECONDS;

  return unless_hung_up (log,
      finding (pass_if (seconds <= limit),
          "it is silent %.1f s after its push began; the limit is %.1f s",
          seconds, limit));
}

Finding
vehicle_waits_for_hlack (const CallLog *log, const Expectation *expected)
{
  const gdouble ack = time_of (call_log_first (log, EVENT_ACK));
  const gdouble again = MIN (time_of (call_log_after (log, EVENT_UPLINK_SYNC,
                                 ack + ROUND_TRIP_SECONDS)),
      time_of (call_log_after (log, EVENT_PUSH, ack)));

  if (ack == NEVER)
    return finding (OUTCOME_SKIP, "no MSD came in-band");
  if (again != NEVER)
    return finding (OUTCOME_FAIL,
        "it begins again %.1f s after our ACK; it must stay silent",
        again - ack);
  return unless_hung_up (log,
      finding (OUTCOME_PASS,
          "it begins nothing new after our link-layer ACKs, for longer than "
          "T6"));
}

Finding
vehicle_keeps_sending (const CallLog *log, const Expectation *expected)
{
  const Event *sync = call_log_first (log, EVENT_UPLINK_SYNC),
              *end = call_log_last (log, EVENT_SIGNAL_END);

  if (sync == NULL || end == NULL)
    return finding (OUTCOME_SKIP, "it does not send in-band");

  const gdouble seconds = time_of (end) - time_of (sync) + SYNC_FRAME_SECONDS;

  return unless_hung_up (log,
      finding (pass_if (seconds >= T7_SECONDS - TIMER_TOLERANCE_SECONDS),
          "it keeps sending for %.1f s; it must until T7, %.0f s, less %.1f s "
          "of tolerance",
          seconds, T7_SECONDS, TIMER_TOLERANCE_SECONDS));
}

Finding
vehicle_resends (const CallLog *log, const Expectation *expected)
{
  const Event *first = call_log_first (log, EVENT_MSD);

  if (first == NULL)
    return finding (OUTCOME_SKIP, "no MSD came");

  const gdouble asked = MIN (time_of (call_log_first (log, EVENT_SIP_REQUEST)),
      time_of (call_log_after (
          log, EVENT_START, time_of (call_log_ack_after (log, -1)))));
  const Event *second = call_log_after (log, EVENT_MSD, asked);

  if (second == NULL)
    return finding (OUTCOME_FAIL, "no second MSD comes; one must, on request");
  return finding (OUTCOME_PASS, "a second MSD comes %.2f s after our request",
      time_of (second) - asked);
}

Finding
vehicle_hangs_up (const CallLog *log, const Expectation *expected)
{
  const Event *order = call_log_find (log, EVENT_HLACK, FLAG_CLEAR_DOWN),
              *hang_up = call_log_first (log, EVENT_HANG_UP);

  if (order == NULL)
    return finding (OUTCOME_SKIP, "the call did not get as far as clear-down");
  if (call_log_first (log, EVENT_SIP_MESSAGE) == NULL)
    return finding (OUTCOME_SKIP, "sound devices do not show a hang-up");
  if (hang_up == NULL)
    return finding (OUTCOME_FAIL,
        "it is still on the line 3 s after our last clear-down; it must hang "
        "up");
  return finding (OUTCOME_PASS, "it hangs up %.2f s after our first clear-down",
      time_of (hang_up) - time_of (order));
}

Finding
vehicle_falls_back (const CallLog *log, const Expectation *expected)
{
  const Event *msd = call_log_find (log, EVENT_MSD, FLAG_IN_BAND);

  if (call_log_find (log, EVENT_MSD, FLAG_IN_INVITE) == NULL)
    return finding (OUTCOME_SKIP, "the INVITE has no MSD");
  return msd != NULL
      ? finding (
            OUTCOME_PASS, "the MSD follows in-band, at %.2f s", time_of (msd))
      : finding (OUTCOME_FAIL, "no MSD follows in-band; one must");
}

Finding
vehicle_confirms_refusal (const CallLog *log, const Expectation *expected)
{
  if (call_log_find (log, EVENT_MSD, FLAG_IN_INVITE) == NULL)
    return finding (OUTCOME_SKIP, "the INVITE has no MSD");
  return call_log_find (log, EVENT_SIP_MESSAGE, FLAG_IN_ACK) != NULL
      ? finding (OUTCOME_PASS, "it confirms our 486 with ACK")
      : finding (OUTCOME_FAIL, "no ACK for our 486 comes within 4 s; one must");
}

Finding
psap_acknowledges (const CallLog *log, const Expectation *expected)
{
  const gdouble by_sip =
                    time_of (call_log_find (log, EVENT_SIP_ACK, FLAG_CONFIRMS)),
                in_band = time_of (call_log_ack_after (log, -1));

  if (by_sip == NEVER && in_band == NEVER)
    return finding (OUTCOME_FAIL, "it does not acknowledge the MSD; it must");
  return finding (OUTCOME_PASS, "it acknowledges the MSD %s at %.2f s",
      by_sip < in_band ? "by SIP" : "in-band", MIN (by_sip, in_band));
}

/* For a call in which no MSD can have been received. */
static Finding
check_feedback_ends (const CallLog *log)
{
  const Event *ack = call_log_ack_after (log, -1),
              *start = call_log_first (log, EVENT_START),
              *nack = call_log_last (log, EVENT_NACK);

  if (ack != NULL)
    return finding (OUTCOME_FAIL,
        "it sends ACK at %.2f s, though no CRC can have passed", time_of (ack));
  if (start == NULL)
    return finding (OUTCOME_SKIP, "it sends no START");

  const gdouble seconds = MAX (time_of (call_log_last (log, EVENT_START)),
                              nack != NULL ? time_of (nack) : 0) -
      time_of (start) + MESSAGE_SECONDS;

  return finding (pass_if (seconds <= T8_SECONDS + TIMER_TOLERANCE_SECONDS),
      "its feedback lasts %.1f s; T8 is %.0f s, and %.1f s of tolerance",
      seconds, T8_SECONDS, TIMER_TOLERANCE_SECONDS);
}

/* An answering point must accept the call, and then stay on the line. */
static Finding
unless_refused (const CallLog *log, Finding otherwise)
{
  if (call_log_first (log, EVENT_SIP_MESSAGE) == NULL ||
      call_log_find (log, EVENT_SIP_MESSAGE, FLAG_IN_ACK) != NULL)
    return unless_hung_up (log, otherwise);
  finding_add (
      &otherwise, finding (OUTCOME_FAIL, "it does not answer the call"));
  return otherwise;
}

Finding
psap_tolerates_silence (const CallLog *log, const Expectation *expected)
{
  Finding sum = check_feedback_ends (log);

  finding_add (&sum,
      call_log_first (log, EVENT_NACK) != NULL
          ? finding (
                OUTCOME_FAIL, "it sends NACK, though there was no sync frame")
          : finding (OUTCOME_PASS, "it sends no feedback, for longer than T4"));
  return unless_refused (log, sum);
}

Finding
psap_gives_up (const CallLog *log, const Expectation *expected)
{
  return unless_refused (log, check_feedback_ends (log));
}

Finding
psap_tolerates_bad_msd (const CallLog *log, const Expectation *expected)
{
  if (call_log_find (log, EVENT_SIP_ACK, FLAG_CONFIRMS) != NULL)
    return finding (OUTCOME_FAIL,
        "its ack says received=\"true\"; for what does not parse it must say "
        "\"false\"");
  if (call_log_first (log, EVENT_UPLINK_SYNC) != NULL &&
      call_log_ack_after (log, -1) == NULL)
    return finding (OUTCOME_FAIL,
        "it sends no ACK, though the CRC is right; the modem must acknowledge "
        "any content");
  return unless_refused (log,
      finding (
          OUTCOME_PASS, "it keeps the call, and claims no valid MSD by SIP"));
}

Finding
psap_tolerates_refusal (const CallLog *log, const Expectation *expected)
{
  if (call_log_find (log, EVENT_SIP_ACK, FLAG_REFUSES) == NULL)
    return finding (OUTCOME_SKIP, "it asks for no update within 10 s");
  return unless_hung_up (
      log, finding (OUTCOME_PASS, "it keeps the call after our refusal"));
}
