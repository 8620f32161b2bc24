/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on whether each MSD that was due came. */
#include "checks/delivery-rules.h"

#include "checks/blame.h"
#include "checks/transfers.h"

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
  const gdouble received =
      MIN (time_of (in_band_msd_between (log, asked, limit)),
          time_of (call_log_after (log, EVENT_REPEAT, asked)));
  const gdouble asked_until =
      MAX (past_time_of (call_log_until (log, EVENT_NACK, limit)),
          past_time_of (
              call_log_until (log, EVENT_START, limit - MESSAGE_SECONDS / 2)));

  if (received < limit)
    return finding (OUTCOME_PASS,
        "an MSD comes %.2f s after the START at %.2f s", received - asked,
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
    return excuse_missing_sip (test,
        finding (call_log_end (log) > request->seconds + SIP_ANSWER_SECONDS
                ? OUTCOME_FAIL
                : OUTCOME_ERROR,
            "no MSD follows the request at %.2f s, and the call ends at %.2f s",
            request->seconds, call_log_end (log)));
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

const Rule delivery_rules[] = {
  { "msd-received", TYPE_APPROVAL, .of_call = rule_received,
      .party = PARTY_VEHICLE, .depends_on_timing = TRUE },
  { "start-answered", "TS 26.267, 5.2.5", .of_call = rule_start_answered,
      .party = PARTY_VEHICLE, .depends_on_timing = TRUE },
  { 0 },
};
