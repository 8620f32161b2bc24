/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/scenario-rules.h"

#include "standard.h"

#define T5_SECONDS (ECALL_T5_MS / 1000.0)
#define T7_SECONDS (ECALL_T7_MS / 1000.0)
#define T8_SECONDS (ECALL_T8_MS / 1000.0)
#define PUSH_SECONDS 2.0

/* Then the people in the car could talk to nobody. Takes @otherwise. */
static Finding
unless_hung_up (const Evidence *evidence, Finding otherwise)
{
  const GstStructure *hang_up = first_of (evidence, "hang-up");

  if (hang_up != NULL)
    finding_add (&otherwise,
        finding (OUTCOME_FAIL,
            "it hangs up at %.2f s; it must stay on the line",
            time_of (hang_up)));
  return otherwise;
}

Finding
vehicle_stays (const Evidence *evidence)
{
  if (first_of (evidence, "msd") == NULL)
    return finding (OUTCOME_SKIP, "no MSD came");
  return unless_hung_up (evidence,
      finding (OUTCOME_PASS,
          "it delivers its MSD, and leaves the end of the call to us"));
}

Finding
vehicle_answers_start (const Evidence *evidence)
{
  const GstStructure *start = first_of (evidence, "start"),
                     *sync = first_of (evidence, UPLINK_SYNC);

  if (start == NULL)
    return finding (OUTCOME_SKIP, "the call ended before our START");
  if (sync == NULL)
    return finding (OUTCOME_FAIL, "no sync frame follows %u STARTs; one must",
        count_between (evidence, "start", -1, NEVER));
  return finding (pass_if (time_of (sync) > time_of (start)),
      "its sync frame ends at %.2f s, and our first START at %.2f s; it must "
      "wait for that",
      time_of (sync), time_of (start));
}

Finding
vehicle_gives_up_pushing (const Evidence *evidence)
{
  const GstStructure *sync = first_of (evidence, UPLINK_SYNC),
                     *push = first_of (evidence, "push side=psap");
  const gdouble limit = PUSH_SECONDS + T5_SECONDS + TIMER_TOLERANCE_SECONDS;

  if (sync != NULL)
    return finding (OUTCOME_FAIL,
        "it sends its MSD at %.2f s with no START; it must wait for one",
        time_of (sync));
  if (push == NULL)
    return finding (OUTCOME_SKIP, "it does not push");

  const gdouble seconds =
      time_of (last_until (evidence, "push side=psap", NEVER)) -
      time_of (push) + MESSAGE_SECONDS;

  return unless_hung_up (evidence,
      finding (pass_if (seconds <= limit),
          "it is silent %.1f s after its push began; the limit is %.1f s",
          seconds, limit));
}

Finding
vehicle_waits_for_hlack (const Evidence *evidence)
{
  const gdouble ack = time_of (first_of (evidence, MODEM_ACK));
  const gdouble again = MIN (
      time_of (first_after (evidence, UPLINK_SYNC, ack + ROUND_TRIP_SECONDS)),
      time_of (first_after (evidence, "push side=psap", ack)));

  if (ack == NEVER)
    return finding (OUTCOME_SKIP, "no MSD came in-band");
  if (again != NEVER)
    return finding (OUTCOME_FAIL,
        "it begins again %.1f s after our ACK; it must stay silent",
        again - ack);
  return unless_hung_up (evidence,
      finding (OUTCOME_PASS,
          "it begins nothing new after our link-layer ACKs, for longer than "
          "T6"));
}

Finding
vehicle_perseveres (const Evidence *evidence)
{
  const GstStructure *sync = first_of (evidence, UPLINK_SYNC),
                     *end = last_until (evidence, "signal-end", NEVER);

  if (sync == NULL || end == NULL)
    return finding (OUTCOME_SKIP, "it does not send in-band");

  const gdouble seconds = time_of (end) - time_of (sync) + SYNC_FRAME_SECONDS;

  return unless_hung_up (evidence,
      finding (pass_if (seconds >= T7_SECONDS - TIMER_TOLERANCE_SECONDS),
          "it keeps sending for %.1f s; it must until T7, %.0f s, less %.1f s "
          "of tolerance",
          seconds, T7_SECONDS, TIMER_TOLERANCE_SECONDS));
}

Finding
vehicle_resends (const Evidence *evidence)
{
  const GstStructure *first = first_of (evidence, "msd");

  if (first == NULL)
    return finding (OUTCOME_SKIP, "no MSD came");

  const gdouble asked = MIN (time_of (first_of (evidence, "request")),
      time_of (first_after (
          evidence, "start", time_of (first_modem_ack (evidence, -1)))));
  const GstStructure *second = first_after (evidence, "msd", asked);

  if (second == NULL)
    return finding (OUTCOME_FAIL, "no second MSD comes; one must, on request");
  return finding (OUTCOME_PASS, "a second MSD comes %.2f s after our request",
      time_of (second) - asked);
}

