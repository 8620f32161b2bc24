/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on NG eCall's SIP messages. */
#include "checks/blame.h"

static Finding
check_form (const Event *event, const gchar *what)
{
  return event->sip_error != NULL
      ? finding (OUTCOME_FAIL, "%s: %s", what, event->sip_error)
      : finding (OUTCOME_PASS,
            "%s has the headers, the part and the reference that it needs",
            what);
}

/* Returns the first MSD in an INVITE from @index on among all MSDs, or NULL.
 * Moves @index past it. */
static const Event *
next_invite_msd (const CallLog *log, guint *index)
{
  const GPtrArray *msds = call_log_all (log, EVENT_MSD);

  while (*index < msds->len) {
    const Event *msd = msds->pdata[(*index)++];

    if (event_has (msd, FLAG_IN_INVITE))
      return msd;
  }
  return NULL;
}

static Finding
rule_sip_msd (const Test *test)
{
  Finding sum = { 0 };
  guint index = 0;

  for (const Event *msd; (msd = next_invite_msd (test->log, &index)) != NULL;)
    finding_add (&sum, check_form (msd, "the INVITE"));
  return finding_or_skip (sum, "there is no INVITE with an MSD");
}

/* Returns the first event of @type for which @fits holds, from @start on and
 * before @end, or NULL. */
static const Event *
find_between (const CallLog *log, EventType type,
    gboolean (*fits) (const Event *event), gdouble start, gdouble end)
{
  const GPtrArray *events = call_log_all (log, type);

  for (guint i = events_count_until (events, nextafter (start, -NEVER));
       i < events->len && time_of (events->pdata[i]) < end; i++) {
    if (fits (events->pdata[i]))
      return events->pdata[i];
  }
  return NULL;
}

static gboolean
is_in_invite (const Event *event)
{
  return event_has (event, FLAG_IN_INVITE);
}

/* Whether it is the answering point's own final response to an INVITE. Others,
 * such as a challenge or a redirection, may come from a proxy. */
static gboolean
is_own_response (const Event *message)
{
  const guint status = message->sip_status;

  return event_has (message, FLAG_IN_INVITE) &&
      (status / 100 == 2 || is_refusal_by_psap (status));
}

/* The next INVITE with an MSD is at @end. */
static Finding
check_invite_ack (const CallLog *log, const Event *msd, gdouble end)
{
  const Event *ack = find_between (
                  log, EVENT_SIP_ACK, is_in_invite, msd->seconds, end),
              *response = find_between (
                  log, EVENT_SIP_MESSAGE, is_own_response, msd->seconds, end);

  if (ack == NULL && response == NULL)
    return finding (OUTCOME_SKIP,
        "the input has no 2xx, 486, 600 or 603, and any other response may be "
        "a proxy's");
  if (ack == NULL)
    return finding (OUTCOME_FAIL,
        "the %u has no ack, as from an answering point without NG eCall; it "
        "must have one",
        response->sip_status);
  if (msd->content_id != NULL && g_strcmp0 (msd->content_id, ack->sip_ref) != 0)
    return finding (OUTCOME_FAIL,
        "the ack's ref is \"%s\"; it must be the MSD's Content-ID, \"%s\"",
        ack->sip_ref != NULL ? ack->sip_ref : "", msd->content_id);
  if (!event_has (ack, FLAG_CONFIRMS) && !event_has (ack, FLAG_DENIES))
    return finding (OUTCOME_FAIL, "the ack lacks the attribute received");
  return check_form (ack, "the ack");
}

static Finding
rule_sip_ack (const Test *test)
{
  Finding sum = { 0 };
  guint index = 0;

  for (const Event *msd = next_invite_msd (test->log, &index), *next;
       msd != NULL; msd = next) {
    next = next_invite_msd (test->log, &index);
    finding_add (&sum, check_invite_ack (test->log, msd, time_of (next)));
  }
  return finding_or_skip (sum, "there is no INVITE with an MSD");
}

/* The state of a walk through the INFO requests of a call. */
typedef struct {
  const Test *test;
  gdouble call_end;
  /* The input has the call from its INVITE on, and so has every request. */
  gboolean is_whole;
  /* Maps each ref to the last ack in an INFO that has it. */
  GHashTable *acks;
  /* The requests that have no answer yet, the oldest first. */
  GQueue open;
  /* The MSD or refusal that came last, or NULL. */
  const Event *last_answer;
  Finding sum;
} Updates;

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

/* The rule covers both sides, of which one may be our own. */
static void
note (Updates *updates, Party party, Finding found)
{
  if (updates->test->party & party)
    finding_add (&updates->sum, found);
  else
    g_free (found.detail);
}

static gboolean
may_be_from_proxy (guint status)
{
  return status == 401 || status == 407 || status == 408 || status == 502 ||
      status == 503 || status == 504;
}

/* An INFO comes twice if a proxy has asked for credentials. @last may be NULL.
 */
static gboolean
is_sent_again (const Event *event, const Event *last)
{
  return last != NULL && last->content_id != NULL &&
      event->seconds < last->seconds + SIP_ANSWER_SECONDS &&
      g_strcmp0 (last->content_id, event->content_id) == 0 &&
      g_strcmp0 (last->msd_hex, event->msd_hex) == 0;
}

static gboolean
is_info_rejected (const Event *message)
{
  return event_has (message, FLAG_IN_INFO) && message->sip_status >= 300;
}

