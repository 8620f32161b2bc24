/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Session timers (RFC 4028). We ask for none, but keep any that the far end or
 * a proxy asks for. */
#ifndef UA_SESSION_TIMER_H
#define UA_SESSION_TIMER_H

#include "ua/sip-dialog.h"

/* Adds our side of the negotiation to the 2xx response to an INVITE or UPDATE,
 * and starts the interval. */
void session_timer_answer (
    SipDialog *dialog, const sip_t *request, SipMessage *response);

/* Starts the interval that the 2xx response to our first INVITE has. */
void session_timer_take_response (SipDialog *dialog, const sip_t *response);

void session_timer_free (SessionTimer *timer);

#endif
