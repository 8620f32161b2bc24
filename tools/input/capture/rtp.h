/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds RTP packets in captured frames, and speech in their payloads. */
#ifndef RTP_H
#define RTP_H

#include "tool.h"

/* GStreamer's macros for these make misaligned loads. */
static inline guint16
read_be16 (const guint8 *bytes)
{
  return (guint16) (bytes[0] << 8 | bytes[1]);
}

static inline guint32
read_be32 (const guint8 *bytes)
{
  return (guint32) read_be16 (bytes) << 16 | read_be16 (bytes + 2);
}

typedef struct {
  /* What tells one stream from another. */
  guint32 ssrc, ports;
  guint8 payload_type;

  guint32 timestamp;
  const guint8 *payload;
  gsize payload_bytes;
} RtpPacket;

/* @ip starts at the IPv4 or IPv6 header. */
gboolean rtp_packet_parse (RtpPacket *packet, const guint8 *ip, gsize n_bytes);

typedef struct {
  /* From the payload as rtp_unpack() returns it to raw audio. */
  const gchar *decoder;
  guint clock_rate;
  /* -1 for AMR, which has a dynamic type and is known by its lengths. */
  gint payload_type;
  gboolean wideband, octet_aligned;
} RtpFormat;

#define N_RTP_FORMATS 7
extern const RtpFormat rtp_formats[N_RTP_FORMATS];

/* NULL if the packet is not in that format. */
GstBuffer *rtp_unpack (const RtpFormat *format, const RtpPacket *packet);

#endif
