/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/invite-server.h"

#include "ua/session-timer.h"

/* RFC 3261, clause 17.2.1. */
#define TRYING_MS 200
/* We answer after this long even if the caller's preconditions are not met,
 * since it is an emergency call. */
#define PRECONDITION_SECONDS 10

typedef enum {
  /* Its MSD is being stored. */
  INVITE_STORING,
  /* Our reliable 183 has gone out with the answer (RFC 3262). */
  INVITE_AWAITS_PRACK,
  INVITE_AWAITS_PRECONDITIONS,
  /* The final response has gone out. */
  INVITE_AWAITS_ACK,
  INVITE_DONE
} InviteState;

struct InviteServer {
  SipDialog *dialog;
  ServerTransaction *transaction;
  InviteState state;
  gboolean is_first;
  /* This is set until the storage has reported, even if the INVITE has been
   * cancelled meanwhile. */
  gboolean is_storing;
  /* The ack for its MSD, or NULL. */
  Attachment *ack;
  nta_reliable_t *progress;
  guint timer;
  /* Its offer waits for our answer, or the offer in our 2xx for the ACK's. */
  gboolean owes_answer, awaits_answer;
  gboolean has_waited_enough;
};

void
invite_server_free (InviteServer *server)
{
  g_clear_handle_id (&server->timer, g_source_remove);
  g_clear_pointer (&server->progress, nta_reliable_destroy);
  g_clear_pointer (&server->ack, attachment_free);
  server_transaction_free (server->transaction);
  g_free (server);
}

static void
enter (InviteServer *server, InviteState state)
{
  server->state = state;
  server->dialog->is_invited = state < INVITE_AWAITS_ACK;
  if (state >= INVITE_AWAITS_ACK)
    g_clear_handle_id (&server->timer, g_source_remove);
}

/* The call ends if it was the first INVITE. */
static void
refuse (InviteServer *server)
{
  SipDialog *dialog = server->dialog;
  const SipContext *context = dialog->context;
  const GError *refusal = server->transaction->refusal;
  const gboolean ends_call = server->is_first && sip_dialog_is_up (dialog);

  enter (server, INVITE_AWAITS_ACK);
  if (server->owes_answer)
    offer_answer_roll_back (dialog->offer_answer);
  if (server->is_first || refusal->code == 487)
    server_transaction_refuse (server->transaction, server->ack);
  else
    server_transaction_refuse_in_call (server->transaction, server->ack);
  if (server->is_first)
    sip_dialog_handle (dialog, INPUT_INVITE_FAILED);
  if (!ends_call)
    return;

  g_autofree gchar *status = sip_explain_refusal (refusal),
                   *cause = tool_printable (refusal->message);
  g_autofree gchar *reason = refusal->code == 487
      ? g_strdup (cause)
      : g_strdup_printf ("refused with %d, since %s", refusal->code, cause);

  if (refusal->code != 487)
    context->observer->on_refused (context->user_data, status);
  context->observer->on_end (context->user_data, reason);
}

void
invite_server_abandon (InviteServer *server, gint status, const gchar *cause)
{
  if (server->state >= INVITE_AWAITS_ACK)
    return;
  g_clear_error (&server->transaction->refusal);
  g_set_error_literal (
      &server->transaction->refusal, SIP_REFUSAL, status, cause);
  refuse (server);
}

static gboolean
requires_preconditions (const sip_t *sip)
{
  return sip_has_feature (sip->sip_require, "precondition");
}

static void
accept_invite (InviteServer *server)
{
  SipDialog *dialog = server->dialog;
  ServerTransaction *transaction = server->transaction;

  server->awaits_answer = transaction->body.sdp == NULL;

  const gchar *sdp = server->owes_answer
      ? offer_answer_make_answer (dialog->offer_answer)
      : server->awaits_answer ? offer_answer_make_offer (dialog->offer_answer)
                              : NULL;
  g_autoptr (SipMessage) outgoing =
      sip_dialog_new_acceptance (dialog, transaction->sip, sdp, server->ack);

  enter (server, INVITE_AWAITS_ACK);
  server->owes_answer = FALSE;
  if (!server->is_first) {
    sip_dialog_learn_capabilities (
        dialog, transaction->sip, &transaction->body);
    sip_dialog_refresh_target (dialog, transaction->sip, transaction->nta);
  }
  session_timer_answer (dialog, transaction->sip, outgoing);
  server_transaction_reply (transaction, 200, outgoing);
  sip_dialog_handle (dialog, INPUT_2XX_SENT);
  if (!server->awaits_answer)
    sip_dialog_apply_media (dialog);
}

