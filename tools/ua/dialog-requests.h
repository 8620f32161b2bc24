/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Handles each request that the far end sends in a dialog. A new SIP method
 * gets a case in dialog-requests.c, and is listed in ALLOWED_METHODS in
 * sip/message.h. */
#ifndef UA_DIALOG_REQUESTS_H
#define UA_DIALOG_REQUESTS_H

#include "ua/sip-dialog.h"

/* Takes @request, which is no ACK. */
void dialog_requests_handle (
    SipDialog *dialog, nta_incoming_t *request, const sip_t *sip);

#endif
