/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A request of the far end, from its arrival until we are done with it. */
#ifndef UA_SERVER_TRANSACTION_H
#define UA_SERVER_TRANSACTION_H

#include "ua/sip-context.h"
#include "ua/sip-response.h"

typedef struct ServerTransaction ServerTransaction;

struct ServerTransaction {
  SipContext *context;
  nta_incoming_t *nta;
  msg_t *message;
  const sip_t *sip;
  SipBody body;
  /* Once this SIP_REFUSAL is set, the request will be refused. */
  GError *refusal;

  /* Private. */
  StoredFunc on_stored;
  gpointer user_data;
};

/* Takes @request, and logs it. */
ServerTransaction *server_transaction_new (
    SipContext *context, nta_incoming_t *request);
void server_transaction_free (ServerTransaction *transaction);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ServerTransaction, server_transaction_free)

/* Calls @func once any MSD in the request is on the disk, which may be at once.
 * The transaction must last until then. */
void server_transaction_await_storage (
    ServerTransaction *transaction, StoredFunc func, gpointer user_data);

/* Sends a response, and logs it. @outgoing may be NULL. */
void server_transaction_reply (
    ServerTransaction *transaction, gint status, const SipMessage *outgoing);

/* Sends its refusal. @attachment may be NULL. */
void server_transaction_refuse (
    ServerTransaction *transaction, const Attachment *attachment);

/* Does the same, and warns of it. The call goes on. */
void server_transaction_refuse_in_call (
    ServerTransaction *transaction, const Attachment *attachment);

#endif
