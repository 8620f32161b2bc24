/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rule on whether the answering point acknowledges each MSD. */
#include "checks/ack-rules.h"

#include "checks/blame.h"
#include "checks/delivery-rules.h"
#include "checks/transfers.h"

#define CRC_BITS 28
/* The first redundancy version has this many parity bits beside the MSD's own,
 * and in fast mode its symbols take this long. */
#define PARITY_BITS 232
#define VERSION_DATA_SECONDS 0.92
#define CLEARS_DOWN \
  "it sends clear-down with no two ACKs before it, which does not show " \
  "whether it has our MSD"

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
            "whole version of our MSD can have arrived",
            ack->seconds));

  const Event *second = second_ack_after (log, msd->seconds);

  if (time_of (second) < end && event_has (second, FLAG_CLEAR_DOWN))
    return finding (OUTCOME_ERROR, CLEARS_DOWN);
  if (time_of (second) < end)
    return finding (OUTCOME_PASS, "it acknowledges the MSD in-band at %.2f s",
        ack->seconds);
  if (log->audio[DOWNLINK].end < ack->seconds + PROOF_OF_SILENCE_SECONDS)
    return finding (OUTCOME_ERROR, "the call ends after a single ACK");
  return excuse_lost_frames (test,
      finding (OUTCOME_FAIL,
          "it sends an ACK at %.2f s, but no two equal ones in a row; a "
          "vehicle needs two",
          ack->seconds));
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
    return finding (OUTCOME_ERROR, CLEARS_DOWN);
  if (timeout == NEVER && !was_watched_in_full (&log->live))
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
  if (!was_watched_in_full (live))
    return finding (OUTCOME_ERROR, "the call ends with no MSD acknowledged: %s",
        live->end_reason);
  if (msd != NULL && msd->msd == NULL)
    return finding (OUTCOME_ERROR, "our own MSD does not parse");
  if (msd == NULL && !has_heard_far_end (log))
    return finding (OUTCOME_ERROR, PSAP_NOT_HEARD);

  const Finding found = finding (OUTCOME_FAIL,
      "it neither confirms an MSD by SIP nor asks for one with START; it must");

  return call_log_first (log, EVENT_PUSH) != NULL
      ? excuse_lost_frames (test, found)
      : found;
}

static gboolean
refers_to (const Event *ack, const Event *msd)
{
  return ack->sip_ref != NULL && g_strcmp0 (ack->sip_ref, msd->content_id) == 0;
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
      if (refers_to (ack, msds->pdata[k]))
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
          event_has (ack, FLAG_DENIES) && refers_to (ack, msd)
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

  for (const Event *msd; (msd = in_band_msd_between (log, end, NEVER)) != NULL;)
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

const Rule ack_rules[] = {
  { "msd-acknowledged", "TS 26.267, 6.1.4.3; RFC 8147",
      .of_call = rule_acknowledged, .party = PARTY_PSAP,
      .depends_on_timing = TRUE },
  { 0 },
};
