/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-leg.h"

#include <sofia-sip/sip_header.h>

/* The second is for a nonce that has gone stale. */
#define MAX_CHALLENGES 2

typedef struct {
  SipLeg *leg;
  sip_method_t method;
  SipMessage *outgoing;
  ResponseFunc func;
  nta_outgoing_t *request;
  guint n_challenges;
} Transaction;

SipLeg *
sip_leg_new (SipStack *stack, nta_leg_t *nta, gpointer user_data)
{
  return NEW (SipLeg, stack, nta, .user_data = user_data,
      .home = su_home_new (sizeof (su_home_t)));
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
  su_home_unref (leg->home);
  g_free (leg->target);
  g_free (leg->hop);
  g_free (leg);
}

static void
log_message (const SipLeg *leg, msg_t *message, gboolean sent)
{
  if (leg->log != NULL && message != NULL)
    leg->log (message, sent, leg->user_data);
  msg_destroy (message);
}

static int on_response (
    void *user_data, nta_outgoing_t *request, const sip_t *sip);

static gboolean
send_request (Transaction *transaction)
{
  SipLeg *leg = transaction->leg;
  const SipMessage *outgoing = transaction->outgoing;
  msg_t *message = nta_msg_create (leg->stack->nta, 0);
  sip_t *sip = sip_object (message);
  sip_payload_t body[1];

  sip_payload_init (body);
  body->pl_data = outgoing->body->str;
  body->pl_len = (usize_t) outgoing->body->len;
  g_clear_pointer (&transaction->request, nta_outgoing_destroy);
  if (sip_add_tl (message, sip,
          TAG_IF (outgoing->headers->len > 0,
              SIPTAG_HEADER_STR (outgoing->headers->str)),
          TAG_IF (body->pl_len > 0, SIPTAG_PAYLOAD (body)), TAG_END ()) >= 0 &&
      nta_msg_request_complete (message, leg->nta, transaction->method, NULL,
          URL_STRING_MAKE (leg->target)) >= 0 &&
      (leg->credentials == NULL ||
          auc_authorization (&leg->credentials, message, NULL,
              sip->sip_request->rq_method_name, sip->sip_request->rq_url,
              sip->sip_payload) >= 0))
    transaction->request = nta_outgoing_mcreate (leg->stack->nta, on_response,
        transaction, URL_STRING_MAKE (leg->hop), message, TAG_END ());
  if (transaction->request == NULL) {
    msg_destroy (message);
    return FALSE;
  }
  log_message (leg, nta_outgoing_getrequest (transaction->request), TRUE);
  return TRUE;
}

static gboolean
take_challenge (Transaction *transaction, const sip_t *sip)
{
  SipLeg *leg = transaction->leg;
  const gboolean by_proxy = sip->sip_status->st_status == 407;
  const msg_auth_t *challenge =
      by_proxy ? sip->sip_proxy_authenticate : sip->sip_www_authenticate;

  return (by_proxy || sip->sip_status->st_status == 401) && challenge != NULL &&
      leg->stack->password != NULL &&
      transaction->n_challenges++ < MAX_CHALLENGES &&
      auc_challenge (&leg->credentials, leg->home, challenge,
          by_proxy ? sip_proxy_authorization_class : sip_authorization_class) >=
      0 &&
      auc_all_credentials (&leg->credentials, "Digest", NULL, leg->stack->user,
          leg->stack->password) >= 0 &&
      auc_has_authorization (&leg->credentials);
}

static int
on_response (void *user_data, nta_outgoing_t *request, const sip_t *sip)
{
  Transaction *transaction = user_data;
  SipLeg *leg = transaction->leg;

  if (sip == NULL)
    return 0;
  if (sip->sip_status->st_status < 200) {
    log_message (leg, nta_outgoing_getresponse (request), FALSE);
    return 0;
  }

  /* It must outlive its transaction. */
  g_autoptr (msg_t) response = nta_outgoing_getresponse (request);

  if (take_challenge (transaction, sip)) {
    log_message (leg, msg_ref_create (response), FALSE);
    if (send_request (transaction))
      return 0;
  }
  g_queue_remove (&leg->transactions, transaction);
  transaction->func (response, transaction->request, leg->user_data);
  transaction_free (transaction);
  return 0;
}

gboolean
sip_leg_request (
    SipLeg *leg, sip_method_t method, SipMessage *outgoing, ResponseFunc func)
{
  Transaction *transaction =
      NEW (Transaction, leg, method, outgoing, .func = func);
  const gboolean sent = send_request (transaction);

  if (sent)
    g_queue_push_tail (&leg->transactions, transaction);
  else
    transaction_free (transaction);
  return sent;
}

void
sip_leg_cancel_invite (SipLeg *leg)
{
  for (const GList *link = leg->transactions.head; link != NULL;
       link = link->next) {
    Transaction *transaction = link->data;

    transaction->n_challenges = MAX_CHALLENGES;
    if (transaction->method == sip_method_invite)
      nta_outgoing_cancel (transaction->request);
  }
}

gchar *
describe_status (const sip_t *sip)
{
  const gint status = sip->sip_status->st_status;
  g_autofree gchar *text =
      g_strdup_printf ("%d %.80s", status, sip->sip_status->st_phrase);

  if (nta_sip_is_internal (sip) && status != 487)
    return g_strdup (
        status == 408 ? "no answer came" : "the far end cannot be reached");
  return tool_printable (text);
}
