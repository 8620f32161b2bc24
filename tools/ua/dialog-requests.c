/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/dialog-requests.h"

#include "ua/invite-server.h"
#include "ua/session-timer.h"

/* Each request is logged, so a call's memory and its stored files need a limit.
 */
#define MAX_REQUESTS 1000

typedef struct {
  SipDialog *dialog;
  ServerTransaction *transaction;
} PendingInfo;

static void
on_info_stored (gboolean is_stored, gpointer user_data)
{
  g_autofree PendingInfo *info = user_data;
  g_autoptr (ServerTransaction) transaction = info->transaction;
  SipDialog *dialog = info->dialog;
  SipContext *context = dialog->context;

  if (!is_stored)
    g_set_error (
        &transaction->refusal, SIP_REFUSAL, 500, "the MSD could not be stored");
  if (transaction->refusal != NULL)
    server_transaction_refuse (transaction, NULL);
  else
    server_transaction_reply (transaction, 200, NULL);
  if (!sip_dialog_is_up (dialog))
    return;
  /* Any answer must go to this one of several early dialogs. */
  context->dialog = dialog;
  sip_dialog_learn_capabilities (dialog, transaction->sip, &transaction->body);
  context->observer->on_events (
      context->user_data, transaction->body.events, is_stored);
}

/* RFC 6086, clause 4.2.2. A part of RFC 8147 is taken under any package, since
 * an MSD must not be lost to a wrong header. */
static gboolean
check_info (const ServerTransaction *transaction, GError **error)
{
  const SipBody *body = &transaction->body;

  if (body->events->len == 0 &&
      sip_has_header (transaction->sip, "Info-Package") &&
      !sip_names_msd_package (transaction->sip, "Info-Package"))
    return SIP_REFUSE (error, 469, "we do not know its Info Package");
  return body->fault == NULL ||
      SIP_REFUSE (error, 400, "%s", body->fault->message);
}

/* RFC 3311, clause 5.2. */
static void
answer_update (SipDialog *dialog, ServerTransaction *transaction)
{
  const gboolean has_offer = transaction->body.sdp != NULL;
  g_autoptr (SipMessage) outgoing = sip_dialog_new_acceptance (dialog,
      transaction->sip,
      has_offer ? offer_answer_make_answer (dialog->offer_answer) : NULL, NULL);

  sip_dialog_learn_capabilities (dialog, transaction->sip, &transaction->body);
  sip_dialog_refresh_target (dialog, transaction->sip, transaction->nta);
  session_timer_answer (dialog, transaction->sip, outgoing);
  server_transaction_reply (transaction, 200, outgoing);
  if (has_offer)
    sip_dialog_apply_media (dialog);
  if (dialog->invite != NULL)
    invite_server_proceed (dialog->invite);
}

/* The end of one early dialog of our INVITE is not the end of the call. */
static void
answer_bye (SipDialog *dialog, ServerTransaction *transaction)
{
  const SipContext *context = dialog->context;
  const gboolean ends_call = sip_dialog_is_up (dialog) &&
      !(dialog->is_caller && dialog->state == DIALOG_EARLY);

  server_transaction_reply (transaction, 200, NULL);
  sip_dialog_handle (dialog, INPUT_BYE_RECEIVED);
  if (dialog->invite != NULL)
    invite_server_abandon (dialog->invite, 487, "the far end hung up");
  if (ends_call)
    context->observer->on_end (context->user_data, NULL);
}

/* An UPDATE that passes has had its offer taken. */
static gboolean
admit (SipDialog *dialog, ServerTransaction *transaction)
{
  GError **refusal = &transaction->refusal;
  const sip_method_t method = transaction->sip->sip_request->rq_method;

  /* RFC 3261, clause 12.2.2. */
  if (transaction->sip->sip_cseq->cs_seq < dialog->remote_cseq)
    return SIP_REFUSE (
        refusal, 500, "its CSeq is below that of an earlier request");
  if (method == sip_method_bye)
    return TRUE;
  if (!sip_check_request (transaction->nta, refusal))
    return FALSE;
  if (!sip_dialog_is_up (dialog))
    return SIP_REFUSE (refusal, 481, "the call is over");
  switch (method) {
    case sip_method_invite:
      return TRUE;
    case sip_method_info:
      return check_info (transaction, refusal);
    case sip_method_update:
      return transaction->body.sdp == NULL ||
          offer_answer_take_offer (
              dialog->offer_answer, transaction->body.sdp, refusal);
    default:
      return SIP_REFUSE (refusal, 481, "it matches no transaction");
  }
}

static gboolean
is_within_limit (SipContext *context, sip_method_t method)
{
  if (method == sip_method_bye || ++context->n_requests <= MAX_REQUESTS)
    return TRUE;
  if (context->n_requests == MAX_REQUESTS + 1)
    sip_context_warn (context,
        "the far end has sent %d requests; we refuse all further ones but BYE",
        MAX_REQUESTS);
  return FALSE;
}

void
dialog_requests_handle (
    SipDialog *dialog, nta_incoming_t *request, const sip_t *sip)
{
  const sip_method_t method = sip->sip_request->rq_method;

  if (method == sip_method_options ||
      (dialog->state == DIALOG_TERMINATED && method == sip_method_bye)) {
    sip_answer_by_default (request, sip, sip_dialog_is_up (dialog));
    return;
  }
  if (!is_within_limit (dialog->context, method)) {
    sip_refuse_unread (request, sip, "the call has had too many requests");
    return;
  }

  g_autoptr (ServerTransaction) transaction =
      server_transaction_new (dialog->context, request);
  const gboolean is_admitted = admit (dialog, transaction);

  dialog->remote_cseq = MAX (dialog->remote_cseq, sip->sip_cseq->cs_seq);
  if (!is_admitted) {
    server_transaction_refuse_in_call (transaction, NULL);
  } else if (method == sip_method_bye) {
    answer_bye (dialog, transaction);
  } else if (method == sip_method_update) {
    answer_update (dialog, transaction);
  } else if (method == sip_method_invite) {
    invite_server_start (dialog, g_steal_pointer (&transaction));
  } else {
    PendingInfo *info =
        NEW (PendingInfo, dialog, g_steal_pointer (&transaction));

    server_transaction_await_storage (info->transaction, on_info_stored, info);
  }
}
