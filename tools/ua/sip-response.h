/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks any request that comes, and builds our responses. */
#ifndef UA_SIP_RESPONSE_H
#define UA_SIP_RESPONSE_H

#include "ua/sip-refusal.h"
#include "ua/sip-stack.h"

/* The shortest session interval that RFC 4028 allows. */
#define MIN_SESSION_SECONDS 90

/* Fails with a SIP_REFUSAL for what we cannot take in any state: a method or an
 * extension that we lack, too many bytes, or too short a session interval. */
gboolean sip_check_request (nta_incoming_t *request, GError **error);

/* Returns a response that is ready to send. @outgoing may be NULL. */
msg_t *sip_build_response (
    nta_incoming_t *request, gint status, const SipMessage *outgoing);

/* Returns the headers that the status of a SIP_REFUSAL calls for, and
 * @attachment, which may be NULL. */
SipMessage *sip_describe_refusal (const GError *refusal, const sip_t *request,
    const Attachment *attachment, gboolean next_generation);

/* Returns text such as "420 Bad Extension, since it requires ...". */
gchar *sip_explain_refusal (const GError *refusal);

/* Answers a request with 503, and frees it. */
void sip_refuse_unread (
    nta_incoming_t *request, const sip_t *sip, const gchar *cause);

/* Answers and frees a request that nobody needs to see: OPTIONS, or one that
 * belongs to no call. */
void sip_answer_by_default (
    nta_incoming_t *request, const sip_t *sip, gboolean is_in_call);

#endif
