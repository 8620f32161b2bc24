/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on NG eCall's SIP messages. */
#include "checks/rule.h"

/* A request counts as unanswered if the call goes on for this long. */
#define ANSWER_SECONDS 3.0

static Finding
check_form (const Event *event, const gchar *what)
{
  return event->sip_error != NULL
      ? finding (OUTCOME_FAIL, "%s: %s", what, event->sip_error)
      : finding (OUTCOME_PASS,
            "%s has the headers, the part and the reference that it needs",
            what);
}

static Finding
rule_sip_msd (const CallLog *log, const Expectation *expected)
{
  const Event *msd = call_log_find (log, EVENT_MSD, FLAG_IN_INVITE);

  return msd != NULL ? check_form (msd, "the INVITE")
                     : finding (OUTCOME_SKIP, "there is no INVITE with an MSD");
}

/* Returns the status with which the answering point answered the INVITE, or 0.
 * Others, such as a challenge or a redirection, may come from a proxy. */
static guint
final_status (const CallLog *log)
{
  const GPtrArray *messages = call_log_all (log, EVENT_SIP_MESSAGE);

  for (guint i = 0; i < messages->len; i++) {
    const Event *message = messages->pdata[i];
    const guint status = message->sip_status;

    if (event_has (message, FLAG_IN_INVITE) &&
        (status / 100 == 2 || status == 486 || status == 600 || status == 603))
      return status;
  }
  return 0;
}

static Finding
rule_sip_ack (const CallLog *log, const Expectation *expected)
{
  const Event *msd = call_log_find (log, EVENT_MSD, FLAG_IN_INVITE),
              *ack = call_log_find (log, EVENT_SIP_ACK, FLAG_IN_INVITE);

  if (msd == NULL)
    return finding (OUTCOME_SKIP, "there is no INVITE with an MSD");
  if (ack == NULL && final_status (log) == 0)
    return finding (
        OUTCOME_SKIP, "the input has no final response of the answering point");
  if (ack == NULL)
    return finding (OUTCOME_FAIL,
        "the %u has no ack, as from an answering point without NG eCall; it "
        "must have one",
        final_status (log));
  if (msd->content_id != NULL && g_strcmp0 (msd->content_id, ack->sip_ref) != 0)
    return finding (OUTCOME_FAIL,
        "the ack's ref is \"%s\"; it must be the MSD's Content-ID, \"%s\"",
        ack->sip_ref != NULL ? ack->sip_ref : "", msd->content_id);
  if (!event_has (ack, FLAG_CONFIRMS) && !event_has (ack, FLAG_DENIES))
    return finding (OUTCOME_FAIL, "the ack lacks the attribute received");
  return check_form (ack, "the ack");
}

/* Returns a table from each ref to the last ack in an INFO that has it. */
static GHashTable *
index_acks (const CallLog *log)
{
  const GPtrArray *acks = call_log_all (log, EVENT_SIP_ACK);
  GHashTable *by_ref = g_hash_table_new (g_str_hash, g_str_equal);

  for (guint i = 0; i < acks->len; i++) {
    Event *ack = acks->pdata[i];

    if (event_has (ack, FLAG_IN_INFO) && ack->sip_ref != NULL)
      g_hash_table_insert (by_ref, (gpointer) ack->sip_ref, ack);
  }
  return by_ref;
}

/* @answer is the MSD or the refusal that follows @request, or NULL. */
static Finding
check_update (const CallLog *log, GHashTable *acks, const Event *request,
    const Event *answer)
{
  const gboolean went_on = call_log_after (log, EVENT_SIP_MESSAGE,
                               request->seconds + ANSWER_SECONDS) != NULL;

  if (request->sip_error != NULL)
    return check_form (request, "the request");
  if (event_has (request, FLAG_ASKS_FOR_DATA) &&
      !event_has (request, FLAG_NAMES_MSD))
    return finding (OUTCOME_SKIP, "the request is not for an MSD");
  if (answer == NULL)
    return went_on
        ? finding (OUTCOME_FAIL,
              "the request at %.2f s gets neither an MSD nor a refusal, though "
              "the call goes on for over %.0f s",
              request->seconds, ANSWER_SECONDS)
        : finding (OUTCOME_SKIP, "the input ends too soon after the request");
  if (answer->type != EVENT_MSD)
    return check_form (answer, "the refusal");

  const Event *ack = answer->content_id != NULL
      ? g_hash_table_lookup (acks, answer->content_id)
      : NULL;

  return ack != NULL && ack->seconds > answer->seconds
      ? finding (
            OUTCOME_FAIL, "the requested MSD gets an ack; it must get none")
      : check_form (answer, "the requested MSD");
}

static Finding
rule_sip_update (const CallLog *log, const Expectation *expected)
{
  g_autoptr (GHashTable) acks = index_acks (log);
  const Event *request = NULL;
  Finding sum = { 0 };

  for (guint i = 0; i < log->events->len; i++) {
    const Event *event = log->events->pdata[i];

    if (event_is (event, EVENT_SIP_REQUEST, FLAG_IN_INFO) && request == NULL) {
      request = event;
    } else if (event_is (event, EVENT_MSD, FLAG_IN_INFO) ||
        event_is (event, EVENT_SIP_ACK, FLAG_IN_INFO | FLAG_REFUSES)) {
      finding_add (&sum,
          request != NULL ? check_update (log, acks, request, event)
                          : check_form (event, "the INFO"));
      request = NULL;
    }
  }
  if (request != NULL)
    finding_add (&sum, check_update (log, acks, request, NULL));
  return finding_or_skip (sum, "there is no update by INFO");
}

const Rule sip_rules[] = {
  { "sip-msd", PARTY_VEHICLE, "RFC 8147", .of_call = rule_sip_msd },
  { "sip-ack", PARTY_PSAP, "RFC 8147", .of_call = rule_sip_ack },
  { "sip-update", PARTY_BOTH, "RFC 8147", .of_call = rule_sip_update },
  { 0 },
};
