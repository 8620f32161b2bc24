/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Answers the far end's INVITE, whether it is the first of a dialog or a later
 * one. That takes in its CANCEL, PRACK and ACK. */
#ifndef UA_INVITE_SERVER_H
#define UA_INVITE_SERVER_H

#include "ua/server-transaction.h"
#include "ua/sip-dialog.h"

/* Takes @transaction. Unless that is refused outright, it becomes the dialog's
 * member @invite. */
void invite_server_start (SipDialog *dialog, ServerTransaction *transaction);
void invite_server_free (InviteServer *server);

/* Call this after an UPDATE, which may have met the preconditions. */
void invite_server_proceed (InviteServer *server);

/* Refuses the INVITE with @status if it has no final response yet. */
void invite_server_abandon (
    InviteServer *server, gint status, const gchar *cause);

/* Whether we have refused it, and wait for the ACK. */
gboolean invite_server_awaits_refusal_ack (const InviteServer *server);

#endif
