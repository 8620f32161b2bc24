/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For struct addrinfo. */
#define _POSIX_C_SOURCE 200809L

#include "ua/sip-dialog.h"

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/sip_header.h>

#include "sip/multipart.h"
#include "ua/network.h"
#include "ua/sip-leg.h"

#define MAX_REQUESTS 1000

struct SipDialog {
  Call *call;
  SipLeg *leg;
  Endpoint peer;
  gchar *contact;
  OfferAnswer offer_answer;
  /* The INVITE whose response waits for its ACK. */
  nta_incoming_t *invite;
  gboolean awaits_answer, established, over;
  guint n_requests;
};

static void
log_message (msg_t *message, gboolean sent, gpointer dialog)
{
  g_auto (SipBody) body G_GNUC_UNUSED =
      call_note_sip (((SipDialog *) dialog)->call, message, sent);
}

static SipDialog *
sip_dialog_new (Call *call, const Endpoint *peer, gboolean by_tcp)
{
  SipStack *stack = call->ua->stack;
  SipDialog *dialog = call->dialog = g_new (SipDialog, 1);

  *dialog = (SipDialog){ call, sip_leg_new (stack, NULL, dialog), *peer,
    sip_stack_contact_for (stack, peer, by_tcp),
    .offer_answer = { sip_stack_address_for (stack, peer), call->ua->codecs,
        g_random_int () >> 1, 0 } };
  dialog->leg->log = log_message;
  dialog->offer_answer.own.port =
      call->rtp != NULL ? rtp_session_port (call->rtp) : 0;
  return dialog;
}

static void
reply (SipDialog *dialog, nta_incoming_t *request, gint status,
    const SipMessage *outgoing)
{
  g_autoptr (msg_t) response = sip_stack_reply (request, status, outgoing);

  if (response != NULL)
    log_message (response, TRUE, dialog);
}

static void
set_media (SipDialog *dialog, NegotiatedMedia *negotiated)
{
  /* If the SDP has a host name or the other IP version, RTP goes to the SIP
   * peer's address until the far end's own RTP shows a better one. */
  if (endpoint_is_any (&negotiated->peer) ||
      endpoint_is_ipv6 (&negotiated->peer) != endpoint_is_ipv6 (&dialog->peer))
    memcpy (
        negotiated->peer.host, dialog->peer.host, sizeof negotiated->peer.host);
  if (call_is_up (dialog->call) &&
      rtp_session_set_media (dialog->call->rtp, negotiated))
    call_start_media (dialog->call);
}

static void
take_answer (SipDialog *dialog, GBytes *sdp)
{
  NegotiatedMedia negotiated;

  if (sdp != NULL &&
      offer_answer_read_answer (&dialog->offer_answer, sdp, &negotiated))
    set_media (dialog, &negotiated);
  else
    call_end (dialog->call, "the far end's SDP has none of our codecs");
}

static int
on_ack (void *user_data, nta_incoming_t *invite, const sip_t *sip)
{
  SipDialog *dialog = user_data;
  g_autoptr (msg_t) ack =
      sip != NULL ? nta_incoming_getrequest_ackcancel (invite) : NULL;

  if (sip != NULL && sip->sip_request->rq_method != sip_method_ack)
    return 0;

  g_auto (SipBody) body = call_note_sip (dialog->call, ack, FALSE);

  g_clear_pointer (&dialog->invite, nta_incoming_destroy);
  if (sip == NULL)
    call_end (dialog->call, "no ACK came");
  else if (dialog->awaits_answer)
    take_answer (dialog, body.sdp);
  dialog->awaits_answer = FALSE;
  return 0;
}

