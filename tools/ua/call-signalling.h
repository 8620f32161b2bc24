/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Begins calls over SIP, and connects each to its signalling. */
#ifndef UA_CALL_SIGNALLING_H
#define UA_CALL_SIGNALLING_H

#include "ua/call.h"

/* These take @request. @refusal is a SIP_REFUSAL. */
Call *call_answer (UserAgent *ua, CallKind kind, nta_incoming_t *request);
Call *call_turn_away (
    UserAgent *ua, nta_incoming_t *request, const GError *refusal);

/* Every call that we place is made here. It fails for an emergency address.
 * @turn is that of CallOrigin. Nothing is sent until call_invite(). */
Call *call_new_outgoing (UserAgent *ua, CallKind kind, const SipUri *callee,
    guint turn, GError **error);
/* @msd goes into the INVITE, and may be NULL. */
void call_invite (Call *call, const SipUri *callee,
    const SipNeighbour *neighbour, const Attachment *msd);

#endif
