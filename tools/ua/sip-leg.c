/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-leg.h"

#include <sofia-sip/tport_tag.h>

/* A proxy and the far end may each ask, and a nonce may go stale. */
#define MAX_CHALLENGES 3

typedef struct {
  SipLeg *leg;
  sip_method_t method;
  SipMessage *outgoing;
  ResponseFunc func;
  gpointer user_data;
  nta_outgoing_t *request;
  guint n_challenges;
  gboolean used_connection, forces_udp, has_arrived, is_cancelled;
} Transaction;

SipLeg *
sip_leg_new (SipStack *stack, nta_leg_t *nta)
{
  return NEW (SipLeg, stack, nta, .home = su_home_new (sizeof (su_home_t)));
}

static void
transaction_free (gpointer data)
{
  Transaction *transaction = data;

  g_clear_pointer (&transaction->request, nta_outgoing_destroy);
  sip_message_free (transaction->outgoing);
  g_free (transaction);
}

void
sip_leg_free (SipLeg *leg)
{
  g_queue_clear_full (&leg->transactions, transaction_free);
  g_clear_pointer (&leg->nta, nta_leg_destroy);
  sip_leg_set_hop (leg, NULL, NULL);
  su_home_unref (leg->home);
  g_free (leg->target);
  g_free (leg);
}

void
sip_leg_set_hop (SipLeg *leg, const SipHop *hop, tport_t *connection)
{
  g_free (leg->hop);
  leg->hop = hop != NULL ? sip_uri_of_hop (hop) : NULL;
  leg->forces_udp = hop != NULL && hop->transport == TRANSPORT_UDP;
  g_clear_pointer (&leg->connection, tport_unref);
  leg->connection = connection;
  /* A request that crosses the closing of the connection then fails at once,
   * and is sent again. */
  if (connection != NULL)
    tport_set_params (connection, TPTAG_SDWN_ERROR (1), TAG_END ());
}

/* Takes @message. */
static void
log_message (const SipLeg *leg, msg_t *message, gboolean sent)
{
  if (leg->log != NULL && message != NULL)
    leg->log (message, sent, leg->log_data);
  msg_destroy (message);
}

static tport_t *
connection_if_open (SipLeg *leg)
{
  if (leg->connection != NULL && !tport_is_clear_to_send (leg->connection))
    g_clear_pointer (&leg->connection, tport_unref);
  return leg->connection;
}

static int on_response (
    void *user_data, nta_outgoing_t *request, const sip_t *sip);

static gboolean
send_request (Transaction *transaction)
{
  SipLeg *leg = transaction->leg;
  msg_t *message = nta_msg_create (leg->stack->nta, 0);
  const sip_t *sip = sip_object (message);
  tport_t *connection = connection_if_open (leg);
  nta_outgoing_t *request = NULL;

  if (sip_stack_fill_message (message, transaction->outgoing) &&
      nta_msg_request_complete (message, leg->nta, transaction->method, NULL,
          URL_STRING_MAKE (leg->target)) >= 0 &&
      (leg->credentials == NULL ||
          auc_authorization (&leg->credentials, message, NULL,
              sip->sip_request->rq_method_name, sip->sip_request->rq_url,
              sip->sip_payload) >= 0))
    request = nta_outgoing_mcreate (leg->stack->nta, on_response, transaction,
        URL_STRING_MAKE (leg->hop), message, NTATAG_PASS_100 (1),
        TAG_IF (connection != NULL, NTATAG_TPORT (connection)),
        TAG_IF (leg->forces_udp || transaction->forces_udp,
            TPTAG_MTU (G_MAXUINT16)),
        TAG_END ());
  if (request == NULL) {
    msg_destroy (message);
    return FALSE;
  }
  g_clear_pointer (&transaction->request, nta_outgoing_destroy);
  transaction->request = request;
  transaction->used_connection = connection != NULL;
  transaction->has_arrived = FALSE;
  log_message (leg, nta_outgoing_getrequest (request), TRUE);
  return TRUE;
}

