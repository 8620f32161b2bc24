/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Places a call: it sends the first INVITE, and makes a dialog for each far end
 * that responds to it. */
#ifndef UA_INVITE_CLIENT_H
#define UA_INVITE_CLIENT_H

#include "ua/sip-dialog.h"

typedef struct InviteClient InviteClient;

typedef struct {
  const SipUri *callee;
  /* The INVITE goes there first. */
  SipNeighbour neighbour;
  const gchar *call_id;
  /* This goes into the INVITE, and may be NULL. */
  const Attachment *msd;
  gboolean is_call_back;
} Invitation;

/* Returns NULL if the INVITE could not be sent. */
InviteClient *invite_client_new (
    SipContext *context, const Invitation *invitation);
void invite_client_free (InviteClient *client);

/* Sends CANCEL, unless the INVITE has its final response. */
void invite_client_cancel (InviteClient *client);

gboolean invite_client_is_pending (const InviteClient *client);

#endif
