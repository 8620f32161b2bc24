/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rtp/packet.h"

#define HEADER_BYTES 12

/* RTCP's packet types differ from any RTP payload type in use (RFC 5761, clause
 * 4). */
gboolean
is_rtcp (const guint8 *bytes, gsize n_bytes)
{
  return n_bytes >= 8 && bytes[0] >> 6 == 2 && bytes[1] >= 192 &&
      bytes[1] <= 223;
}

gboolean
rtp_packet_parse (
    RtpPacket *packet, const guint8 *bytes, gsize n_there, gsize n_missing)
{
  const gsize n_sent = n_there + n_missing;

  if (n_there < HEADER_BYTES || bytes[0] >> 6 != 2)
    return FALSE;

  gsize start = HEADER_BYTES + 4 * (bytes[0] & 15u);

  if (bytes[0] & 0x10)
    start +=
        4 + (start + 4 <= n_there ? 4u * read_be16 (bytes + start + 2) : 0);
  if (start > n_sent)
    return FALSE;

  /* The padding's length is not trusted, since in SRTP the last byte belongs to
   * the authentication tag. */
  const gsize n_padding = (bytes[0] & 0x20) && n_there == n_sent
      ? MIN (bytes[n_there - 1], n_sent - start)
      : 0;
  const gsize n_bytes = n_there - MIN (start, n_there) - n_padding;

  *packet = (RtpPacket){
    .ssrc = read_be32 (bytes + 8),
    .timestamp = read_be32 (bytes + 4),
    .sequence = read_be16 (bytes + 2),
    .marker = bytes[1] >> 7,
    .declared.payload_type = bytes[1] & 0x7F,
    .payload = bytes + MIN (start, n_there),
    .n_bytes = n_bytes,
    .n_missing = n_sent - start - n_padding - n_bytes,
  };
  packet->hash = (hash_bytes (packet->payload, n_bytes) +
                     2654435761u * packet->timestamp) |
      2;
  return TRUE;
}

RtpPacket *
rtp_packet_copy (const RtpPacket *packet)
{
  RtpPacket *copy = g_malloc (sizeof *copy + packet->n_bytes);

  *copy = *packet;
  copy->payload = memcpy (copy + 1, packet->payload, packet->n_bytes);
  return copy;
}
