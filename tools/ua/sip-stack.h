/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs sofia-sip's transaction layer in GLib's main loop. We cannot use its nua
 * layer, which refuses a service URN. */
#ifndef UA_SIP_STACK_H
#define UA_SIP_STACK_H

#define NTA_LEG_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#define NTA_RELIABLE_MAGIC_T void
#include <sofia-sip/msg.h>
#include <sofia-sip/nta.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/url_tag.h>

#include "sip/message.h"
#include "ua/sip-uri.h"

/* The user in our address, unless we are registered. */
#define DEFAULT_SIP_USER "ecall"

G_DEFINE_AUTOPTR_CLEANUP_FUNC (msg_t, msg_destroy)

/* Takes a request that belongs to no dialog, and is no ACK. */
typedef void (*RequestFunc) (
    nta_incoming_t *request, const sip_t *sip, gpointer user_data);

/* Takes a request that has a call's Call-ID and our tag, and is no ACK. If it
 * belongs to none of the call's dialogs, it is left, and the result is FALSE.
 */
typedef gboolean (*CallRequestFunc) (
    nta_incoming_t *request, const sip_t *sip, gpointer user_data);

/* An nta leg with this tag never gets a request. It would refuse one that is
 * out of order without showing it to us, so sip_stack_add_call() takes its
 * place. */
#define SENDING_LEG_TAG URLTAG_URL ("sip:no-requests.invalid")

typedef struct {
  su_root_t *root;
  nta_agent_t *nta;
  nta_leg_t *default_leg;
  /* @advertised has port 0 unless the operator gave one. */
  Endpoint listen, advertised;
  /* The address of record, and the user in it. Both are NULL unless we
   * register.
   */
  gchar *record, *user;
  /* These are for digest authentication. @password may be NULL. */
  gchar *auth_user, *password;

  RequestFunc on_request;
  gpointer user_data;
  GHashTable *calls;
  guint report_timer;
  gsize n_reported_bad, n_reported_merged;
} SipStack;

/* @advertised may be NULL. */
SipStack *sip_stack_new (const Endpoint *listen, const Endpoint *advertised,
    RequestFunc on_request, gpointer user_data, GError **error);
void sip_stack_free (SipStack *stack);

/* Returns a key, which sip_stack_remove_call() takes. */
gchar *sip_stack_add_call (SipStack *stack, const gchar *call_id,
    const gchar *local_tag, CallRequestFunc func, gpointer user_data);
void sip_stack_remove_call (SipStack *stack, gchar *key);

/* Returns the address at which @peer can reach our SIP port. */
Endpoint sip_stack_address_for (const SipStack *stack, const Endpoint *peer);
gchar *sip_stack_contact_for (const SipStack *stack, const SipHop *hop);

/* Adds the headers and the body of @outgoing to @message. */
gboolean sip_stack_fill_message (msg_t *message, const SipMessage *outgoing);

#endif