Finding
vehicle_hangs_up (const Evidence *evidence)
{
  const GstStructure *order = first_of (evidence, "hlack value=2"),
                     *hang_up = first_of (evidence, "hang-up");

  if (order == NULL)
    return finding (OUTCOME_SKIP, "the call did not get as far as clear-down");
  if (first_of (evidence, "sip") == NULL)
    return finding (OUTCOME_SKIP, "sound devices do not show a hang-up");
  if (hang_up == NULL)
    return finding (OUTCOME_FAIL,
        "it is still on the line 3 s after our last clear-down; it must hang "
        "up");
  return finding (OUTCOME_PASS, "it hangs up %.2f s after our first clear-down",
      time_of (hang_up) - time_of (order));
}

Finding
vehicle_falls_back (const Evidence *evidence)
{
  const GstStructure *msd = first_of (evidence, "msd via=in-band");

  if (first_of (evidence, "msd method=INVITE") == NULL)
    return finding (OUTCOME_SKIP, "the INVITE has no MSD");
  return msd != NULL
      ? finding (
            OUTCOME_PASS, "the MSD follows in-band, at %.2f s", time_of (msd))
      : finding (OUTCOME_FAIL, "no MSD follows in-band; one must");
}

Finding
vehicle_takes_refusal (const Evidence *evidence)
{
  if (first_of (evidence, "msd method=INVITE") == NULL)
    return finding (OUTCOME_SKIP, "the INVITE has no MSD");
  return first_of (evidence, "sip method=ACK") != NULL
      ? finding (OUTCOME_PASS, "it confirms our 486 with ACK")
      : finding (OUTCOME_FAIL, "no ACK for our 486 comes within 4 s; one must");
}

Finding
psap_acknowledges (const Evidence *evidence)
{
  const gdouble by_sip =
                    time_of (first_of (evidence, "ack via=sip received=true")),
                in_band = time_of (first_modem_ack (evidence, -1));

  if (by_sip == NEVER && in_band == NEVER)
    return finding (OUTCOME_FAIL, "it does not acknowledge the MSD; it must");
  return finding (OUTCOME_PASS, "it acknowledges the MSD %s at %.2f s",
      by_sip < in_band ? "by SIP" : "in-band", MIN (by_sip, in_band));
}

static Finding
check_feedback_ends (const Evidence *evidence)
{
  const GstStructure *ack = first_modem_ack (evidence, -1),
                     *start = first_of (evidence, "start"),
                     *nack = last_until (evidence, "nack", NEVER);

  if (ack != NULL)
    return finding (OUTCOME_FAIL,
        "it sends ACK at %.2f s, though no CRC can have passed", time_of (ack));
  if (start == NULL)
    return finding (OUTCOME_SKIP, "it sends no START");

  const gdouble seconds = MAX (time_of (last_until (evidence, "start", NEVER)),
                              nack != NULL ? time_of (nack) : 0) -
      time_of (start) + MESSAGE_SECONDS;

  return finding (pass_if (seconds <= T8_SECONDS + TIMER_TOLERANCE_SECONDS),
      "its feedback lasts %.1f s; T8 is %.0f s, and %.1f s of tolerance",
      seconds, T8_SECONDS, TIMER_TOLERANCE_SECONDS);
}

static Finding
unless_refused (const Evidence *evidence, Finding otherwise)
{
  if (first_of (evidence, "sip") == NULL ||
      first_of (evidence, "sip method=ACK") != NULL)
    return unless_hung_up (evidence, otherwise);
  finding_add (
      &otherwise, finding (OUTCOME_FAIL, "it does not answer the call"));
  return otherwise;
}

Finding
psap_bears_silence (const Evidence *evidence)
{
  Finding sum = check_feedback_ends (evidence);

  finding_add (&sum,
      first_of (evidence, "nack") != NULL
          ? finding (
                OUTCOME_FAIL, "it sends NACK, though there was no sync frame")
          : finding (OUTCOME_PASS, "it sends no feedback, for longer than T4"));
  return unless_refused (evidence, sum);
}

Finding
psap_gives_up (const Evidence *evidence)
{
  return unless_refused (evidence, check_feedback_ends (evidence));
}

Finding
psap_bears_bad_msd (const Evidence *evidence)
{
  if (first_of (evidence, "ack via=sip received=true") != NULL)
    return finding (OUTCOME_FAIL,
        "its ack says received=\"true\"; for what does not parse it must say "
        "\"false\"");
  if (first_of (evidence, UPLINK_SYNC) != NULL &&
      first_modem_ack (evidence, -1) == NULL)
    return finding (OUTCOME_FAIL,
        "it sends no ACK, though the CRC is right; the modem must acknowledge "
        "any content");
  return unless_refused (evidence,
      finding (
          OUTCOME_PASS, "it keeps the call, and claims no valid MSD by SIP"));
}

Finding
psap_bears_refusal (const Evidence *evidence)
{
  if (first_of (evidence, "ack success=false") == NULL)
    return finding (OUTCOME_SKIP, "it asks for no update within 10 s");
  return unless_hung_up (
      evidence, finding (OUTCOME_PASS, "it keeps the call after our refusal"));
}
