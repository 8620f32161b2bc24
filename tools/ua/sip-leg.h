/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sends our requests in one dialog or registration, and answers challenges for
 * a password. "Leg" is sofia-sip's word for either. */
#ifndef UA_SIP_LEG_H
#define UA_SIP_LEG_H

#include <sofia-sip/auth_client.h>

#include "ua/sip-stack.h"

/* Gets the final response. If none came, sofia-sip has made one up. */
typedef void (*ResponseFunc) (
    msg_t *response, nta_outgoing_t *request, gpointer user_data);

typedef struct {
  SipStack *stack;
  nta_leg_t *nta;
  /* The Request-URI and the next hop. NULL leaves either to the dialog. */
  gchar *target, *hop;
  /* Sees each request, and each response that is not final or asks for a
   * password. May be NULL. */
  void (*log) (msg_t *message, gboolean sent, gpointer user_data);
  gpointer user_data;

  su_home_t *home;
  auth_client_t *credentials;
  GQueue transactions;
} SipLeg;

/* Takes @nta. */
SipLeg *sip_leg_new (SipStack *stack, nta_leg_t *nta, gpointer user_data);
void sip_leg_free (SipLeg *leg);

/* Takes @outgoing. Returns FALSE, and never calls @func, if it cannot be sent.
 */
gboolean sip_leg_request (
    SipLeg *leg, sip_method_t method, SipMessage *outgoing, ResponseFunc func);

void sip_leg_cancel_invite (SipLeg *leg);

/* Returns text such as "486 Busy Here" that is safe to print. */
gchar *describe_status (const sip_t *sip);

#endif