/* Judges an INFO with @event, which should have had @answer and did not. */
static Finding
check_unanswered (const Updates *updates, const Event *event, const gchar *what,
    const gchar *answer)
{
  const Test *test = updates->test;
  const gdouble due = event->seconds + SIP_ANSWER_SECONDS;
  const Event *response = find_between (
      test->log, EVENT_SIP_MESSAGE, is_info_rejected, event->seconds, due);

  if (response != NULL && may_be_from_proxy (response->sip_status))
    return finding (test->log->live_test != NULL ? OUTCOME_ERROR : OUTCOME_SKIP,
        "the %s at %.2f s gets %u, so it may not have arrived", what,
        event->seconds, response->sip_status);
  if (response != NULL)
    return finding (OUTCOME_FAIL, "the %s at %.2f s is rejected with %u", what,
        event->seconds, response->sip_status);
  if (updates->call_end <= due)
    return unanswered_at_end (test, what, event->seconds);
  return excuse_disturbance (test,
      excuse_missing_sip (test,
          finding (OUTCOME_FAIL,
              "the %s at %.2f s gets %s, though the call goes on for "
              "over %.0f s",
              what, event->seconds, answer, SIP_ANSWER_SECONDS)));
}

/* Gives up the open requests from before @seconds. */
static void
close_requests (Updates *updates, gdouble seconds)
{
  while (time_of (g_queue_peek_head (&updates->open)) < seconds) {
    const Event *request = g_queue_pop_head (&updates->open);

    note (updates, PARTY_VEHICLE,
        event_has (request, FLAG_ASKS_FOR_DATA) &&
                !event_has (request, FLAG_NAMES_MSD)
            ? finding (OUTCOME_SKIP, "the request is not for an MSD")
            : check_unanswered (
                  updates, request, "request", "neither an MSD nor a refusal"));
  }
}

/* An answer that comes late counts, unless the answering point has asked again
 * by then. */
static void
take_request (Updates *updates, const Event *request)
{
  close_requests (updates, request->seconds - SIP_ANSWER_SECONDS);
  if (request->sip_error != NULL)
    note (updates, PARTY_PSAP, check_form (request, "the request"));
  if (!is_sent_again (request, g_queue_peek_tail (&updates->open)))
    g_queue_push_tail (&updates->open, (gpointer) request);
}

/* RFC 8147, clause 6: an MSD that was asked for gets no ack, and any other
 * must. */
static Finding
check_info_ack (
    const Updates *updates, const Event *msd, gboolean was_asked_for)
{
  const Event *ack = msd->content_id != NULL
      ? g_hash_table_lookup (updates->acks, msd->content_id)
      : NULL;
  const gboolean has_ack = ack != NULL && ack->seconds >= msd->seconds;

  if (was_asked_for)
    return has_ack
        ? finding (
              OUTCOME_FAIL, "the requested MSD gets an ack; it must get none")
        : finding (OUTCOME_PASS, "the requested MSD rightly gets no ack");
  if (has_ack)
    return check_form (ack, "the ack");
  if (!updates->is_whole || msd->content_id == NULL)
    return finding (OUTCOME_SKIP,
        "the input does not show whether the MSD at %.2f s was due an ack",
        msd->seconds);
  return check_unanswered (updates, msd, "unrequested MSD", "no ack");
}

static void
take_answer (Updates *updates, const Event *answer)
{
  if (updates->open.length == 0 && is_sent_again (answer, updates->last_answer))
    return;

  const Event *request = g_queue_pop_head (&updates->open);

  updates->last_answer = answer;
  note (updates, PARTY_VEHICLE,
      check_form (answer,
          answer->type != EVENT_MSD ? "the refusal"
              : request != NULL     ? "the requested MSD"
                                    : "the INFO"));
  if (request != NULL)
    note (updates, PARTY_PSAP, check_form (request, "the request"));
  if (answer->type == EVENT_MSD)
    note (
        updates, PARTY_PSAP, check_info_ack (updates, answer, request != NULL));
}

static Finding
rule_sip_update (const Test *test)
{
  const CallLog *log = test->log;
  g_autoptr (GHashTable) acks = index_acks (log);
  Updates updates = { test, call_log_end (log),
    call_log_find (log, EVENT_SIP_MESSAGE, FLAG_BEGINS_CALL) != NULL,
    .acks = acks };

  for (guint i = 0; i < log->events->len; i++) {
    const Event *event = log->events->pdata[i];

    if (event_is (event, EVENT_SIP_REQUEST, FLAG_IN_INFO))
      take_request (&updates, event);
    else if (event_is (event, EVENT_MSD, FLAG_IN_INFO) ||
        event_is (event, EVENT_SIP_ACK, FLAG_IN_INFO | FLAG_REFUSES))
      take_answer (&updates, event);
  }
  close_requests (&updates, NEVER);
  return finding_or_skip (updates.sum, "there is no update by INFO");
}

const Rule sip_rules[] = {
  { "sip-msd", "RFC 8147", .of_call = rule_sip_msd, .party = PARTY_VEHICLE },
  { "sip-ack", "RFC 8147", .of_call = rule_sip_ack, .party = PARTY_PSAP },
  { "sip-update", "RFC 8147", .of_call = rule_sip_update, .party = PARTY_BOTH },
  { 0 },
};
