/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* RTP packets, RFC 3550. */
#ifndef RTP_PACKET_H
#define RTP_PACKET_H

#include "rtp/payload.h"
#include "sip/sdp.h"

#define MS_SAMPLES(ms) ((gint64) (ms) *ECALL_SAMPLE_RATE / 1000)

typedef struct {
  guint32 ssrc, timestamp;
  guint16 sequence;
  gboolean marker;
  /* Its payload type, and what SDP or RFC 3551 says of that. */
  SdpFormat declared;
  gboolean encrypted;

  /* In samples on the file's time line, and in packets. */
  gint64 arrival;
  guint64 number;
  /* Of the timestamp and the payload. Never under 2. */
  guint32 hash;

  const guint8 *payload;
  /* How many are there, and how many more were cut off at capture. */
  gsize n_bytes, n_missing;
} RtpPacket;

gboolean is_rtcp (const guint8 *bytes, gsize n_bytes);

/* Leaves the arrival, the number and the declared format to the caller. */
gboolean rtp_packet_parse (
    RtpPacket *packet, const guint8 *bytes, gsize n_there, gsize n_missing);

/* With its payload, for g_free(). */
RtpPacket *rtp_packet_copy (const RtpPacket *packet);

static inline gint
sequence_step (guint16 from, guint16 to)
{
  return (gint16) (guint16) (to - from);
}

#endif
