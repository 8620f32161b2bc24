/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds the headers and the body of a SIP message that we send (RFC 8147). */
#ifndef SIP_MESSAGE_H
#define SIP_MESSAGE_H

#include "sip/body.h"

#define ALLOWED_METHODS "INVITE, ACK, BYE, CANCEL, OPTIONS, INFO, PRACK, UPDATE"
/* We keep a caller's preconditions, but have none when we call. */
#define CALLER_EXTENSIONS "100rel, timer"
#define SUPPORTED_EXTENSIONS CALLER_EXTENSIONS ", precondition"

typedef struct {
  gboolean is_msd;
  GBytes *bytes;
  /* The Content-ID, to which an ack refers. */
  gchar *id;
} Attachment;

Attachment *attachment_new_msd (const EcallBytes *msd);
Attachment *attachment_new_ack (const gchar *ref, gboolean received);
Attachment *attachment_new_request (void);
/* @reason is one of the reasons that RFC 8147 lists. */
Attachment *attachment_new_refusal (
    const gchar *ref, const gchar *action, const gchar *reason);
void attachment_free (Attachment *attachment);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Attachment, attachment_free)

typedef struct {
  GString *headers, *body;
  /* The Content-ID of the attachment, or NULL. */
  gchar *attachment_id;
} SipMessage;

/* @sdp and @attachment may be NULL. With @optional, a far end that does not
 * know the attachment's type may ignore it. */
SipMessage *sip_message_new (
    const gchar *sdp, const Attachment *attachment, gboolean optional);
SipMessage *sip_message_copy (const SipMessage *outgoing);
void sip_message_free (SipMessage *outgoing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipMessage, sip_message_free)

void sip_message_add_header (SipMessage *outgoing, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Adds Allow, Supported and Accept, which with @next_generation has the types
 * of RFC 8147 too. */
void sip_message_add_capabilities (
    SipMessage *outgoing, const gchar *extensions, gboolean next_generation);

/* Without @next_generation the header lists no package. */
void sip_message_add_recv_info (SipMessage *outgoing, gboolean next_generation);

#endif
