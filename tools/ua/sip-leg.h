/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sends our requests in one dialog or registration. It answers challenges for a
 * password, and tries another transport if TCP fails. "Leg" is sofia-sip's word
 * for either. */
#ifndef UA_SIP_LEG_H
#define UA_SIP_LEG_H

#include <sofia-sip/auth_client.h>
#include <sofia-sip/tport.h>

#include "ua/sip-stack.h"

typedef struct {
  /* If no response came, sofia-sip has made this one up. */
  msg_t *message;
  const sip_t *sip;
  gint status;
  const SipMessage *request;
  nta_outgoing_t *transaction;
} SipResponse;

/* Gets the final response, and for an INVITE the provisional ones too. It must
 * not free the leg. */
typedef void (*ResponseFunc) (const SipResponse *response, gpointer user_data);

typedef struct {
  SipStack *stack;
  nta_leg_t *nta;
  /* The Request-URI, or NULL to leave it to the dialog. */
  gchar *target;
  /* Sees each request, and each response that no ResponseFunc gets. May be
   * NULL.
   */
  void (*log) (msg_t *message, gboolean sent, gpointer user_data);
  gpointer log_data;

  /* The rest is private. */
  gchar *hop;
  gboolean forces_udp;
  tport_t *connection;
  su_home_t *home;
  auth_client_t *credentials;
  GQueue transactions;
} SipLeg;

/* Takes @nta, which may be NULL. */
SipLeg *sip_leg_new (SipStack *stack, nta_leg_t *nta);
void sip_leg_free (SipLeg *leg);

/* Requests go over @connection while it is open, and otherwise to @hop. If that
 * is NULL, the dialog's route decides. Takes @connection, which may be NULL. */
void sip_leg_set_hop (SipLeg *leg, const SipHop *hop, tport_t *connection);

/* Takes @outgoing. Returns FALSE, and never calls @func, if it cannot be sent.
 */
gboolean sip_leg_request (SipLeg *leg, sip_method_t method,
    SipMessage *outgoing, ResponseFunc func, gpointer user_data);

/* Sends the ACK for a 2xx response to an INVITE. */
void sip_leg_acknowledge (SipLeg *leg, const SipResponse *response);

void sip_leg_cancel_invite (SipLeg *leg);

/* Whether a request waits for its final response. */
gboolean sip_leg_is_busy (const SipLeg *leg);

/* Returns text such as "486 Busy Here" that is safe to print. For a challenge
 * that we could not meet, it says why. */
gchar *sip_describe_response (
    const SipResponse *response, const SipStack *stack);

/* Whether a response means that the dialog is gone (RFC 3261, clause 12.2.1.2).
 */
gboolean sip_response_ends_dialog (const SipResponse *response);

#endif