static gboolean
is_md5_digest (const msg_auth_t *challenge)
{
  const gchar *algorithm = msg_params_find (challenge->au_params, "algorithm="),
              *protection = msg_params_find (challenge->au_params, "qop=");

  return text_matches (challenge->au_scheme, "^Digest$") &&
      msg_params_find (challenge->au_params, "realm=") != NULL &&
      msg_params_find (challenge->au_params, "nonce=") != NULL &&
      (protection == NULL ||
          text_matches (protection, "\\bauth(-int)?($|[\", ])")) &&
      (algorithm == NULL || text_matches (algorithm, "^\"?MD5"));
}

/* Returns the challenges of a 401 or 407, or NULL. */
static const msg_auth_t *
challenges_of (const sip_t *sip)
{
  const gint status = sip->sip_status->st_status;

  return status == 401 ? sip->sip_www_authenticate
      : status == 407  ? sip->sip_proxy_authenticate
                       : NULL;
}

static const msg_auth_t *
find_md5_digest (const msg_auth_t *challenge)
{
  while (challenge != NULL && !is_md5_digest (challenge))
    challenge = challenge->au_next;
  return challenge;
}

/* A server may offer several algorithms for one realm. sofia-sip would
 * keep only the last, so it is shown none but those that it has. */
static gboolean
take_challenge (Transaction *transaction, const sip_t *sip)
{
  SipLeg *leg = transaction->leg;
  const msg_auth_t *challenge = find_md5_digest (challenges_of (sip));

  if (challenge == NULL || leg->stack->password == NULL ||
      transaction->n_challenges++ >= MAX_CHALLENGES)
    return FALSE;
  for (; challenge != NULL; challenge = find_md5_digest (challenge->au_next)) {
    msg_auth_t alone = *challenge;

    alone.au_next = NULL;
    auc_challenge (&leg->credentials, leg->home, &alone,
        sip->sip_status->st_status == 407 ? sip_proxy_authorization_class
                                          : sip_authorization_class);
  }
  return leg->credentials != NULL &&
      auc_all_credentials (&leg->credentials, "Digest", NULL,
          leg->stack->auth_user, leg->stack->password) >= 0 &&
      auc_has_authorization (&leg->credentials);
}

/* sofia-sip itself goes back to UDP only if the connection is refused or stays
 * unanswered, and not if it is reset or cannot be routed. */
static gboolean
find_other_transport (Transaction *transaction, const sip_t *sip)
{
  const gboolean had_forced_udp = transaction->forces_udp;

  if (!nta_sip_is_internal (sip) || sip->sip_status->st_status != 503 ||
      transaction->has_arrived)
    return FALSE;
  if (transaction->used_connection) {
    g_clear_pointer (&transaction->leg->connection, tport_unref);
    return TRUE;
  }
  transaction->forces_udp = text_matches (sip->sip_via->v_protocol, "TCP$");
  return transaction->forces_udp && !had_forced_udp;
}

static int
on_response (void *user_data, nta_outgoing_t *request, const sip_t *sip)
{
  Transaction *transaction = user_data;
  SipLeg *leg = transaction->leg;

  if (sip == NULL)
    return 0;

  /* It must outlive its transaction. */
  g_autoptr (msg_t) message = nta_outgoing_getresponse (request);
  const SipResponse response = { message, sip, sip->sip_status->st_status,
    transaction->outgoing, request };

  if (response.status < 200) {
    transaction->has_arrived = TRUE;
    if (transaction->method == sip_method_invite)
      transaction->func (&response, transaction->user_data);
    else
      log_message (leg, msg_ref_create (message), FALSE);
    return 0;
  }
  if (!transaction->is_cancelled &&
      (take_challenge (transaction, sip) ||
          find_other_transport (transaction, sip))) {
    log_message (leg, msg_ref_create (message), FALSE);
    if (send_request (transaction))
      return 0;
  }
  g_queue_remove (&leg->transactions, transaction);
  transaction->func (&response, transaction->user_data);
  transaction_free (transaction);
  return 0;
}

