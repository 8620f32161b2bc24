/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-call.h"

#include "ua/dialog-requests.h"
#include "ua/invite-server.h"
#include "ua/session-timer.h"

/* A call that is over waits this long for a last response or ACK. */
#define LAST_WAIT_US (4 * G_TIME_SPAN_SECOND)

struct SipCall {
  SipContext context;
  /* This is NULL unless we have placed the call. */
  InviteClient *client;
  gint64 hung_up_us;
};

static void
free_dialog (gpointer data)
{
  SipDialog *dialog = data;

  g_clear_pointer (&dialog->invite, invite_server_free);
  g_clear_pointer (&dialog->timer, session_timer_free);
  sip_dialog_free (dialog);
}

SipCall *
sip_call_new (const SipContext *context)
{
  SipCall *call = NEW (SipCall, .context = *context);

  call->context.dialogs = g_ptr_array_new_with_free_func (free_dialog);
  return call;
}

void
sip_call_free (SipCall *call)
{
  if (call->context.stack_key != NULL)
    sip_stack_remove_call (call->context.stack, call->context.stack_key);
  g_clear_pointer (&call->client, invite_client_free);
  g_ptr_array_unref (call->context.dialogs);
  g_free (call);
}

static nta_leg_t *
create_leg (const SipStack *stack, const ServerTransaction *invite)
{
  const sip_t *sip = invite->sip;
  nta_leg_t *leg = nta_leg_tcreate (stack->nta, NULL, NULL, SENDING_LEG_TAG,
      SIPTAG_CALL_ID (sip->sip_call_id), SIPTAG_FROM (sip->sip_to),
      SIPTAG_TO (sip->sip_from), TAG_END ());

  if (leg != NULL &&
      (nta_incoming_tag (invite->nta, nta_leg_tag (leg, NULL)) == NULL ||
          nta_leg_server_route (leg, sip->sip_record_route, sip->sip_contact) <
              0))
    g_clear_pointer (&leg, nta_leg_destroy);
  return leg;
}

static gboolean
on_request (nta_incoming_t *request, const sip_t *sip, gpointer dialog)
{
  if (!sip_dialog_has_remote_tag (dialog, sip->sip_from->a_tag))
    return FALSE;
  dialog_requests_handle (dialog, request, sip);
  return TRUE;
}

void
sip_call_answer (SipCall *call, nta_incoming_t *request)
{
  SipContext *context = &call->context;
  g_autoptr (ServerTransaction) invite =
      server_transaction_new (context, request);
  const SipNeighbour sender = sip_route_sender_of (invite->message);
  Endpoint own = sip_stack_address_for (context->stack, &sender.hop.endpoint);
  nta_leg_t *leg = create_leg (context->stack, invite);

  if (leg == NULL) {
    server_transaction_reply (invite, 400, NULL);
    context->observer->on_end (
        context->user_data, "the INVITE makes no dialog");
    return;
  }
  own.port = context->rtp_port;
  context->dialog = sip_dialog_new (context, leg, &sender,
      offer_answer_new (&own, &sender.hop.endpoint, context->codecs));
  context->dialog->remote_cseq = invite->sip->sip_cseq->cs_seq;
  context->stack_key =
      sip_stack_add_call (context->stack, invite->sip->sip_call_id->i_id,
          nta_leg_get_tag (leg), on_request, context->dialog);
  sip_route_choose (context->dialog->leg, &sender);
  sip_dialog_learn_capabilities (context->dialog, invite->sip, &invite->body);
  invite_server_start (context->dialog, g_steal_pointer (&invite));
}

/* The response has no ack, so that the vehicle or its proxy tries elsewhere. */
void
sip_call_refuse (SipCall *call, nta_incoming_t *request, const GError *refusal)
{
  g_autoptr (ServerTransaction) transaction =
      server_transaction_new (&call->context, request);

  transaction->refusal = g_error_copy (refusal);
  server_transaction_refuse (transaction, NULL);
}

void
sip_call_place (SipCall *call, const Invitation *invitation)
{
  SipContext *context = &call->context;

  if (context->rtp_port == 0)
    context->observer->on_end (context->user_data, "no port for RTP is free");
  else if ((call->client = invite_client_new (context, invitation)) == NULL)
    context->observer->on_end (
        context->user_data, "the INVITE could not be sent");
}

gboolean
sip_call_takes_info (const SipCall *call)
{
  const SipDialog *dialog = call->context.dialog;

  return dialog != NULL && sip_dialog_is_up (dialog) && dialog->takes_info;
}

