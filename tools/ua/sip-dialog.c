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

struct Session {
  Call *call;
  Leg *leg;
  Endpoint peer;
  gchar *contact;
  Negotiator negotiator;
  /* The INVITE whose response waits for its ACK. */
  nta_incoming_t *invite;
  gboolean awaits_answer, established, over;
  guint n_requests;
};

static void
log_message (msg_t *message, gboolean sent, gpointer session)
{
  g_auto (SipContents) contents G_GNUC_UNUSED =
      call_note_sip (((Session *) session)->call, message, sent);
}

static Session *
session_new (Call *call, const Endpoint *peer, gboolean by_tcp)
{
  Agent *agent = call->station->agent;
  Session *session = call->session = g_new (Session, 1);

  *session = (Session){ call, leg_new (agent, NULL, session), *peer,
    agent_contact_for (agent, peer, by_tcp),
    .negotiator = { agent_address_for (agent, peer), call->station->codecs,
        g_random_int () >> 1, 0 } };
  session->leg->log = log_message;
  session->negotiator.own.port =
      call->rtp != NULL ? rtp_line_port (call->rtp) : 0;
  return session;
}

static void
reply (
    Session *session, nta_incoming_t *request, gint status, const Draft *draft)
{
  g_autoptr (msg_t) response = agent_reply (request, status, draft);

  if (response != NULL)
    log_message (response, TRUE, session);
}

static void
use_terms (Session *session, Terms *terms)
{
  /* For a name or the other IP version. Its own RTP will correct this. */
  if (network_is_any (&terms->peer) ||
      network_is_ipv6 (&terms->peer) != network_is_ipv6 (&session->peer))
    memcpy (terms->peer.host, session->peer.host, sizeof terms->peer.host);
  call_use_terms (session->call, terms);
}

static void
take_answer (Session *session, GBytes *sdp)
{
  Terms terms;

  if (sdp != NULL && negotiator_take_answer (&session->negotiator, sdp, &terms))
    use_terms (session, &terms);
  else
    call_end (session->call, "the far end's SDP has none of our codecs");
}

static int
on_ack (void *user_data, nta_incoming_t *invite, const sip_t *sip)
{
  Session *session = user_data;
  g_autoptr (msg_t) ack =
      sip != NULL ? nta_incoming_getrequest_ackcancel (invite) : NULL;

  if (sip != NULL && sip->sip_request->rq_method != sip_method_ack)
    return 0;

  g_auto (SipContents) contents = call_note_sip (session->call, ack, FALSE);

  g_clear_pointer (&session->invite, nta_incoming_destroy);
  if (sip == NULL)
    call_end (session->call, "no ACK came");
  else if (session->awaits_answer)
    take_answer (session, contents.sdp);
  session->awaits_answer = FALSE;
  return 0;
}

/* Returns the status that it was answered with. */
static gint
answer_invite (
    Session *session, nta_incoming_t *request, const SipContents *contents)
{
  Call *call = session->call;
  gint status = 200;
  Terms terms;
  g_autoptr (Attachment) ack =
      call->station->role->acknowledge (call, contents->events, &status);
  g_autofree gchar *sdp = status != 200 || call->rtp == NULL ? NULL
      : contents->sdp != NULL
      ? negotiator_answer (&session->negotiator, contents->sdp, &terms)
      : negotiator_offer (&session->negotiator);
  g_autoptr (Draft) draft = draft_new (sdp, ack, FALSE);

  if (status == 200 && sdp == NULL)
    status = call->rtp == NULL ? 503 : 488;
  if (status == 200)
    draft_add_header (draft, "Contact: %s", session->contact);
  draft_add_abilities (draft, call->via != VIA_IN_BAND);
  g_clear_pointer (&session->invite, nta_incoming_destroy);
  session->invite = request;
  session->awaits_answer = status == 200 && contents->sdp == NULL;
  session->established |= status == 200;
  nta_incoming_bind (request, on_ack, session);
  reply (session, request, status, draft);
  if (status == 200 && contents->sdp != NULL)
    use_terms (session, &terms);
  return status;
}

