/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SIP of one call, as the rest of the user agent uses it.
 *
 *   invite-client.c     our first INVITE, its forks and PRACKs
 *   invite-server.c     the far end's INVITEs
 *   dialog-requests.c   its other requests
 *   session-timer.c     our refreshes
 *   sip-dialog.c        the dialog's state machine, which all of those drive
 *   offer-answer.c      the state machine of the SDP that they carry */
#ifndef UA_SIP_CALL_H
#define UA_SIP_CALL_H

#include "ua/invite-client.h"

typedef struct SipCall SipCall;

/* Copies the members of @context that do not start as zeros. */
SipCall *sip_call_new (const SipContext *context);
/* sip_call_is_busy() must be FALSE. */
void sip_call_free (SipCall *call);

/* A call begins with one of these three. The first two take @request, and
 * @refusal is a SIP_REFUSAL. */
void sip_call_answer (SipCall *call, nta_incoming_t *request);
void sip_call_refuse (
    SipCall *call, nta_incoming_t *request, const GError *refusal);
void sip_call_place (SipCall *call, const Invitation *invitation);

/* Whether the far end takes INFO of RFC 8147's package. */
gboolean sip_call_takes_info (const SipCall *call);
/* Returns FALSE after a warning if the INFO was not sent. */
gboolean sip_call_send_info (SipCall *call, const Attachment *attachment);

/* Asks with OPTIONS whether the dialog is still there. @is_repeat says that the
 * far end has been silent since the last time. */
void sip_call_check_dialog (SipCall *call, gboolean is_repeat);

/* Sends BYE, CANCEL or a refusal, unless the call is over. */
void sip_call_hang_up (SipCall *call);
/* Sends any BYE that still waits for the far end's ACK. */
void sip_call_stop_waiting (SipCall *call);

/* Whether a call that is over still waits for the far end or for the disk. */
gboolean sip_call_is_busy (const SipCall *call);

#endif
