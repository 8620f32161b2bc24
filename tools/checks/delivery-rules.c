/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on whether each MSD that was due came, and was acknowledged. */
#include "checks/blame.h"
#include "checks/delivery.h"
#include "checks/transfers.h"

#define CRC_BITS 28
/* The first redundancy version has this many parity bits beside the MSD's own,
 * and in fast mode its symbols take this long. */
#define PARITY_BITS 232
#define VERSION_DATA_SECONDS 0.92
/* TS 26.267, table 5: one ACK alone may be a misread NACK. */
#define NEEDED_ACKS 2

static gboolean
has_heard_vehicle (const CallLog *log)
{
  return log->live.has_far_rtp || call_log_first (log, EVENT_PUSH) != NULL ||
      call_log_first (log, EVENT_UPLINK_SYNC) != NULL ||
      call_log_first (log, EVENT_FRAGMENT) != NULL;
}

gboolean
has_heard_far_end (const CallLog *log)
{
  return log->live_test->at_psap
      ? has_heard_vehicle (log)
      : log->live.has_far_rtp || call_log_feedback_before (log, NEVER) != NULL;
}

/* Returns the first MSD that came in-band after @seconds, or NULL. */
static const Event *
in_band_msd_after (const CallLog *log, gdouble seconds, gdouble limit)
{
  const Event *msd = call_log_after (log, EVENT_MSD, seconds),
              *repeat = call_log_after (log, EVENT_REPEAT, seconds);

  while (time_of (msd) < limit && !event_has (msd, FLAG_IN_BAND))
    msd = call_log_after (log, EVENT_MSD, msd->seconds);
  msd = time_of (repeat) < time_of (msd) ? repeat : msd;
  return time_of (msd) < limit ? msd : NULL;
}

/* For a request that no signal follows. Its last message ends at @asked_until.
 */
static Finding
check_silence (const Test *test, const Event *start, gdouble asked_until)
{
  const CallLog *log = test->log;
  const guint n_starts = call_log_count (
      log, EVENT_START, start->seconds - MESSAGE_SECONDS / 2, asked_until);
  const gdouble due = start->seconds + NEEDED_STARTS * MESSAGE_SECONDS +
      reaction_limit (test) + PROOF_OF_SILENCE_SECONDS;

  if (!has_heard_vehicle (log))
    return finding (log->live_test != NULL ? OUTCOME_ERROR : OUTCOME_SKIP,
        "nothing of the vehicle is heard, before or after the START at %.2f s",
        start->seconds);
  if (log->audio[UPLINK].start > start->seconds)
    return finding (OUTCOME_SKIP,
        "the uplink's audio begins after the START at %.2f s", start->seconds);
  if (log->audio[UPLINK].end < due)
    return unanswered_at_end (test, "START", start->seconds);
  if (n_starts < NEEDED_STARTS)
    return finding (OUTCOME_SKIP,
        "the request at %.2f s has fewer than %d STARTs", start->seconds,
        NEEDED_STARTS);
  return excuse_hidden_signal (test,
      finding (OUTCOME_FAIL,
          "no sync frame follows the %u STARTs from %.2f s; one must", n_starts,
          start->seconds));
}

/* For a signal that gave no MSD and got no ACK. */
static Finding
check_undecoded_signal (
    const Test *test, const Event *start, gdouble asked_until, gdouble limit)
{
  const CallLog *log = test->log;
  const Transfer *transfer = transfer_until (test, limit);
  const gdouble end =
      MAX (past_time_of (call_log_until (log, EVENT_UPLINK_SYNC, limit)),
          past_time_of (call_log_until (log, EVENT_FRAGMENT, limit)));

  if (end < MIN (asked_until, log->audio[UPLINK].end) - PAUSE_SECONDS -
              reaction_limit (test) &&
      shows_feedback_before (log, start) &&
      (transfer == NULL || transfer->start < start->seconds ||
          !transfer_may_be_over (transfer, end)))
    return excuse_hidden_signal (test,
        finding (OUTCOME_FAIL,
            "its signal breaks off at %.2f s, though it is still asked for the "
            "MSD; it must go on",
            end));
  if (log->audio[UPLINK].end < MAX (end, asked_until) + PAUSE_SECONDS &&
      log->live.ending != ENDING_PLANNED)
    return unanswered_at_end (test, "START", start->seconds);
  return finding (
      test->is_lossy || log->is_mixed ? OUTCOME_SKIP : OUTCOME_ERROR,
      "it sends until %.2f s, but no CRC passes here. The log does not show "
      "whether that is due to the line, the code tables or the vehicle",
      end);
}

