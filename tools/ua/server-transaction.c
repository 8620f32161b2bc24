/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/server-transaction.h"

ServerTransaction *
server_transaction_new (SipContext *context, nta_incoming_t *request)
{
  msg_t *message = nta_incoming_getrequest (request);

  return NEW (ServerTransaction, context, request, message,
      sip_object (message), .body = sip_context_read (context, message, FALSE));
}

void
server_transaction_free (ServerTransaction *transaction)
{
  nta_incoming_destroy (transaction->nta);
  msg_destroy (transaction->message);
  sip_body_clear (&transaction->body);
  g_clear_error (&transaction->refusal);
  g_free (transaction);
}

static void
on_stored (gboolean is_stored, gpointer user_data)
{
  ServerTransaction *transaction = user_data;

  transaction->context->n_storing--;
  transaction->on_stored (is_stored, transaction->user_data);
}

void
server_transaction_await_storage (
    ServerTransaction *transaction, StoredFunc func, gpointer user_data)
{
  SipContext *context = transaction->context;

  if (events_find (transaction->body.events, EVENT_MSD, FLAG_RECEIVED) ==
      NULL) {
    func (TRUE, user_data);
    return;
  }
  transaction->on_stored = func;
  transaction->user_data = user_data;
  context->n_storing++;
  context->observer->await_storage (context->user_data, on_stored, transaction);
}

void
server_transaction_reply (
    ServerTransaction *transaction, gint status, const SipMessage *outgoing)
{
  g_autoptr (msg_t) response =
      sip_build_response (transaction->nta, status, outgoing);

  nta_incoming_mreply (transaction->nta, msg_ref_create (response));
  sip_context_log (response, TRUE, transaction->context);
}

void
server_transaction_refuse (
    ServerTransaction *transaction, const Attachment *attachment)
{
  g_autoptr (SipMessage) outgoing = sip_describe_refusal (transaction->refusal,
      transaction->sip, attachment, transaction->context->is_next_generation);

  server_transaction_reply (transaction, transaction->refusal->code, outgoing);
}

void
server_transaction_refuse_in_call (
    ServerTransaction *transaction, const Attachment *attachment)
{
  g_autofree gchar *explanation = sip_explain_refusal (transaction->refusal);

  server_transaction_refuse (transaction, attachment);
  sip_context_warn (transaction->context, "we refused its %.20s with %s",
      transaction->sip->sip_request->rq_method_name, explanation);
}