/* RFC 3262, clause 3: no 2xx may go out before the PRACK. */
void
invite_server_proceed (InviteServer *server)
{
  const SipDialog *dialog = server->dialog;

  if (server->state != INVITE_AWAITS_PRECONDITIONS)
    return;
  if (offer_answer_has_unmet_preconditions (dialog->offer_answer)) {
    if (!server->has_waited_enough)
      return;
    sip_context_warn (dialog->context,
        "the far end has not met its preconditions within %d s; we answer all "
        "the same",
        PRECONDITION_SECONDS);
  }
  accept_invite (server);
}

static gboolean
on_waited_enough (gpointer user_data)
{
  InviteServer *server = user_data;

  server->timer = 0;
  server->has_waited_enough = TRUE;
  invite_server_proceed (server);
  return G_SOURCE_REMOVE;
}

/* A PRACK that matches must get a 2xx, even if its offer is of no use. */
static void
answer_prack (SipDialog *dialog, nta_incoming_t *request)
{
  g_autoptr (ServerTransaction) prack =
      server_transaction_new (dialog->context, request);
  const gboolean takes_offer = prack->body.sdp != NULL &&
      offer_answer_take_offer (
          dialog->offer_answer, prack->body.sdp, &prack->refusal);
  g_autoptr (SipMessage) outgoing = sip_message_new (
      takes_offer ? offer_answer_make_answer (dialog->offer_answer) : NULL,
      NULL, FALSE);

  if (prack->refusal != NULL)
    sip_context_warn (dialog->context,
        "the offer in its PRACK gets no answer, since %s",
        prack->refusal->message);
  sip_dialog_learn_capabilities (dialog, prack->sip, &prack->body);
  if (dialog->context->is_next_generation &&
      sip_has_header (prack->sip, "Recv-Info"))
    sip_message_add_recv_info (outgoing, TRUE);
  server_transaction_reply (prack, 200, outgoing);
}

/* @request is NULL if no PRACK can come any more. */
static int
on_prack (void *user_data, nta_reliable_t *progress, nta_incoming_t *request,
    const sip_t *sip)
{
  InviteServer *server = user_data;

  g_clear_pointer (&server->progress, nta_reliable_destroy);
  if (request == NULL)
    return 0;
  answer_prack (server->dialog, request);
  if (server->state == INVITE_AWAITS_PRACK)
    enter (server, INVITE_AWAITS_PRECONDITIONS);
  invite_server_proceed (server);
  return 0;
}

/* RFC 3312, clause 6. */
static void
send_progress (InviteServer *server)
{
  SipDialog *dialog = server->dialog;
  ServerTransaction *transaction = server->transaction;
  g_autoptr (SipMessage) outgoing = sip_dialog_new_acceptance (dialog,
      transaction->sip, offer_answer_make_answer (dialog->offer_answer), NULL);

  sip_message_add_header (outgoing, "Require: precondition");

  g_autoptr (msg_t) response =
      sip_build_response (transaction->nta, 183, outgoing);

  enter (server, INVITE_AWAITS_PRACK);
  server->owes_answer = FALSE;
  server->timer =
      g_timeout_add (1000 * PRECONDITION_SECONDS, on_waited_enough, server);
  server->progress = nta_reliable_mreply (
      transaction->nta, on_prack, server, msg_ref_create (response));
  if (server->progress == NULL)
    invite_server_abandon (server, 500, "our 183 could not be sent");
  else
    sip_context_log (response, TRUE, dialog->context);
}

static void
on_stored (gboolean is_stored, gpointer user_data)
{
  InviteServer *server = user_data;
  ServerTransaction *transaction = server->transaction;
  const SipContext *context = transaction->context;
  const sip_t *sip = transaction->sip;
  g_autoptr (GError) refusal = NULL;

  server->is_storing = FALSE;
  if (server->state != INVITE_STORING)
    return;
  g_clear_handle_id (&server->timer, g_source_remove);
  server->ack = context->observer->acknowledge (
      context->user_data, transaction->body.events, is_stored, &refusal);
  if (refusal != NULL)
    invite_server_abandon (server, refusal->code, refusal->message);
  else if (transaction->refusal != NULL)
    refuse (server);
  else if (server->is_first &&
      offer_answer_has_unmet_preconditions (server->dialog->offer_answer) &&
      (sip_has_feature (sip->sip_supported, "100rel") ||
          sip_has_feature (sip->sip_require, "100rel")))
    send_progress (server);
  else
    accept_invite (server);
}

static gboolean
send_trying (gpointer user_data)
{
  InviteServer *server = user_data;

  server->timer = 0;
  server_transaction_reply (server->transaction, 100, NULL);
  return G_SOURCE_REMOVE;
}

