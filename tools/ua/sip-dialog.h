/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SIP dialog of a call. */
#ifndef UA_SIP_DIALOG_H
#define UA_SIP_DIALOG_H

#include "ua/call.h"

/* Returns a status to refuse the INVITE with, or 0 having taken @request. */
gint session_answer (
    Station *station, nta_incoming_t *request, const sip_t *sip);

/* Begins a call. @msd goes in the INVITE, and may be NULL. */
void session_dial (Call *call, const EcallBytes *msd);

void session_send_info (Session *session, const Attachment *attachment);

/* By BYE or CANCEL, unless the dialog is over. */
void session_hang_up (Session *session);

/* Whether it still waits for a response or an ACK. */
gboolean session_is_busy (const Session *session);

void session_free (Session *session);

#endif