Finding
check_request (const Test *test, const Event *start)
{
  const CallLog *log = test->log;
  const gdouble asked = start->seconds,
                limit = time_of (request_after (log, asked));
  const Event *msd = in_band_msd_after (log, asked, limit);
  const gdouble asked_until =
      MAX (past_time_of (call_log_until (log, EVENT_NACK, limit)),
          past_time_of (
              call_log_until (log, EVENT_START, limit - MESSAGE_SECONDS / 2)));

  if (msd != NULL)
    return finding (OUTCOME_PASS,
        "an MSD comes %.2f s after the START at %.2f s", msd->seconds - asked,
        asked);
  if (time_of (acknowledgement_after (log, asked)) < limit)
    return finding (log->audio[UPLINK].start < asked &&
                shows_feedback_before (log, start) && !log->is_mixed &&
                !test->is_lossy
            ? OUTCOME_ERROR
            : OUTCOME_SKIP,
        "the request at %.2f s ends with an ACK, but its MSD cannot be read "
        "from this input",
        asked);
  if (call_log_count (log, EVENT_UPLINK_SYNC, asked, limit) +
          call_log_count (log, EVENT_FRAGMENT, asked, limit) ==
      0)
    return check_silence (test, start, asked_until);
  return check_undecoded_signal (test, start, asked_until, limit);
}

static Finding
check_requests (const Test *test)
{
  Finding sum = { 0 };

  for (const Event *start = request_after (test->log, -NEVER); start != NULL;
       start = request_after (test->log, start->seconds))
    finding_add (&sum, check_request (test, start));
  return sum;
}

static Finding
rule_start_answered (const Test *test)
{
  if (call_log_first (test->log, EVENT_MSD) == NULL)
    return finding (OUTCOME_SKIP, "there is no MSD at all");
  return finding_or_skip (check_requests (test), "there is no START");
}

gboolean
is_call_back_without_request (const CallLog *log)
{
  return call_log_find (log, EVENT_SIP_MESSAGE, FLAG_CALL_BACK) != NULL &&
      call_log_first (log, EVENT_SIP_REQUEST) == NULL &&
      call_log_first (log, EVENT_START) == NULL;
}

gboolean
lacks_msd (const CallLog *log)
{
  return call_log_first (log, EVENT_MSD) == NULL &&
      (acknowledgement_after (log, -NEVER) == NULL ||
          log->audio[UPLINK].start != NEVER);
}

/* Returns for how long the vehicle of a call over SIP could be heard. */
static gdouble
audible_seconds (const CallLog *log)
{
  const LiveRecord *live = &log->live;
  guint64 n_samples = G_MAXUINT64;

  if (live->ending != ENDING_UNKNOWN)
    return live->has_far_rtp ? live->end_seconds - live->connected_seconds : 0;
  for (guint i = 0; i < log->channels->len; i++) {
    const AudioChannel *channel = log->channels->pdata[i];

    n_samples = MIN (n_samples, channel->n_samples - channel->n_lost);
  }
  return log->channels->len >= 2 ? (gdouble) n_samples / ECALL_SAMPLE_RATE : 0;
}

