/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sending half of an RTP session. It codes our audio as one stream, whose
 * sequence numbers and timestamps go on across holds and changes of codec. */
#ifndef UA_RTP_SENDER_H
#define UA_RTP_SENDER_H

#include "ua/rtp-receiver.h"

typedef struct RtpSender RtpSender;

/* Works between the element "to-encode" of @pipeline and its rtpsession,
 * "session". @receiver has the far end's mode requests. */
RtpSender *rtp_sender_new (GstBin *pipeline, const NegotiatedMedia *media,
    guint32 ssrc, RtpReceiver *receiver);
/* The first goes before the pipeline is stopped, and the second after. */
void rtp_sender_freeze (RtpSender *sender);
void rtp_sender_free (RtpSender *sender);

void rtp_sender_set_media (RtpSender *sender, const NegotiatedMedia *media);

/* Sends no more RTP, and has RTCP say BYE. */
void rtp_sender_leave (RtpSender *sender);

#endif
