/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-dialog.h"

/* No transition leads to DIALOG_EARLY, which is 0. So an entry that is left out
 * means that the input changes nothing. */
static const DialogState transitions[N_DIALOG_STATES][N_DIALOG_INPUTS] = {
  [DIALOG_EARLY] = {
    [INPUT_2XX_SENT] = DIALOG_ANSWERED,
    [INPUT_2XX_RECEIVED] = DIALOG_CONFIRMED,
    [INPUT_INVITE_FAILED] = DIALOG_TERMINATED,
    [INPUT_HANG_UP] = DIALOG_CANCELLED,
    [INPUT_BYE_RECEIVED] = DIALOG_TERMINATED,
  },
  [DIALOG_ANSWERED] = {
    [INPUT_ACK_WAIT_OVER] = DIALOG_CONFIRMED,
    [INPUT_HANG_UP] = DIALOG_BYE_DEFERRED,
    [INPUT_BYE_RECEIVED] = DIALOG_TERMINATED,
  },
  [DIALOG_CONFIRMED] = {
    [INPUT_HANG_UP] = DIALOG_BYE_SENT,
    [INPUT_BYE_RECEIVED] = DIALOG_TERMINATED,
  },
  [DIALOG_CANCELLED] = {
    [INPUT_2XX_RECEIVED] = DIALOG_BYE_SENT,
    [INPUT_INVITE_FAILED] = DIALOG_TERMINATED,
    [INPUT_BYE_RECEIVED] = DIALOG_TERMINATED,
  },
  [DIALOG_BYE_DEFERRED] = {
    [INPUT_ACK_WAIT_OVER] = DIALOG_BYE_SENT,
    [INPUT_BYE_RECEIVED] = DIALOG_TERMINATED,
  },
  [DIALOG_BYE_SENT] = {
    [INPUT_BYE_RECEIVED] = DIALOG_TERMINATED,
    [INPUT_BYE_COMPLETED] = DIALOG_TERMINATED,
  },
};

SipDialog *
sip_dialog_new (SipContext *context, nta_leg_t *nta,
    const SipNeighbour *neighbour, OfferAnswer *offer_answer)
{
  SipDialog *dialog = NEW (SipDialog, context,
      .leg = sip_context_new_leg (context, nta), .neighbour = *neighbour,
      .contact = sip_stack_contact_for (context->stack, &neighbour->hop),
      .offer_answer = offer_answer);

  g_ptr_array_add (context->dialogs, dialog);
  return dialog;
}

void
sip_dialog_free (SipDialog *dialog)
{
  sip_leg_free (dialog->leg);
  offer_answer_free (dialog->offer_answer);
  g_free (dialog->contact);
  g_free (dialog);
}

static void
on_bye_response (const SipResponse *response, gpointer user_data)
{
  SipDialog *dialog = user_data;

  sip_context_log (response->message, FALSE, dialog->context);
  if (response->status != 481)
    sip_dialog_warn_of_failure (dialog, response);
  sip_dialog_handle (dialog, INPUT_BYE_COMPLETED);
}

void
sip_dialog_handle (SipDialog *dialog, DialogInput input)
{
  const DialogState next = transitions[dialog->state][input];

  if (next == DIALOG_EARLY)
    return;
  dialog->state = next;
  dialog->state_changed_us = g_get_monotonic_time ();
  if (next == DIALOG_BYE_SENT &&
      !sip_dialog_request (dialog, sip_method_bye,
          sip_message_new (NULL, NULL, FALSE), on_bye_response))
    dialog->state = DIALOG_TERMINATED;
}

gboolean
sip_dialog_has_remote_tag (const SipDialog *dialog, const gchar *tag)
{
  const gchar *known = nta_leg_get_rtag (dialog->leg->nta);

  return g_ascii_strcasecmp (
             known != NULL ? known : "", tag != NULL ? tag : "") == 0;
}

/* A far end that sends parts of RFC 8147 and forgets Recv-Info surely takes
 * them too. */
void
sip_dialog_learn_capabilities (
    SipDialog *dialog, const sip_t *sip, const SipBody *body)
{
  if (sip->sip_allow != NULL)
    dialog->takes_update = sip_is_allowed (sip->sip_allow, SIP_METHOD_UPDATE);
  if (sip->sip_cseq->cs_method != sip_method_info &&
      sip_has_header (sip, "Recv-Info"))
    dialog->takes_info = sip_names_msd_package (sip, "Recv-Info");
  else
    dialog->takes_info |= body->events->len > 0;
}

/* Whether our neighbour is the far end itself, and @contact says that it is now
 * somewhere else. */