static void
take_ack (InviteServer *server, const SipBody *body)
{
  SipDialog *dialog = server->dialog;

  enter (server, INVITE_DONE);
  sip_dialog_handle (dialog, INPUT_ACK_WAIT_OVER);
  if (server->awaits_answer && sip_dialog_is_up (dialog) &&
      sip_dialog_take_answer (dialog, body->sdp, "the ACK"))
    sip_dialog_apply_media (dialog);
}

/* RFC 3261, clause 13.3.1.4, would have us hang up. The observer does that only
 * if no RTP comes either. */
static void
give_up_on_ack (InviteServer *server)
{
  SipDialog *dialog = server->dialog;
  const SipContext *context = dialog->context;

  enter (server, INVITE_DONE);
  if (server->awaits_answer)
    offer_answer_roll_back (dialog->offer_answer);
  sip_dialog_handle (dialog, INPUT_ACK_WAIT_OVER);
  if (server->transaction->refusal != NULL || !sip_dialog_is_up (dialog))
    return;
  if (offer_answer_media (dialog->offer_answer) == NULL)
    context->observer->on_end (
        context->user_data, "no ACK came, so our offer has no answer");
  else
    context->observer->on_dialog_lost (context->user_data, "no ACK came");
}

/* @sip is NULL after a timeout. */
static int
on_ack_or_cancel (void *user_data, nta_incoming_t *invite, const sip_t *sip)
{
  InviteServer *server = user_data;
  g_autoptr (msg_t) message =
      sip != NULL ? nta_incoming_getrequest_ackcancel (invite) : NULL;
  g_auto (SipBody) body =
      sip_context_read (server->dialog->context, message, FALSE);

  if (sip != NULL && sip->sip_request->rq_method == sip_method_cancel)
    invite_server_abandon (server, 487, "the far end cancelled the call");
  else if (server->state == INVITE_AWAITS_PRACK && sip == NULL)
    invite_server_abandon (server, 504, "no PRACK came for our 183");
  else if (server->state == INVITE_AWAITS_ACK && sip == NULL)
    give_up_on_ack (server);
  else if (server->state == INVITE_AWAITS_ACK)
    take_ack (server, &body);
  return 0;
}

/* RFC 3261, clause 14.2. An INVITE may overtake the ACK for the last one, which
 * matters only if that ACK is to bring an answer. */
static gboolean
check_no_invite_pending (const SipDialog *dialog, GError **error)
{
  const InviteServer *last = dialog->invite;

  if (dialog->is_inviting)
    return SIP_REFUSE (error, 491, "our own INVITE has no final response yet");
  if (last != NULL && (last->state < INVITE_AWAITS_ACK || last->is_storing))
    return SIP_REFUSE (error, 500, "its last INVITE has no final response yet");
  return offer_answer_check_no_offer_open (dialog->offer_answer, error);
}

void
invite_server_start (SipDialog *dialog, ServerTransaction *transaction)
{
  const gboolean is_first = dialog->invite == NULL && !dialog->is_caller;
  GBytes *offer = transaction->body.sdp;

  if (!check_no_invite_pending (dialog, &transaction->refusal)) {
    server_transaction_refuse_in_call (transaction, NULL);
    server_transaction_free (transaction);
    return;
  }
  if (!is_first)
    sip_dialog_handle (dialog, INPUT_ACK_WAIT_OVER);
  g_clear_pointer (&dialog->invite, invite_server_free);

  InviteServer *server = dialog->invite = NEW (InviteServer, dialog,
      transaction, .is_first = is_first, .is_storing = TRUE);

  enter (server, INVITE_STORING);
  /* Preconditions that are only supported would delay an emergency call for
   * nothing. */
  if (requires_preconditions (transaction->sip))
    offer_answer_use_preconditions (dialog->offer_answer);
  if (dialog->context->rtp_port == 0)
    g_set_error (
        &transaction->refusal, SIP_REFUSAL, 503, "no port for RTP is free");
  else if (offer != NULL)
    server->owes_answer = offer_answer_take_offer (
        dialog->offer_answer, offer, &transaction->refusal);
  nta_incoming_bind (transaction->nta, on_ack_or_cancel, server);
  server->timer = g_timeout_add (TRYING_MS, send_trying, server);
  server_transaction_await_storage (transaction, on_stored, server);
}

gboolean
invite_server_awaits_refusal_ack (const InviteServer *server)
{
  return server->state == INVITE_AWAITS_ACK &&
      server->transaction->refusal != NULL;
}
