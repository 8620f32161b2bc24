/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/invite-client.h"

#include "ua/dialog-requests.h"
#include "ua/server-transaction.h"
#include "ua/session-timer.h"

/* Provisional responses from any further far ends are ignored, with a warning.
 */
#define MAX_FORKS 16
#define MAX_OVERTAKERS 8
/* Each proxy on the way may ask for a longer session interval. */
#define MAX_INTERVAL_RETRIES 4

/* One far end that has responded. Its dialog belongs to the context. */
typedef struct {
  SipDialog *dialog;
  /* The CSeq of the INVITE, and the RSeq of the last reliable response, or 0.
   */
  guint32 cseq, rseq;
  /* The SDP of the last provisional response that had any, or NULL. */
  GBytes *early_answer;
} Fork;

struct InviteClient {
  SipContext *context;
  SipLeg *leg;
  SipNeighbour neighbour;
  /* It stays in the state OFFER_SENT. Each fork goes on from a copy. */
  OfferAnswer *offer_answer;
  /* The INVITE, without any headers for a session timer. */
  SipMessage *invite;
  GPtrArray *forks;
  /* The nta_incoming_t of each request that has come before its dialog. */
  GQueue overtakers;
  guint min_seconds, n_interval_retries;
  gboolean is_cancelled;
};

static void
fork_free (gpointer fork)
{
  g_clear_pointer (&((Fork *) fork)->early_answer, g_bytes_unref);
  g_free (fork);
}

void
invite_client_free (InviteClient *client)
{
  g_queue_clear_full (
      &client->overtakers, (GDestroyNotify) nta_incoming_destroy);
  g_ptr_array_unref (client->forks);
  sip_leg_free (client->leg);
  offer_answer_free (client->offer_answer);
  sip_message_free (client->invite);
  g_free (client);
}

static Fork *
find_fork (const InviteClient *client, const gchar *tag)
{
  for (guint i = 0; i < client->forks->len; i++) {
    Fork *fork = client->forks->pdata[i];
    if (sip_dialog_has_remote_tag (fork->dialog, tag))
      return fork;
  }
  return NULL;
}

/* Ends the early dialogs, apart from @kept and those of the INVITE with @cseq.
 */
static void
drop_forks (InviteClient *client, const Fork *kept, guint32 cseq)
{
  for (guint i = client->forks->len; i-- > 0;) {
    Fork *fork = client->forks->pdata[i];

    if (fork == kept || fork->cseq == cseq)
      continue;
    sip_dialog_handle (fork->dialog, INPUT_INVITE_FAILED);
    g_ptr_array_remove_index (client->forks, i);
  }
}

static Fork *
add_fork (InviteClient *client, const sip_t *sip)
{
  SipContext *context = client->context;
  nta_leg_t *nta =
      nta_leg_tcreate (context->stack->nta, NULL, NULL, SENDING_LEG_TAG,
          SIPTAG_CALL_ID (sip->sip_call_id), SIPTAG_FROM (sip->sip_from),
          SIPTAG_TO (sip->sip_to), SIPTAG_CSEQ (sip->sip_cseq), TAG_END ());

  if (nta == NULL)
    return NULL;

  Fork *fork = NEW (Fork,
      sip_dialog_new (context, nta, &client->neighbour,
          offer_answer_copy (client->offer_answer)),
      .cseq = sip->sip_cseq->cs_seq);

  fork->dialog->is_caller = fork->dialog->is_inviting = TRUE;
  /* This holds until a response has a Contact. */
  fork->dialog->leg->target = g_strdup (client->leg->target);
  g_ptr_array_add (client->forks, fork);
  if (client->is_cancelled)
    sip_dialog_handle (fork->dialog, INPUT_HANG_UP);
  return fork;
}

/* RFC 3261, clause 13.2.2.4: the 2xx sets the route anew. */
static Fork *
follow_fork (
    InviteClient *client, const SipResponse *response, const SipBody *body)
{
  const sip_t *sip = response->sip;

  drop_forks (client, NULL, sip->sip_cseq->cs_seq);

  Fork *fork = find_fork (client, sip->sip_to->a_tag);

  if (fork == NULL &&
      (response->status >= 200 || client->context->dialogs->len < MAX_FORKS))
    fork = add_fork (client, sip);
  if (fork == NULL)
    return NULL;

  SipLeg *leg = fork->dialog->leg;

  nta_leg_client_reroute (
      leg->nta, sip->sip_record_route, sip->sip_contact, TRUE);
  sip_route_choose (leg, &fork->dialog->neighbour);
  sip_dialog_learn_capabilities (fork->dialog, sip, body);
  return fork;
}

static void
on_prack_response (const SipResponse *response, gpointer user_data)
{
  SipDialog *dialog = user_data;

  sip_context_log (response->message, FALSE, dialog->context);
  if (dialog->state == DIALOG_EARLY)
    sip_dialog_warn_of_failure (dialog, response);
}

/* RFC 3262, clause 4: one that is repeated or out of order gets no PRACK. An
 * answer that we cannot use may be that of an announcement, so the call goes on
 * to see what the 2xx has. */
