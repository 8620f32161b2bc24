/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Parses RTP packets (RFC 3550). */
#ifndef RTP_PACKET_H
#define RTP_PACKET_H

#include "rtp/payload.h"
#include "sip/sdp.h"

#define MS_SAMPLES(ms) ((gint64) (ms) *ECALL_SAMPLE_RATE / 1000)

typedef struct {
  guint32 ssrc, timestamp;
  guint16 sequence;
  gboolean marker;
  /* This has its payload type, and the codec that SDP or RFC 3551 gives for it.
   */
  SdpFormat declared;
  gboolean encrypted;

  /* In a capture, these are its arrival in samples and its place among all
   * packets. */
  gint64 arrival;
  guint64 number;
  /* The hash covers the timestamp and the payload. It is never 0 or 1. */
  guint32 hash;

  const guint8 *payload;
  /* @n_missing counts the bytes that a capture's snap length has cut off. */
  gsize n_bytes, n_missing;
} RtpPacket;

gboolean is_rtcp (const guint8 *bytes, gsize n_bytes);

/* Leaves the arrival, the number and the declared format to the caller. */
gboolean rtp_packet_parse (
    RtpPacket *packet, const guint8 *bytes, gsize n_there, gsize n_missing);

/* Copies the payload too. Free the copy with g_free(). */
RtpPacket *rtp_packet_copy (const RtpPacket *packet);

static inline gint
sequence_step (guint16 from, guint16 to)
{
  return (gint16) (guint16) (to - from);
}

#endif