static gint
status_for_info (
    const Call *call, const sip_t *sip, const SipContents *contents)
{
  g_autofree gchar *package = sip_other_header (sip, "Info-Package");

  /* RFC 6086, clause 4.2.2. */
  if (package != NULL && contents->events->len == 0 && contents->fault == NULL)
    return g_ascii_strncasecmp (package, MSD_PURPOSE, strlen (MSD_PURPOSE)) == 0
        ? 200
        : 469;
  return contents->fault != NULL ? 400
      : call->msd_unsaved &&
          timeline_find (contents->events, "psap", "ecall-msd") != NULL
      ? 500
      : 200;
}

static int
on_request (
    void *user_data, nta_leg_t *leg, nta_incoming_t *request, const sip_t *sip)
{
  Session *session = user_data;
  const sip_method_t method = sip->sip_request->rq_method;

  if (method != sip_method_bye &&
      (session->over || agent_is_too_large (request) ||
          (method != sip_method_invite && method != sip_method_info))) {
    agent_dismiss (request, sip);
    return 0;
  }
  if (++session->n_requests > MAX_REQUESTS && method != sip_method_bye)
    return 503;

  g_autoptr (msg_t) message = nta_incoming_getrequest (request);
  g_auto (SipContents) contents = call_note_sip (session->call, message, FALSE);

  if (method == sip_method_invite) {
    if (answer_invite (session, request, &contents) == 200 &&
        sip->sip_contact != NULL)
      nta_leg_server_route (leg, NULL, sip->sip_contact);
  } else {
    reply (session, request,
        method == sip_method_info
            ? status_for_info (session->call, sip, &contents)
            : 200,
        NULL);
    nta_incoming_destroy (request);
  }
  session->over |= method == sip_method_bye;
  if (method == sip_method_bye)
    call_end (session->call, FAR_END_HUNG_UP);
  else
    call_act (session->call, contents.events);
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
session_answer (Station *station, nta_incoming_t *request, const sip_t *sip)
{
  if (sip->sip_contact == NULL)
    return 400;

  g_autoptr (msg_t) message = nta_incoming_getrequest (request);
  g_autofree gchar *caller = sip_url_text (sip->sip_from->a_url);
  const Endpoint source = source_of (message);
  const gboolean by_tcp = msg_addrinfo (message)->ai_socktype == SOCK_STREAM;
  Call *call = call_new (station, sip->sip_call_id->i_id, caller);
  Session *session = session_new (call, &source, by_tcp);
  Leg *leg = session->leg;
  g_auto (SipContents) contents = call_note_sip (call, message, FALSE);

  leg->nta = nta_leg_tcreate (station->agent->nta, on_request, session,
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
    leg->hop = address_of_hop (&source, by_tcp);

  const gint status = answer_invite (session, request, &contents);
  g_autofree gchar *refusal = g_strdup_printf ("refused with %d%s", status,
      status == 488 ? ", since the offer has none of our codecs" : "");

  if (status == 200)
    call_act (call, contents.events);
  else
    call_end (call, refusal);
  return 0;
}

/* sofia-sip sends it again whenever the 200 comes again. */
static void
send_ack (Session *session, nta_outgoing_t *invite)
{
  g_autofree gchar *number =
      g_strdup_printf ("%u ACK", nta_outgoing_cseq (invite));
  nta_outgoing_t *ack = nta_outgoing_tcreate (session->leg->nta, NULL, NULL,
      URL_STRING_MAKE (session->leg->hop), SIP_METHOD_ACK, NULL,
      SIPTAG_CSEQ_STR (number),
      NTATAG_ACK_BRANCH (nta_outgoing_branch (invite)), TAG_END ());
  g_autoptr (msg_t) message =
      ack != NULL ? nta_outgoing_getrequest (ack) : NULL;

  if (message != NULL)
    log_message (message, TRUE, session);
  g_clear_pointer (&ack, nta_outgoing_destroy);
}

static void
on_invite_response (msg_t *response, nta_outgoing_t *invite, gpointer user_data)
{
  Session *session = user_data;
  Call *call = session->call;
  Leg *leg = session->leg;
  const sip_t *sip = sip_object (response);
  g_auto (SipContents) contents = call_note_sip (call, response, FALSE);
  g_autofree gchar *outcome = describe_status (sip);

  call_act (call, contents.events);
  if (sip->sip_status->st_status >= 300) {
    session->over = TRUE;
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
      (is_reachable (sip, &session->peer) ||
          call->station->hop != call->station->callee))
    g_clear_pointer (&leg->hop, g_free);
  send_ack (session, invite);
  session->established = TRUE;
  session->over = FALSE;
  if (call->ending)
    session_hang_up (session);
  else
    take_answer (session, contents.sdp);
}

void
session_dial (Call *call, const EcallBytes *msd)
{
  const Station *station = call->station;
  const Address *hop = station->hop, *record = station->record;
  Session *session = session_new (call, &hop->endpoint, hop->by_tcp);
  g_autofree gchar *from = record != NULL
      ? g_strdup_printf ("<sip:%s@%s>", record->user, record->host_port)
      : agent_contact_for (station->agent, &hop->endpoint, FALSE);
  g_autofree gchar *to = station->callee->user != NULL
      ? g_strdup_printf (
            "<sip:%s@%s>", station->callee->user, station->callee->host_port)
      : g_strdup_printf ("<%s>", station->callee->uri);
  g_autofree gchar *offer = negotiator_offer (&session->negotiator);
  g_autoptr (Attachment) attachment =
      msd != NULL ? attachment_new_msd (msd) : NULL;
  g_autoptr (Draft) draft = draft_new (offer, attachment, TRUE);
  Leg *leg = session->leg;

  draft_add_header (draft, "Contact: %s", session->contact);
  draft_add_abilities (draft, msd != NULL);
  leg->nta = nta_leg_tcreate (station->agent->nta, on_request, session,
      SIPTAG_CALL_ID_STR (call->id), SIPTAG_FROM_STR (from), SIPTAG_TO_STR (to),
      TAG_END ());
  leg->target = g_strdup (station->callee->uri);
  leg->hop = address_of_hop (&hop->endpoint, hop->by_tcp);
  if (call->rtp == NULL || leg->nta == NULL ||
      nta_leg_tag (leg->nta, NULL) == NULL ||
      !leg_request (
          leg, sip_method_invite, g_steal_pointer (&draft), on_invite_response))
    call_end (call, "the INVITE could not be sent");
}

/* Only the operator ends an eCall, so not even 408 or 481 does. */
static void
on_response (msg_t *response, nta_outgoing_t *request, gpointer user_data)
{
  Session *session = user_data;
  const sip_t *sip = sip_object (response);
  g_autofree gchar *outcome = describe_status (sip);

  log_message (response, FALSE, session);
  if (sip->sip_status->st_status >= 300 && !session->over)
    tool_warn ("call %u: INFO failed: %s", session->call->number, outcome);
}

void
session_send_info (Session *session, const Attachment *attachment)
{
  Draft *draft = draft_new (NULL, attachment, FALSE);

  draft_add_header (draft, "Info-Package: " MSD_PURPOSE);
  draft_add_header (draft, "Content-Disposition: Info-Package");
  if (!leg_request (session->leg, sip_method_info, draft, on_response))
    tool_warn ("call %u: INFO could not be sent", session->call->number);
}

void
session_hang_up (Session *session)
{
  if (session->over)
    return;
  session->over = TRUE;
  if (session->established)
    leg_request (session->leg, sip_method_bye, draft_new (NULL, NULL, FALSE),
        on_response);
  else
    leg_cancel_invite (session->leg);
}

gboolean
session_is_busy (const Session *session)
{
  return session->leg->exchanges.length > 0 ||
      (session->invite != NULL && !session->established);
}

void
session_free (Session *session)
{
  g_clear_pointer (&session->invite, nta_incoming_destroy);
  leg_free (session->leg);
  g_free (session->contact);
  g_free (session);
}
