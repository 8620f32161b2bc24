/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A call's RTP and RTCP, on GStreamer's rtpsession.
 *
 *   rtp-in --> session --> jitter-buffer --> decoder --> decoded
 *   to-encode --> encoder --> session --> rtp-out
 *   rtcp-in --> session --> rtcp-out
 *
 * ua/rtp-receiver.c has the first line, and ua/rtp-sender.c the second. */
#ifndef UA_RTP_SESSION_H
#define UA_RTP_SESSION_H

#include "ua/negotiated-media.h"
#include "ua/rtp-sockets.h"

/* The description of a call's pipeline must have these at its two ends. */
#define RTP_SOURCE_DESCRIPTION "identity name=decoded"
#define RTP_SINK_DESCRIPTION \
  "identity name=to-encode " \
  "rtpsession name=session probation=0 " \
  "udpsrc name=rtp-in close-socket=false caps=application/x-rtp " \
  "udpsrc name=rtcp-in close-socket=false caps=application/x-rtcp " \
  "rtpjitterbuffer name=jitter-buffer latency=80 " \
  "fakesink name=rtp-out signal-handoffs=true enable-last-sample=false " \
  "fakesink name=rtcp-out signal-handoffs=true enable-last-sample=false"

typedef struct RtpSession RtpSession;

/* With @is_symmetric we send to the address that the far end sends from
 * (symmetric RTP), so that calls pass a NAT. @in_transfer is for
 * rtp_clock_attach(). */
RtpSession *rtp_session_new (GstBin *pipeline, RtpSockets *sockets,
    const NegotiatedMedia *media, gboolean is_symmetric,
    const gint *in_transfer);
/* The first goes before the pipeline is stopped, and the second after. */
void rtp_session_freeze (RtpSession *rtp);
void rtp_session_free (RtpSession *rtp);

void rtp_session_set_media (RtpSession *rtp, const NegotiatedMedia *media);

/* Sends no more RTP, and has RTCP say BYE. */
void rtp_session_leave (RtpSession *rtp);

typedef struct {
  /* When the far end's last RTP and RTCP came, on the monotonic clock, or 0. */
  gint64 rtp_us, rtcp_us;
  /* The packets on the RTP port that were its audio, and those that were not.
   */
  guint64 n_taken, n_refused;
  /* Those that were taken, though their packing of AMR was not the agreed one.
   */
  guint64 n_mispacked;
} RtpActivity;

RtpActivity rtp_session_get_activity (RtpSession *rtp);

#endif