static gboolean
has_moved (const SipDialog *dialog, const sip_contact_t *contact)
{
  const sip_route_t *route = NULL;
  const sip_contact_t *target = NULL;
  Endpoint named;

  nta_leg_get_route (dialog->leg->nta, &route, &target);
  return route == NULL && !dialog->neighbour.is_proxy && contact != NULL &&
      target != NULL && url_cmp (contact->m_url, target->m_url) != 0 &&
      sip_route_endpoint_of (contact->m_url, &named) &&
      !endpoint_equal (&named, &dialog->neighbour.hop.endpoint);
}

void
sip_dialog_refresh_target (
    SipDialog *dialog, const sip_t *sip, nta_incoming_t *request)
{
  if (request != NULL) {
    g_autoptr (msg_t) message = nta_incoming_getrequest (request);
    const SipNeighbour sender = sip_route_sender_of (message);

    /* One long request that comes by TCP does not change the transport of the
     * whole dialog. */
    if (sender.hop.transport != TRANSPORT_TCP ||
        dialog->neighbour.hop.transport == TRANSPORT_TCP)
      dialog->neighbour = sender;
  }
  if (has_moved (dialog, sip->sip_contact))
    dialog->neighbour.connection.port = 0;
  if (sip->sip_contact != NULL)
    nta_leg_server_route (dialog->leg->nta, NULL, sip->sip_contact);
  sip_route_choose (dialog->leg, &dialog->neighbour);
}

SipMessage *
sip_dialog_new_acceptance (const SipDialog *dialog, const sip_t *request,
    const gchar *sdp, const Attachment *attachment)
{
  const gboolean is_next_generation = dialog->context->is_next_generation;
  SipMessage *outgoing = sip_message_new (sdp, attachment, FALSE);

  sip_message_add_header (outgoing, "Contact: %s", dialog->contact);
  sip_message_add_capabilities (
      outgoing, SUPPORTED_EXTENSIONS, is_next_generation);
  /* RFC 6086, clause 5.2.3. */
  if (is_next_generation && sip_has_header (request, "Recv-Info"))
    sip_message_add_recv_info (outgoing, TRUE);
  return outgoing;
}

gboolean
sip_dialog_request (SipDialog *dialog, sip_method_t method,
    SipMessage *outgoing, ResponseFunc func)
{
  /* RFC 4028, clause 7.1. */
  sip_message_add_header (outgoing, "Supported: timer");
  if (sip_leg_request (dialog->leg, method, outgoing, func, dialog))
    return TRUE;
  sip_context_warn (
      dialog->context, "%s could not be sent", sip_method_name (method, NULL));
  return FALSE;
}

SipBody
sip_dialog_read_response (SipDialog *dialog, const SipResponse *response)
{
  SipContext *context = dialog->context;
  const SipBody body = sip_context_read (context, response->message, FALSE);
  g_autofree gchar *outcome = sip_describe_response (response, context->stack);
  g_autofree gchar *loss = sip_response_ends_dialog (response)
      ? g_strdup_printf ("our %s failed: %s",
            response->sip->sip_cseq->cs_method_name, outcome)
      : NULL;

  if (loss != NULL && sip_dialog_is_connected (dialog))
    context->observer->on_dialog_lost (context->user_data, loss);
  return body;
}

void
sip_dialog_warn_of_failure (
    const SipDialog *dialog, const SipResponse *response)
{
  g_autofree gchar *outcome =
      sip_describe_response (response, dialog->context->stack);

  if (response->status >= 300)
    sip_context_warn (dialog->context, "%s failed: %s",
        response->sip->sip_cseq->cs_method_name, outcome);
}

gboolean
sip_dialog_take_answer (
    SipDialog *dialog, GBytes *sdp, const gchar *message_name)
{
  const SipContext *context = dialog->context;
  g_autoptr (GError) error = NULL;

  if (sdp == NULL) {
    offer_answer_roll_back (dialog->offer_answer);
    gst_ecall_refuse (
        &error, "%s has no SDP, so our offer has no answer", message_name);
  } else if (offer_answer_take_answer (dialog->offer_answer, sdp, &error)) {
    return TRUE;
  }

  g_autofree gchar *reason = tool_printable (error->message);

  /* A call that has audio already can go on with that. */
  if (offer_answer_media (dialog->offer_answer) != NULL)
    sip_context_warn (context, "%s; the media stay as they were", reason);
  else
    context->observer->on_end (context->user_data, reason);
  return FALSE;
}

void
sip_dialog_apply_media (const SipDialog *dialog)
{
  const NegotiatedMedia *media = offer_answer_media (dialog->offer_answer);

  if (media != NULL && sip_dialog_is_connected (dialog))
    dialog->context->observer->on_media (dialog->context->user_data, media);
}
