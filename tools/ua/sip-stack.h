/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs sofia-sip's transaction layer in GLib's main loop. We cannot use its nua
 * layer, which refuses a service URN. */
#ifndef UA_SIP_STACK_H
#define UA_SIP_STACK_H

#define NTA_LEG_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#include <sofia-sip/msg.h>
#include <sofia-sip/nta.h>

#include "sip/message.h"
#include "ua/sip-uri.h"

#define MAX_MESSAGE_BYTES 32768

G_DEFINE_AUTOPTR_CLEANUP_FUNC (msg_t, msg_destroy)

/* Gets an INVITE outside any dialog. Returns a status with which to refuse it,
 * or else takes @request and returns 0. */
typedef gint (*InviteFunc) (
    nta_incoming_t *request, const sip_t *sip, gpointer user_data);

typedef struct {
  su_root_t *root;
  nta_agent_t *nta;
  nta_leg_t *default_leg;
  /* @advertised has port 0 unless the operator gave one. */
  Endpoint listen, advertised;
  /* These are for digest authentication, or NULL. */
  gchar *user, *password;
  InviteFunc on_invite;
  gpointer user_data;
} SipStack;

/* @advertised may be NULL. */
SipStack *sip_stack_new (const Endpoint *listen, const Endpoint *advertised,
    InviteFunc on_invite, gpointer user_data, GError **error);
void sip_stack_free (SipStack *stack);

/* Returns the address at which @peer can reach our SIP port. */
Endpoint sip_stack_address_for (const SipStack *stack, const Endpoint *peer);
gchar *sip_stack_contact_for (
    const SipStack *stack, const Endpoint *peer, gboolean by_tcp);

/* Sends a response, and returns it. @outgoing may be NULL. */
msg_t *sip_stack_reply (
    nta_incoming_t *request, gint status, const SipMessage *outgoing);

gboolean sip_stack_is_too_large (nta_incoming_t *request);

/* Answers and frees a request that means the same inside a dialog and outside:
 * OPTIONS, and what is too large or unknown. */
void sip_stack_reply_by_default (nta_incoming_t *request, const sip_t *sip);

#endif
