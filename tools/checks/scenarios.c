/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/scenarios.h"

#define TIMERS "EN 16062's timers, at second hand"
#define FALLBACK "TS 23.167, 7.7.2"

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

static Finding
vehicle_stays_connected (const CallLog *log, const Expectation *expected)
{
  if (call_log_first (log, EVENT_MSD) == NULL)
    return finding (OUTCOME_SKIP, "no MSD came");
  return unless_hung_up (log,
      finding (OUTCOME_PASS,
          "it delivers its MSD, and leaves the end of the call to us"));
}

static Finding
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

static Finding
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

static Finding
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

static Finding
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

static Finding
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

static Finding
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

static Finding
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

static Finding
vehicle_confirms_refusal (const CallLog *log, const Expectation *expected)
{
  if (call_log_find (log, EVENT_MSD, FLAG_IN_INVITE) == NULL)
    return finding (OUTCOME_SKIP, "the INVITE has no MSD");
  return call_log_find (log, EVENT_SIP_MESSAGE, FLAG_IN_ACK) != NULL
      ? finding (OUTCOME_PASS, "it confirms our 486 with ACK")
      : finding (OUTCOME_FAIL, "no ACK for our 486 comes within 4 s; one must");
}

/* Returns the last final response to an INVITE up to the first success, or
 * NULL. Those before it are challenges and the like. */
static const Event *
find_invite_outcome (const CallLog *log)
{
  const GPtrArray *messages = call_log_all (log, EVENT_SIP_MESSAGE);
  const Event *outcome = NULL;

  for (guint i = 0;
       i < messages->len && (outcome == NULL || outcome->sip_status >= 300);
       i++) {
    const Event *message = messages->pdata[i];

    if (event_has (message, FLAG_IN_INVITE) && message->sip_status >= 200)
      outcome = message;
  }
  return outcome;
}

gboolean
scenario_was_challenged (const CallLog *log)
{
  const Event *outcome = find_invite_outcome (log);

  return outcome != NULL &&
      (outcome->sip_status == 401 || outcome->sip_status == 407);
}

static Finding
vehicle_answers_call_back (const CallLog *log, const Expectation *expected)
{
  const Event *outcome = find_invite_outcome (log);
  const gdouble asked = MIN (time_of (call_log_first (log, EVENT_SIP_REQUEST)),
      time_of (call_log_first (log, EVENT_START)));
  const Event *msd = call_log_after (log, EVENT_MSD, asked);

  /* 487 is the response to our own CANCEL. */
  if (outcome == NULL || outcome->sip_status == 487)
    return finding (
        OUTCOME_FAIL, "it does not answer our call-back; it must, by itself");
  if (outcome->sip_status >= 300)
    return finding (OUTCOME_FAIL,
        "our call-back is refused with %u; it must be answered",
        outcome->sip_status);
  if (asked == NEVER)
    return finding (OUTCOME_FAIL,
        "it answers our call-back, but the call ends before we can ask for an "
        "MSD");
  if (msd == NULL)
    return finding (OUTCOME_FAIL,
        "it answers our call-back, but sends no MSD when asked; it must");
  return finding (OUTCOME_PASS,
      "it answers our call-back after %.2f s, and an MSD comes %.2f s after "
      "our request",
      time_of (outcome), time_of (msd) - asked);
}

static Finding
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

static Finding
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

static Finding
psap_gives_up (const CallLog *log, const Expectation *expected)
{
  return unless_refused (log, check_feedback_ends (log));
}

static Finding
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

static Finding
psap_tolerates_refusal (const CallLog *log, const Expectation *expected)
{
  if (call_log_find (log, EVENT_SIP_ACK, FLAG_REFUSES) == NULL)
    return finding (OUTCOME_SKIP, "it asks for no update within 10 s");
  return unless_hung_up (
      log, finding (OUTCOME_PASS, "it keeps the call after our refusal"));
}