gboolean
sip_leg_request (SipLeg *leg, sip_method_t method, SipMessage *outgoing,
    ResponseFunc func, gpointer user_data)
{
  Transaction *transaction =
      NEW (Transaction, leg, method, outgoing, func, .user_data = user_data);
  const gboolean sent = send_request (transaction);

  if (sent)
    g_queue_push_tail (&leg->transactions, transaction);
  else
    transaction_free (transaction);
  return sent;
}

/* sofia-sip sends it again whenever the 2xx comes again. It has the INVITE's
 * credentials (RFC 3261, clause 13.2.2.4). */
void
sip_leg_acknowledge (SipLeg *leg, const SipResponse *response)
{
  g_autoptr (msg_t) request = nta_outgoing_getrequest (response->transaction);
  const sip_t *invite = sip_object (request);
  g_autofree gchar *number =
      g_strdup_printf ("%u ACK", invite->sip_cseq->cs_seq);
  tport_t *connection = connection_if_open (leg);
  nta_outgoing_t *ack =
      nta_outgoing_tcreate (leg->nta, NULL, NULL, URL_STRING_MAKE (leg->hop),
          SIP_METHOD_ACK, NULL, SIPTAG_CSEQ_STR (number),
          SIPTAG_AUTHORIZATION (invite->sip_authorization),
          SIPTAG_PROXY_AUTHORIZATION (invite->sip_proxy_authorization),
          TAG_IF (connection != NULL, NTATAG_TPORT (connection)),
          NTATAG_ACK_BRANCH (nta_outgoing_branch (response->transaction)),
          TAG_END ());

  if (ack == NULL)
    return;
  log_message (leg, nta_outgoing_getrequest (ack), TRUE);
  nta_outgoing_destroy (ack);
}

void
sip_leg_cancel_invite (SipLeg *leg)
{
  for (const GList *link = leg->transactions.head; link != NULL;
       link = link->next) {
    Transaction *transaction = link->data;

    if (transaction->method != sip_method_invite || transaction->is_cancelled)
      continue;
    transaction->is_cancelled = TRUE;

    /* sofia-sip holds it back until a provisional response has come. */
    const gboolean goes_now = nta_outgoing_status (transaction->request) >= 100;
    nta_outgoing_t *cancel = nta_outgoing_tcancel (transaction->request, NULL,
        NULL, SIPTAG_SUPPORTED_STR ("timer"), TAG_END ());

    if (cancel != NULL && goes_now)
      log_message (leg, nta_outgoing_getrequest (cancel), TRUE);
    g_clear_pointer (&cancel, nta_outgoing_destroy);
  }
}

gboolean
sip_leg_is_busy (const SipLeg *leg)
{
  return leg->transactions.length > 0;
}

gchar *
sip_describe_response (const SipResponse *response, const SipStack *stack)
{
  const gint status = response->status;
  const sip_t *sip = response->sip;
  const msg_auth_t *challenges = challenges_of (sip);
  g_autofree gchar *text = g_strdup_printf ("%d %.80s%s", status,
      sip->sip_status->st_phrase,
      challenges == NULL ? ""
          : find_md5_digest (challenges) == NULL
          ? "; it has no challenge that we can answer, which is Digest with MD5"
          : stack->password == NULL ? "; give a password"
                                    : "; the user or the password was refused");

  if (nta_sip_is_internal (sip) && status != 487)
    return g_strdup (
        status == 408 ? "no answer came" : "the far end cannot be reached");
  return tool_printable (text);
}

/* With 404, 410, 502 or 604 a proxy says that the far end does not exist any
 * more. */
gboolean
sip_response_ends_dialog (const SipResponse *response)
{
  const gint status = response->status;

  return nta_sip_is_internal (response->sip) || status == 408 ||
      status == 481 || status == 404 || status == 410 || status == 502 ||
      status == 604;
}