/* Returns the status that it was answered with. */
static gint
answer_invite (SipDialog *dialog, nta_incoming_t *request, const SipBody *body)
{
  Call *call = dialog->call;
  gint status = 200;
  NegotiatedMedia negotiated;
  g_autoptr (Attachment) ack = call->ua->role->acknowledge != NULL
      ? call->ua->role->acknowledge (call, body->events, &status)
      : NULL;
  g_autofree gchar *sdp = status != 200 || call->rtp == NULL ? NULL
      : body->sdp != NULL
      ? offer_answer_make_answer (&dialog->offer_answer, body->sdp, &negotiated)
      : offer_answer_make_offer (&dialog->offer_answer);
  g_autoptr (SipMessage) outgoing = sip_message_new (sdp, ack, FALSE);

  if (status == 200 && sdp == NULL)
    status = call->rtp == NULL ? 503 : 488;
  if (status == 200)
    sip_message_add_header (outgoing, "Contact: %s", dialog->contact);
  sip_message_add_capabilities (outgoing, call->via != VIA_IN_BAND);
  g_clear_pointer (&dialog->invite, nta_incoming_destroy);
  dialog->invite = request;
  dialog->awaits_answer = status == 200 && body->sdp == NULL;
  dialog->established |= status == 200;
  nta_incoming_bind (request, on_ack, dialog);
  reply (dialog, request, status, outgoing);
  if (status == 200 && body->sdp != NULL)
    set_media (dialog, &negotiated);
  return status;
}

static gint
status_for_info (const Call *call, const sip_t *sip, const SipBody *body)
{
  g_autofree gchar *package = sip_other_header (sip, "Info-Package");

  /* RFC 6086, clause 4.2.2. */
  if (package != NULL && body->events->len == 0 && body->fault == NULL)
    return g_ascii_strncasecmp (package, MSD_PURPOSE, strlen (MSD_PURPOSE)) == 0
        ? 200
        : 469;
  return body->fault != NULL ? 400
      : call->last_msd_is_unsaved &&
          events_find (body->events, EVENT_MSD, FLAG_RECEIVED) != NULL
      ? 500
      : 200;
}

static int
on_request (
    void *user_data, nta_leg_t *leg, nta_incoming_t *request, const sip_t *sip)
{
  SipDialog *dialog = user_data;
  const sip_method_t method = sip->sip_request->rq_method;

  if (method != sip_method_bye &&
      (dialog->over || sip_stack_is_too_large (request) ||
          (method != sip_method_invite && method != sip_method_info))) {
    sip_stack_reply_by_default (request, sip);
    return 0;
  }
  if (++dialog->n_requests > MAX_REQUESTS && method != sip_method_bye)
    return 503;

  g_autoptr (msg_t) message = nta_incoming_getrequest (request);
  g_auto (SipBody) body = call_note_sip (dialog->call, message, FALSE);

  if (method == sip_method_invite) {
    if (answer_invite (dialog, request, &body) == 200 &&
        sip->sip_contact != NULL)
      nta_leg_server_route (leg, NULL, sip->sip_contact);
  } else {
    reply (dialog, request,
        method == sip_method_info ? status_for_info (dialog->call, sip, &body)
                                  : 200,
        NULL);
    nta_incoming_destroy (request);
  }
  dialog->over |= method == sip_method_bye;
  if (method == sip_method_bye)
    call_end_by_far_end (dialog->call);
  else
    call_handle_events (dialog->call, body.events);
  return 0;
}

/* Behind a NAT the Contact is of no use. With no proxy between us, requests
 * then go to where the messages come from. */
static gboolean
is_reachable (const sip_t *sip, const Endpoint *source)
{
  const gchar *host =
      sip->sip_contact != NULL ? sip->sip_contact->m_url->url_host : NULL;
  g_autofree gchar *bare =
      g_strdelimit (g_strdup (host != NULL ? host : ""), "[]", ' ');
  Endpoint contact;

  return sip->sip_record_route != NULL ||
      (endpoint_parse_host (&contact, g_strstrip (bare)) &&
          endpoint_same_host (&contact, source));
}

static Endpoint
source_of (msg_t *message)
{
  const su_addrinfo_t *info = msg_addrinfo (message);
  g_autoptr (GSocketAddress) address =
      g_socket_address_new_from_native (info->ai_addr, info->ai_addrlen);

  return address != NULL ? network_endpoint_of (address) : (Endpoint){ 0 };
}

