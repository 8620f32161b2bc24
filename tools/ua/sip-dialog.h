/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SIP dialog of a call. A new SIP method is handled in on_request() in
 * sip-dialog.c, and listed in ALLOWED_METHODS in sip/message.h. */
#ifndef UA_SIP_DIALOG_H
#define UA_SIP_DIALOG_H

#include "ua/call.h"

/* Returns a status with which to refuse the INVITE, or else takes @request and
 * returns 0. */
gint sip_dialog_answer (
    UserAgent *ua, nta_incoming_t *request, const sip_t *sip);

/* Begins a call. @msd goes in the INVITE, and may be NULL. */
void sip_dialog_invite (Call *call, const EcallBytes *msd);

void sip_dialog_send_info (SipDialog *dialog, const Attachment *attachment);

/* Sends BYE or CANCEL, unless the dialog is over. */
void sip_dialog_hang_up (SipDialog *dialog);

/* Whether it still waits for a response or an ACK. */
gboolean sip_dialog_is_busy (const SipDialog *dialog);

void sip_dialog_free (SipDialog *dialog);

#endif