static void
take_reliable_response (Fork *fork, const sip_t *sip, const SipBody *body)
{
  SipDialog *dialog = fork->dialog;
  const guint32 rseq = (guint32) sip->sip_rseq->rs_response;

  if (fork->rseq != 0 && rseq != fork->rseq + 1)
    return;

  SipMessage *prack = sip_message_new (NULL, NULL, FALSE);

  fork->rseq = rseq;
  sip_message_add_header (prack, "RAck: %u %u INVITE", rseq, fork->cseq);
  sip_dialog_request (dialog, sip_method_prack, prack, on_prack_response);
  if (body->sdp == NULL ||
      offer_answer_state (dialog->offer_answer) != OFFER_SENT)
    return;

  g_autoptr (OfferAnswer) answered = offer_answer_copy (dialog->offer_answer);

  if (offer_answer_take_answer (answered, body->sdp, NULL)) {
    offer_answer_free (dialog->offer_answer);
    dialog->offer_answer = g_steal_pointer (&answered);
  }
}

static void
take_provisional_response (
    InviteClient *client, const SipResponse *response, const SipBody *body)
{
  const sip_t *sip = response->sip;

  if (response->status == 100 || sip->sip_to->a_tag == NULL)
    return;

  Fork *fork = follow_fork (client, response, body);

  if (fork == NULL) {
    sip_context_warn (client->context,
        "a %d is ignored, since the INVITE has over %d early dialogs",
        response->status, MAX_FORKS);
    return;
  }
  if (body->sdp != NULL) {
    g_clear_pointer (&fork->early_answer, g_bytes_unref);
    fork->early_answer = g_bytes_ref (body->sdp);
  }
  if (sip->sip_rseq != NULL && sip_has_feature (sip->sip_require, "100rel"))
    take_reliable_response (fork, sip, body);
}

/* sofia-sip itself sends ACK and BYE for the 2xx of any other fork. */
static void
take_success (
    InviteClient *client, const SipResponse *response, const SipBody *body)
{
  SipContext *context = client->context;
  Fork *fork = follow_fork (client, response, body);

  drop_forks (client, fork, 0);
  if (fork == NULL) {
    context->observer->on_end (context->user_data, "the 200 makes no dialog");
    return;
  }

  SipDialog *dialog = context->dialog = fork->dialog;
  const gboolean far_end_has_left = dialog->state == DIALOG_TERMINATED;

  dialog->is_inviting = FALSE;
  sip_leg_acknowledge (dialog->leg, response);
  sip_dialog_handle (dialog, INPUT_2XX_RECEIVED);
  context->observer->on_events (context->user_data, body->events, TRUE);
  if (far_end_has_left)
    context->observer->on_end (context->user_data, NULL);
  if (!sip_dialog_is_up (dialog))
    return;
  session_timer_take_response (dialog, response->sip);
  /* An answer in a reliable response is final. Any other is only a preview. */
  if (offer_answer_state (dialog->offer_answer) != OFFER_SENT ||
      sip_dialog_take_answer (dialog,
          body->sdp != NULL ? body->sdp : fork->early_answer, "the 200"))
    sip_dialog_apply_media (dialog);
}

static void on_response (const SipResponse *response, gpointer user_data);

static gboolean
send_invite (InviteClient *client)
{
  SipMessage *outgoing = sip_message_copy (client->invite);

  if (client->min_seconds > 0) {
    sip_message_add_header (
        outgoing, "Session-Expires: %u", client->min_seconds);
    sip_message_add_header (outgoing, "Min-SE: %u", client->min_seconds);
  }
  return sip_leg_request (
      client->leg, sip_method_invite, outgoing, on_response, client);
}

/* RFC 4028, clause 7.3. */
static gboolean
retry_with_longer_interval (InviteClient *client, const SipResponse *response)
{
  const sip_min_se_t *minimum = response->sip->sip_min_se;

  if (response->status != 422 || minimum == NULL ||
      minimum->min_delta <= client->min_seconds ||
      minimum->min_delta > G_MAXINT || client->is_cancelled ||
      client->n_interval_retries++ == MAX_INTERVAL_RETRIES)
    return FALSE;
  client->min_seconds = MAX ((guint) minimum->min_delta, MIN_SESSION_SECONDS);
  return send_invite (client);
}

/* Shows what a refusal says beyond its status. */
static void
warn_of_details (const SipContext *context, const SipResponse *response)
{
  const sip_t *sip = response->sip;
  g_autofree gchar *target =
      response->status / 100 == 3 && sip->sip_contact != NULL
      ? sip_url_text (sip->sip_contact->m_url)
      : NULL;

  if (target != NULL)
    sip_context_warn (context,
        "the %d points to %s, and we follow no redirection", response->status,
        target);
  if (sip->sip_warning != NULL && sip->sip_warning->w_text != NULL)
    sip_context_warn (context, "the %d has the Warning \"%.200s\"",
        response->status, sip->sip_warning->w_text);
  if (sip->sip_reason != NULL && sip->sip_reason->re_text != NULL)
    sip_context_warn (context, "the %d has the Reason %.200s", response->status,
        sip->sip_reason->re_text);
}