gint
sip_dialog_answer (UserAgent *ua, nta_incoming_t *request, const sip_t *sip)
{
  if (sip->sip_contact == NULL)
    return 400;

  g_autoptr (msg_t) message = nta_incoming_getrequest (request);
  g_autofree gchar *caller = sip_url_text (sip->sip_from->a_url);
  const Endpoint source = source_of (message);
  const gboolean by_tcp = msg_addrinfo (message)->ai_socktype == SOCK_STREAM;
  Call *call = call_new (ua, sip->sip_call_id->i_id, caller);
  SipDialog *dialog = sip_dialog_new (call, &source, by_tcp);
  SipLeg *leg = dialog->leg;
  g_auto (SipBody) body = call_note_sip (call, message, FALSE);

  leg->nta = nta_leg_tcreate (ua->stack->nta, on_request, dialog,
      SIPTAG_CALL_ID (sip->sip_call_id), SIPTAG_FROM (sip->sip_to),
      SIPTAG_TO (sip->sip_from), NTATAG_REMOTE_CSEQ (sip->sip_cseq->cs_seq),
      TAG_END ());
  if (leg->nta == NULL ||
      nta_incoming_tag (request, nta_leg_tag (leg->nta, NULL)) == NULL ||
      nta_leg_server_route (leg->nta, sip->sip_record_route, sip->sip_contact) <
          0) {
    call_end (call, "the INVITE makes no dialog");
    return 400;
  }
  if (sip->sip_via->v_next == NULL && (by_tcp || !is_reachable (sip, &source)))
    leg->hop = sip_uri_of_hop (&source, by_tcp);

  const gint status = answer_invite (dialog, request, &body);
  g_autofree gchar *refusal = g_strdup_printf ("refused with %d%s", status,
      status == 488 ? ", since the offer has none of our codecs" : "");

  if (status == 200)
    call_handle_events (call, body.events);
  else
    call_end (call, refusal);
  return 0;
}

/* sofia-sip sends it again whenever the 200 comes again. */
static void
send_ack (SipDialog *dialog, nta_outgoing_t *invite)
{
  g_autofree gchar *number =
      g_strdup_printf ("%u ACK", nta_outgoing_cseq (invite));
  nta_outgoing_t *ack = nta_outgoing_tcreate (dialog->leg->nta, NULL, NULL,
      URL_STRING_MAKE (dialog->leg->hop), SIP_METHOD_ACK, NULL,
      SIPTAG_CSEQ_STR (number),
      NTATAG_ACK_BRANCH (nta_outgoing_branch (invite)), TAG_END ());
  g_autoptr (msg_t) message =
      ack != NULL ? nta_outgoing_getrequest (ack) : NULL;

  if (message != NULL)
    log_message (message, TRUE, dialog);
  g_clear_pointer (&ack, nta_outgoing_destroy);
}

static void
on_invite_response (msg_t *response, nta_outgoing_t *invite, gpointer user_data)
{
  SipDialog *dialog = user_data;
  Call *call = dialog->call;
  SipLeg *leg = dialog->leg;
  const sip_t *sip = sip_object (response);
  g_auto (SipBody) body = call_note_sip (call, response, FALSE);
  g_autofree gchar *outcome = describe_status (sip);

  call_handle_events (call, body.events);
  if (sip->sip_status->st_status >= 300) {
    dialog->over = TRUE;
    call_end (call, outcome);
    return;
  }
  nta_leg_rtag (leg->nta, sip->sip_to->a_tag);
  nta_leg_client_reroute (
      leg->nta, sip->sip_record_route, sip->sip_contact, TRUE);
  if (sip->sip_contact != NULL)
    g_clear_pointer (&leg->target, g_free);
  /* A proxy that has not asked to stay in the dialog has left it. */
  if (sip->sip_contact != NULL && sip->sip_record_route == NULL &&
      (is_reachable (sip, &dialog->peer) ||
          call->ua->hop != call->config->callee))
    g_clear_pointer (&leg->hop, g_free);
  send_ack (dialog, invite);
  dialog->established = TRUE;
  dialog->over = FALSE;
  if (!call_is_up (call))
    sip_dialog_hang_up (dialog);
  else
    take_answer (dialog, body.sdp);
}