static void
on_info_response (const SipResponse *response, gpointer user_data)
{
  SipDialog *dialog = user_data;
  const SipContext *context = dialog->context;

  if (sip_dialog_is_up (dialog) && response->status >= 300) {
    sip_dialog_warn_of_failure (dialog, response);
    context->observer->on_info_failed (
        context->user_data, response->request->attachment_id);
  }

  g_auto (SipBody) body G_GNUC_UNUSED =
      sip_dialog_read_response (dialog, response);
}

gboolean
sip_call_send_info (SipCall *call, const Attachment *attachment)
{
  if (!sip_call_takes_info (call)) {
    sip_context_warn (&call->context,
        "no INFO is sent, since the far end's Recv-Info lacks " MSD_PURPOSE);
    return FALSE;
  }

  SipMessage *outgoing = sip_message_new (NULL, attachment, FALSE);

  sip_message_add_header (outgoing, "Info-Package: " MSD_PURPOSE);
  sip_message_add_header (outgoing, "Content-Disposition: Info-Package");
  return sip_dialog_request (
      call->context.dialog, sip_method_info, outgoing, on_info_response);
}

/* Any response of the far end itself shows that it is there. These are the ones
 * with which a proxy says that it could not reach it. */
static gboolean
may_be_unreachable (gint status)
{
  return status == 477 || status == 480 || status == 500 || status == 503 ||
      status == 504;
}

static void
on_options_response (const SipResponse *response, gpointer user_data)
{
  SipDialog *dialog = user_data;
  const SipContext *context = dialog->context;
  g_auto (SipBody) body G_GNUC_UNUSED =
      sip_dialog_read_response (dialog, response);
  g_autofree gchar *outcome = sip_describe_response (response, context->stack);
  g_autofree gchar *loss =
      g_strconcat ("our OPTIONS failed again: ", outcome, NULL);

  dialog->is_checking = FALSE;
  dialog->n_failed_checks =
      may_be_unreachable (response->status) ? dialog->n_failed_checks + 1 : 0;
  if (!sip_dialog_is_up (dialog) || sip_response_ends_dialog (response))
    return;
  if (dialog->n_failed_checks > 1)
    context->observer->on_dialog_lost (context->user_data, loss);
  else
    sip_dialog_warn_of_failure (dialog, response);
}

void
sip_call_check_dialog (SipCall *call, gboolean is_repeat)
{
  SipDialog *dialog = call->context.dialog;

  if (dialog != NULL && !is_repeat)
    dialog->n_failed_checks = 0;
  if (dialog != NULL && dialog->state == DIALOG_CONFIRMED &&
      !dialog->is_checking)
    dialog->is_checking = sip_dialog_request (dialog, sip_method_options,
        sip_message_new (NULL, NULL, FALSE), on_options_response);
}

void
sip_call_hang_up (SipCall *call)
{
  const GPtrArray *dialogs = call->context.dialogs;

  call->hung_up_us = g_get_monotonic_time ();
  if (call->client != NULL)
    invite_client_cancel (call->client);
  for (guint i = 0; i < dialogs->len; i++) {
    SipDialog *dialog = dialogs->pdata[i];
    const gint status = dialog->state == DIALOG_EARLY ? 480 : 487;

    sip_dialog_handle (dialog, INPUT_HANG_UP);
    if (dialog->invite != NULL)
      invite_server_abandon (dialog->invite, status, "we hung up");
  }
}

void
sip_call_stop_waiting (SipCall *call)
{
  if (call->context.dialog != NULL)
    sip_dialog_handle (call->context.dialog, INPUT_ACK_WAIT_OVER);
}

gboolean
sip_call_is_busy (const SipCall *call)
{
  const SipDialog *dialog = call->context.dialog;
  const gint64 since_us =
      MAX (call->hung_up_us, dialog != NULL ? dialog->state_changed_us : 0);

  if (call->context.n_storing > 0 ||
      (dialog != NULL && dialog->state == DIALOG_BYE_DEFERRED))
    return TRUE;
  if (g_get_monotonic_time () - since_us >= LAST_WAIT_US)
    return FALSE;
  if (call->client != NULL && invite_client_is_pending (call->client))
    return TRUE;
  /* The ACK for a refusal is waited for, so that the log shows it. */
  return dialog != NULL &&
      (dialog->state == DIALOG_BYE_SENT ||
          (dialog->invite != NULL &&
              invite_server_awaits_refusal_ack (dialog->invite)));
}