static void
take_failure (
    InviteClient *client, const SipResponse *response, const SipBody *body)
{
  const SipContext *context = client->context;
  g_autofree gchar *outcome = sip_describe_response (response, context->stack);

  drop_forks (client, NULL, 0);
  if (retry_with_longer_interval (client, response))
    return;
  warn_of_details (context, response);
  context->observer->on_events (context->user_data, body->events, TRUE);
  if (!client->is_cancelled && !nta_sip_is_internal (response->sip))
    context->observer->on_refused (context->user_data, outcome);
  context->observer->on_end (context->user_data, outcome);
}

/* A request from an unknown fork may have overtaken the response that makes its
 * dialog, so it waits for that. */
static gboolean
on_request (nta_incoming_t *request, const sip_t *sip, gpointer user_data)
{
  InviteClient *client = user_data;
  const Fork *fork = find_fork (client, sip->sip_from->a_tag);

  if (fork != NULL)
    dialog_requests_handle (fork->dialog, request, sip);
  else if (invite_client_is_pending (client) &&
      client->overtakers.length < MAX_OVERTAKERS)
    g_queue_push_tail (&client->overtakers, request);
  else
    return FALSE;
  return TRUE;
}

static void
release_overtakers (InviteClient *client)
{
  for (guint n_left = client->overtakers.length; n_left > 0; n_left--) {
    nta_incoming_t *request = g_queue_pop_head (&client->overtakers);
    g_autoptr (msg_t) message = nta_incoming_getrequest (request);

    if (!on_request (request, sip_object (message), client))
      sip_answer_by_default (request, sip_object (message), FALSE);
  }
}

static void
on_response (const SipResponse *response, gpointer user_data)
{
  InviteClient *client = user_data;
  g_auto (SipBody) body =
      sip_context_read (client->context, response->message, FALSE);

  if (response->status < 200)
    take_provisional_response (client, response, &body);
  else if (response->status < 300)
    take_success (client, response, &body);
  else
    take_failure (client, response, &body);
  release_overtakers (client);
}

static SipMessage *
write_invite (InviteClient *client, const Invitation *invitation)
{
  const SipContext *context = client->context;
  const gboolean is_next_generation = context->is_next_generation;
  g_autofree gchar *contact =
      sip_stack_contact_for (context->stack, &client->neighbour.hop);
  SipMessage *invite = sip_message_new (
      offer_answer_make_offer (client->offer_answer), invitation->msd, TRUE);

  sip_message_add_header (invite, "Contact: %s", contact);
  sip_message_add_capabilities (invite, CALLER_EXTENSIONS, is_next_generation);
  if (is_next_generation)
    sip_message_add_recv_info (invite, TRUE);
  if (invitation->is_call_back)
    sip_message_add_header (invite, "Priority: " CALL_BACK_PRIORITY);
  return invite;
}

InviteClient *
invite_client_new (SipContext *context, const Invitation *invitation)
{
  SipStack *stack = context->stack;
  const SipUri *callee = invitation->callee;
  const SipHop *hop = &invitation->neighbour.hop;
  Endpoint own = sip_stack_address_for (stack, &hop->endpoint);
  g_autofree gchar *from = stack->record != NULL
      ? g_strdup (stack->record)
      : sip_stack_contact_for (stack, &(SipHop){ .endpoint = hop->endpoint });
  g_autofree gchar *to = callee->user != NULL
      ? g_strdup_printf ("<sip:%s@%s%s>", callee->user, callee->host_port,
            text_matches (callee->uri, ";user=phone(;|$)") ? ";user=phone" : "")
      : g_strdup_printf ("<%s>", callee->uri);
  InviteClient *client =
      NEW (InviteClient, context, .neighbour = invitation->neighbour,
          .forks = g_ptr_array_new_with_free_func (fork_free));
  nta_leg_t *nta = nta_leg_tcreate (stack->nta, NULL, NULL, SENDING_LEG_TAG,
      SIPTAG_CALL_ID_STR (invitation->call_id), SIPTAG_FROM_STR (from),
      SIPTAG_TO_STR (to), TAG_END ());

  own.port = context->rtp_port;
  client->offer_answer =
      offer_answer_new (&own, &hop->endpoint, context->codecs);
  client->invite = write_invite (client, invitation);
  client->leg = sip_context_new_leg (context, nta);
  client->leg->target = g_strdup (callee->uri);
  sip_route_to_neighbour (client->leg, &client->neighbour);
  if (nta == NULL || nta_leg_tag (nta, NULL) == NULL || !send_invite (client)) {
    invite_client_free (client);
    return NULL;
  }
  context->stack_key = sip_stack_add_call (
      stack, invitation->call_id, nta_leg_get_tag (nta), on_request, client);
  return client;
}

void
invite_client_cancel (InviteClient *client)
{
  client->is_cancelled = TRUE;
  sip_leg_cancel_invite (client->leg);
}

gboolean
invite_client_is_pending (const InviteClient *client)
{
  return sip_leg_is_busy (client->leg);
}