/* For a call with no MSD and no in-band request. */
static Finding
explain_missing_msd (const Test *test)
{
  const CallLog *log = test->log;
  const Event *invite =
                  call_log_find (log, EVENT_SIP_MESSAGE, FLAG_BEGINS_CALL),
              *request = call_log_first (log, EVENT_SIP_REQUEST);

  if (request != NULL)
    return finding (call_log_end (log) > request->seconds + SIP_ANSWER_SECONDS
            ? OUTCOME_FAIL
            : OUTCOME_ERROR,
        "no MSD follows the request at %.2f s, and the call ends at %.2f s",
        request->seconds, call_log_end (log));
  if (call_log_first (log, EVENT_UPLINK_SYNC) != NULL ||
      call_log_first (log, EVENT_NACK) != NULL)
    return finding (
        OUTCOME_ERROR, "the vehicle sends, but no CRC passes in this input");
  if (call_log_first (log, EVENT_PUSH) != NULL)
    return finding (OUTCOME_ERROR,
        "the vehicle pushes, but no START asks it for the MSD in this input");
  if (invite != NULL && event_has (invite, FLAG_NEXT_GENERATION))
    return finding (OUTCOME_FAIL,
        "no MSD came, though the INVITE is that of an NG eCall; one must");
  if (invite != NULL && audible_seconds (log) >= T4_SECONDS)
    return excuse_hidden_signal (test,
        finding (OUTCOME_FAIL,
            "neither an MSD nor a push comes in %.1f s of audio; a vehicle "
            "that waits for START needs psap --mode pull",
            audible_seconds (log)));
  return finding (OUTCOME_ERROR, "no signal of a vehicle's modem was heard");
}

static Finding
rule_received (const Test *test)
{
  const CallLog *log = test->log;
  const Event *msd = call_log_first (log, EVENT_MSD);

  if (log->is_bare_msd)
    return finding (OUTCOME_PASS, "the MSD was given by itself");
  if (msd != NULL)
    return finding (OUTCOME_PASS, "an MSD came %s at %.2f s",
        event_has (msd, FLAG_BY_SIP) ? "by SIP" : "in-band", time_of (msd));
  if (is_call_back_without_request (log))
    return finding (OUTCOME_SKIP, "the call-back has no request for one");
  if (acknowledgement_after (log, -NEVER) != NULL)
    return finding (OUTCOME_SKIP,
        "the answering point acknowledged an MSD that cannot be read "
        "from this input");
  if (log->has_unread)
    return finding (OUTCOME_SKIP,
        "no MSD was found, but part of the input could not be read");
  if (log->live.ending == ENDING_BY_FAR_END && test->party == PARTY_VEHICLE &&
      log->live.connected_seconds != NEVER)
    return finding (OUTCOME_FAIL,
        "it hangs up at %.2f s, before any MSD has come; one must",
        log->live.end_seconds);
  return request_after (log, -NEVER) != NULL ? check_requests (test)
                                             : explain_missing_msd (test);
}

/* Returns how soon after the end of its sync frame an MSD can have been
 * decoded. A receiver that guesses the zeros at its end needs only as many of
 * the other bits as it has unknown ones. One that has sent no NACK has missed
 * the sync frame, and needs a whole version. */
static gdouble
shortest_reception (const Event *msd, gboolean has_nack)
{
  gsize n_digits = strlen (msd->msd_hex);

  while (n_digits > 0 && msd->msd_hex[n_digits - 1] == '0')
    n_digits--;

  const gdouble n_unknown = (gdouble) (4 * n_digits + CRC_BITS);

  if (!has_nack)
    return VERSION_SECONDS;
  return (event_has (msd, FLAG_ROBUST) ? 2 : 1) * VERSION_DATA_SECONDS *
      n_unknown / (n_unknown + PARITY_BITS);
}