void
sip_dialog_invite (Call *call, const EcallBytes *msd)
{
  const UserAgent *ua = call->ua;
  const SipUri *hop = ua->hop, *record = ua->record,
               *callee = call->config->callee;
  SipDialog *dialog = sip_dialog_new (call, &hop->endpoint, hop->by_tcp);
  g_autofree gchar *from = record != NULL
      ? g_strdup_printf ("<sip:%s@%s>", record->user, record->host_port)
      : sip_stack_contact_for (ua->stack, &hop->endpoint, FALSE);
  g_autofree gchar *to = callee->user != NULL
      ? g_strdup_printf ("<sip:%s@%s>", callee->user, callee->host_port)
      : g_strdup_printf ("<%s>", callee->uri);
  g_autofree gchar *offer = offer_answer_make_offer (&dialog->offer_answer);
  g_autoptr (Attachment) attachment =
      msd != NULL ? attachment_new_msd (msd) : NULL;
  g_autoptr (SipMessage) outgoing = sip_message_new (offer, attachment, TRUE);
  SipLeg *leg = dialog->leg;

  sip_message_add_header (outgoing, "Contact: %s", dialog->contact);
  sip_message_add_capabilities (outgoing, msd != NULL);
  leg->nta = nta_leg_tcreate (ua->stack->nta, on_request, dialog,
      SIPTAG_CALL_ID_STR (call->log->id), SIPTAG_FROM_STR (from),
      SIPTAG_TO_STR (to), TAG_END ());
  leg->target = g_strdup (callee->uri);
  leg->hop = sip_uri_of_hop (&hop->endpoint, hop->by_tcp);
  if (call->rtp == NULL || leg->nta == NULL ||
      nta_leg_tag (leg->nta, NULL) == NULL ||
      !sip_leg_request (leg, sip_method_invite, g_steal_pointer (&outgoing),
          on_invite_response))
    call_end (call, "the INVITE could not be sent");
}

/* Only the operator ends an eCall, so not even 408 or 481 does. */
static void
on_response (msg_t *response, nta_outgoing_t *request, gpointer user_data)
{
  SipDialog *dialog = user_data;
  const sip_t *sip = sip_object (response);
  g_autofree gchar *outcome = describe_status (sip);

  log_message (response, FALSE, dialog);
  if (sip->sip_status->st_status >= 300 && !dialog->over)
    tool_warn ("call %u: INFO failed: %s", dialog->call->number, outcome);
}

void
sip_dialog_send_info (SipDialog *dialog, const Attachment *attachment)
{
  SipMessage *outgoing = sip_message_new (NULL, attachment, FALSE);

  sip_message_add_header (outgoing, "Info-Package: " MSD_PURPOSE);
  sip_message_add_header (outgoing, "Content-Disposition: Info-Package");
  if (!sip_leg_request (dialog->leg, sip_method_info, outgoing, on_response))
    tool_warn ("call %u: INFO could not be sent", dialog->call->number);
}

void
sip_dialog_hang_up (SipDialog *dialog)
{
  if (dialog->over)
    return;
  dialog->over = TRUE;
  if (dialog->established)
    sip_leg_request (dialog->leg, sip_method_bye,
        sip_message_new (NULL, NULL, FALSE), on_response);
  else
    sip_leg_cancel_invite (dialog->leg);
}

gboolean
sip_dialog_is_busy (const SipDialog *dialog)
{
  return dialog->leg->transactions.length > 0 ||
      (dialog->invite != NULL && !dialog->established);
}

void
sip_dialog_free (SipDialog *dialog)
{
  g_clear_pointer (&dialog->invite, nta_incoming_destroy);
  sip_leg_free (dialog->leg);
  g_free (dialog->contact);
  g_free (dialog);
}
