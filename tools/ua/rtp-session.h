/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A call's RTP socket. It lets through only the far end's packets of the agreed
 * codec, as one unbroken stream. We send to the address that the far end sends
 * from (symmetric RTP), so that calls pass a NAT. */
#ifndef UA_RTP_SESSION_H
#define UA_RTP_SESSION_H

#include "ua/offer-answer.h"

typedef struct RtpSession RtpSession;

/* Binds an even port from @low to @high, or any even port if they are 0. */
RtpSession *rtp_session_new (
    const Endpoint *host, guint low, guint high, GError **error);
/* The pipeline must have stopped. */
void rtp_session_free (RtpSession *rtp);

guint16 rtp_session_port (const RtpSession *rtp);

/* Returns TRUE if the change needs a new pipeline. */
gboolean rtp_session_set_media (
    RtpSession *rtp, const NegotiatedMedia *negotiated);

/* Connects the socket to a pipeline that has the elements of rtp-codecs.h.
 * @in_transfer is for rtp_clock_attach(). */
void rtp_session_attach (
    RtpSession *rtp, GstBin *pipeline, const gint *in_transfer);

/* Only the main thread changes the media, so it may read them with no lock. */
const NegotiatedMedia *rtp_session_media (const RtpSession *rtp);

/* Warns if most packets were refused. The pipeline must have stopped. */
void rtp_session_report (const RtpSession *rtp, guint call_number);

#endif