/* Each list ends with a row that has no name. */
static const Scenario psap_scenarios[] = {
  { "normal", "take the MSD and acknowledge it", "TS 26.267, 7.1",
      .rule = vehicle_stays_connected },
  { "pull", "send START at once", "TS 26.267, 4.3", vehicle_answers_start,
      .provocation = { .pulls = TRUE, .ack = ACK_NONE } },
  { "no-start", "never answer the push", "T5; " TIMERS,
      vehicle_gives_up_pushing, { 10, INJECT_SILENCE, .ack = ACK_NONE },
      .waives = "msd-received" },
  { "no-hlack", "send no higher-layer ACK", "T6; " TIMERS,
      vehicle_waits_for_hlack,
      .provocation = { 12, .ack = ACK_NONE, .then = THEN_NOTHING } },
  { "endless-nack", "send NACK without end, and one restart", "T7; " TIMERS,
      vehicle_keeps_sending,
      .provocation = { 25, INJECT_SCRIPT, "start*5 nack*12 start*5 nack*42",
          .ack = ACK_NONE } },
  { "resend", "ask for a second MSD", "EN 15722, at second hand; RFC 8147",
      vehicle_resends, .provocation = { 6, .then = THEN_REQUEST } },
  { "clear-down", "answer the MSD with clear-down", "EN 16062, at second hand",
      vehicle_hangs_up,
      .provocation = { .ack = ACK_NONE, .then = THEN_CLEAR_DOWN } },
  { "no-ack", "send no ack for the MSD in the INVITE", FALLBACK,
      vehicle_falls_back, { .ack = ACK_NONE }, .needs = LINE_NEXT_GENERATION },
  { "ack-false", "say that the MSD in the INVITE was not received", FALLBACK,
      vehicle_falls_back, { .ack = ACK_FALSE }, .needs = LINE_NEXT_GENERATION },
  { "busy-with-ack", "acknowledge the MSD, and refuse the call with 486",
      "RFC 8147", vehicle_confirms_refusal, { .ack = ACK_AND_BUSY },
      .needs = LINE_NEXT_GENERATION },
  { "call-back", "hang up, call back, and ask for an MSD",
      "Regulation (EU) 2017/79, at second hand; RFC 7090",
      vehicle_answers_call_back, { .calls_back = TRUE }, .needs = LINE_SIP },
  { 0 },
};

static const Scenario ivs_scenarios[] = {
  { "normal", "send the MSD", "TS 26.267, 7.1; RFC 8147",
      .rule = psap_acknowledges },
  { "silent", "send nothing", "T4; " TIMERS, psap_tolerates_silence,
      .provocation = { 7, INJECT_SILENCE, .in_band = TRUE } },
  { "never-completes", "send an MSD whose CRC never passes", "T8; " TIMERS,
      psap_gives_up, .provocation = { 24, INJECT_WRONG_CRC, .in_band = TRUE } },
  { "robust", "send in robust mode", "TS 26.267, 6.2.1", psap_acknowledges,
      .provocation = { .in_band = TRUE, .robust = TRUE } },
  { "bad-msd", "send bytes that are no MSD", "RFC 8147; TS 26.267, 6.1.4.3",
      psap_tolerates_bad_msd, .provocation = { .bad_msd = TRUE } },
  { "refuse-update", "refuse a request for a new MSD", "RFC 8147",
      psap_tolerates_refusal, { 10, .refuses_updates = TRUE },
      .needs = LINE_NEXT_GENERATION },
  { 0 },
};

static gboolean
add_named (GPtrArray *chosen, const gchar *name, gboolean by_psap,
    LineKind line, GError **error)
{
  g_autoptr (GString) known = g_string_new ("all");
  const gboolean all = g_str_equal (name, "all");

  for (const Scenario *row = by_psap ? psap_scenarios : ivs_scenarios;
       row->name != NULL; row++) {
    const gboolean named = g_str_equal (name, row->name);

    g_string_append_printf (known, ", %s", row->name);
    if (named && row->needs > line)
      return tool_usage_error (error, "the scenario %s needs %s", name,
          row->needs == LINE_SIP ? "calls over SIP" : "the MSD to go by SIP");
    if (named || (all && row->needs <= line))
      g_ptr_array_add (chosen, (gpointer) row);
    if (named)
      return TRUE;
  }
  return all ||
      tool_usage_error (
          error, "unknown scenario \"%s\"; use %s", name, known->str);
}

GPtrArray *
scenarios_choose (
    const gchar *names, gboolean by_psap, LineKind line, GError **error)
{
  g_autoptr (GPtrArray) chosen = g_ptr_array_new ();
  g_auto (GStrv) list = g_strsplit (*names != '\0' ? names : " ", ",", -1);

  for (gchar **name = list; *name != NULL; name++) {
    if (!add_named (chosen, g_strstrip (*name), by_psap, line, error))
      return NULL;
  }
  return g_steal_pointer (&chosen);
}