/* The answering point's next request is at @end. */
static Finding
check_ack (const Test *test, const Event *msd, const Event *ack, gdouble end)
{
  const CallLog *log = test->log;
  const gdouble seconds = ack->seconds - MESSAGE_SECONDS - msd->seconds;
  const gboolean has_nack =
      call_log_count (log, EVENT_NACK, msd->seconds, ack->seconds) > 0;

  if (seconds < shortest_reception (msd, TRUE))
    return finding (OUTCOME_FAIL,
        "its ACK at %.2f s comes before our MSD can have arrived",
        ack->seconds);
  if (seconds < shortest_reception (msd, has_nack))
    return excuse_lost_frames (test,
        finding (OUTCOME_FAIL,
            "its ACK at %.2f s comes with no NACK before it, and before a "
            "whole "
            "version of our MSD can have arrived",
            ack->seconds));
  if (MAX (call_log_count (log, EVENT_ACK, msd->seconds, end),
          call_log_count (log, EVENT_HLACK, msd->seconds, end)) >= NEEDED_ACKS)
    return finding (OUTCOME_PASS, "it acknowledges the MSD in-band at %.2f s",
        ack->seconds);
  if (log->audio[DOWNLINK].end < ack->seconds + PROOF_OF_SILENCE_SECONDS)
    return finding (OUTCOME_ERROR, "the call ends after a single ACK");
  return excuse_lost_frames (test,
      finding (OUTCOME_FAIL,
          "it sends a single ACK, at %.2f s; a vehicle needs %d", ack->seconds,
          NEEDED_ACKS));
}

/* Returns when our modem's T7 next ran out between the two times, or NEVER. */
static gdouble
find_timeout (const CallLog *log, gdouble start, gdouble end)
{
  for (const Event *done = call_log_after (log, EVENT_DONE, start);
       time_of (done) < end;
       done = call_log_after (log, EVENT_DONE, done->seconds)) {
    if (event_has (done, FLAG_TIMED_OUT))
      return done->seconds;
  }
  return NEVER;
}

/* Judges the transfer in which our modem began to send @msd, and sets @end to
 * the time from which another may begin. */
static Finding
check_own_transfer (const Test *test, const Event *msd, gdouble *end)
{
  const CallLog *log = test->log;
  const Event *ack = acknowledgement_after (log, msd->seconds);
  const gdouble timeout = find_timeout (log, msd->seconds, time_of (ack));

  *end = timeout;
  if (time_of (ack) < timeout + MAX_ROUND_TRIP_SECONDS) {
    *end = time_of (request_after (log, ack->seconds));
    return check_ack (test, msd, ack, *end);
  }
  if (timeout == NEVER &&
      call_log_find (log, EVENT_HLACK, FLAG_CLEAR_DOWN) != NULL)
    return finding (OUTCOME_ERROR,
        "it sends clear-down with no ACK, which does not show whether it has "
        "our MSD");
  if (timeout == NEVER && log->live.ending != ENDING_PLANNED &&
      log->live.ending != ENDING_BY_FAR_END)
    return finding (OUTCOME_ERROR, "the call ends while we still send our MSD");
  return excuse_lost_frames (test,
      finding (OUTCOME_FAIL,
          "it does not acknowledge the MSD that we send from %.2f s; it must",
          msd->seconds));
}

/* For a call in which our modem sent no MSD, and none was confirmed by SIP. */
static Finding
explain_missing_ack (const Test *test)
{
  const CallLog *log = test->log;
  const LiveRecord *live = &log->live;
  const Event *ack = acknowledgement_after (log, -NEVER),
              *msd = call_log_first (log, EVENT_MSD);

  if (ack != NULL)
    return excuse_lost_frames (test,
        finding (OUTCOME_FAIL,
            "it sends ACK at %.2f s, though it has never asked for our MSD",
            ack->seconds));
  if (live->ending != ENDING_PLANNED && live->ending != ENDING_BY_FAR_END)
    return finding (OUTCOME_ERROR, "the call ends with no MSD acknowledged: %s",
        live->end_reason);
  if (msd != NULL && msd->msd == NULL)
    return finding (OUTCOME_ERROR, "our own MSD does not parse");
  if (msd == NULL && !has_heard_far_end (log))
    return finding (OUTCOME_ERROR, "nothing of the answering point was heard");

  const Finding found = finding (OUTCOME_FAIL,
      "it neither confirms an MSD by SIP nor asks for one with START; it must");

  return call_log_first (log, EVENT_PUSH) != NULL
      ? excuse_lost_frames (test, found)
      : found;
}

/* Returns an ack that confirms one of the call's MSDs by SIP, or NULL. */
static const Event *
find_confirmation (const CallLog *log)
{
  const GPtrArray *acks = call_log_all (log, EVENT_SIP_ACK),
                  *msds = call_log_all (log, EVENT_MSD);

  for (guint i = 0; i < acks->len; i++) {
    const Event *ack = acks->pdata[i];

    for (guint k = 0; event_has (ack, FLAG_CONFIRMS) && k < msds->len; k++) {
      const Event *msd = msds->pdata[k];

      if (ack->sip_ref != NULL &&
          g_strcmp0 (ack->sip_ref, msd->content_id) == 0)
        return ack;
    }
  }
  return NULL;
}

/* Returns the ack with received="false" for the call's last MSD, if that MSD
 * parses, or NULL. */
static const Event *
find_final_denial (const CallLog *log)
{
  const Event *msd = call_log_last (log, EVENT_MSD),
              *ack = call_log_last (log, EVENT_SIP_ACK);

  return msd != NULL && msd->msd != NULL && ack != NULL &&
          event_has (ack, FLAG_DENIES) && ack->sip_ref != NULL &&
          g_strcmp0 (ack->sip_ref, msd->content_id) == 0
      ? ack
      : NULL;
}

static Finding
blame_denial (const Event *denial)
{
  return finding (OUTCOME_FAIL,
      "its ack at %.2f s says received=\"false\" of an MSD that parses, and no "
      "other MSD follows",
      denial->seconds);
}

Finding
check_acknowledged (const Test *test)
{
  const CallLog *log = test->log;
  const Event *by_sip = find_confirmation (log),
              *denial = find_final_denial (log);
  Finding sum = { 0 };
  gdouble end = -NEVER;

  for (const Event *msd; (msd = in_band_msd_after (log, end, NEVER)) != NULL;)
    finding_add (&sum, check_own_transfer (test, msd, &end));
  if (denial != NULL)
    finding_add (&sum, blame_denial (denial));
  if (by_sip != NULL)
    finding_add (&sum,
        finding (OUTCOME_PASS, "it acknowledges the MSD by SIP at %.2f s",
            by_sip->seconds));
  if (sum.detail == NULL && is_call_back_without_request (log))
    return finding (OUTCOME_SKIP, "the call-back has no request for an MSD");
  /* RFC 8147, clause 6: an MSD that was asked for gets no ack. */
  if (sum.detail == NULL &&
      call_log_find (log, EVENT_SIP_MESSAGE, FLAG_CALL_BACK) != NULL &&
      call_log_first (log, EVENT_SIP_REQUEST) != NULL)
    return finding (OUTCOME_SKIP, "an MSD that was asked for needs no ack");
  return sum.detail != NULL ? sum : explain_missing_ack (test);
}

/* An in-band MSD in a recording need not have reached the answering point. */
static Finding
rule_acknowledged (const Test *test)
{
  const Event *denial = find_final_denial (test->log);

  if (test->party == PARTY_PSAP)
    return check_acknowledged (test);
  return denial != NULL ? blame_denial (denial)
                        : finding (OUTCOME_SKIP,
                              "only a call from ivs shows what was sent to it");
}

const Rule delivery_rules[] = {
  { "msd-received", TYPE_APPROVAL, .of_call = rule_received,
      .party = PARTY_VEHICLE, .depends_on_timing = TRUE },
  { "start-answered", "TS 26.267, 5.2.5", .of_call = rule_start_answered,
      .party = PARTY_VEHICLE, .depends_on_timing = TRUE },
  { "msd-acknowledged", "TS 26.267, 6.1.4.3; RFC 8147",
      .of_call = rule_acknowledged, .party = PARTY_PSAP,
      .depends_on_timing = TRUE },
  { 0 },
};
