/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "input/rtp.h"

#include <gst/base/gstbitreader.h>
#include <gst/base/gstbytereader.h>

#define PROTOCOL_UDP 17
#define FIRST_DYNAMIC_TYPE 96
#define MAX_AMR_FRAMES 20
#define AMR_NB "audio/AMR, rate=8000, channels=1 ! amrnbdec"
#define AMR_WB "audio/AMR-WB, rate=16000, channels=1 ! amrwbdec"

const RtpFormat rtp_formats[N_RTP_FORMATS] = {
  { "audio/x-mulaw, rate=8000, channels=1 ! mulawdec", 8000, 0, FALSE, FALSE },
  { "audio/x-gsm, rate=8000, channels=1 ! gsmdec", 8000, 3, FALSE, FALSE },
  { "audio/x-alaw, rate=8000, channels=1 ! alawdec", 8000, 8, FALSE, FALSE },
  { AMR_NB, 8000, -1, FALSE, TRUE },
  { AMR_NB, 8000, -1, FALSE, FALSE },
  { AMR_WB, 16000, -1, TRUE, TRUE },
  { AMR_WB, 16000, -1, TRUE, FALSE },
};

static gboolean
skip_ip_header (GstByteReader *reader)
{
  const guint8 *header;

  if (!gst_byte_reader_peek_data (reader, 20, &header))
    return FALSE;
  if (header[0] >> 4 == 6)
    return header[6] == PROTOCOL_UDP && gst_byte_reader_skip (reader, 40);
  /* Speech packets are too small to be fragmented. */
  return header[0] >> 4 == 4 && header[9] == PROTOCOL_UDP &&
      (read_be16 (header + 6) & 0x3FFF) == 0 &&
      gst_byte_reader_skip (reader, 4 * (header[0] & 15u));
}

/* RFC 3550, clause 5.1. */
gboolean
rtp_packet_parse (RtpPacket *packet, const guint8 *ip, gsize n_bytes)
{
  GstByteReader frame = { .data = ip, .size = (guint) n_bytes }, rtp;
  const guint8 *udp, *header, *extension;

  if (!skip_ip_header (&frame) || !gst_byte_reader_get_data (&frame, 8, &udp) ||
      !gst_byte_reader_get_sub_reader (
          &frame, &rtp, MAX (read_be16 (udp + 4), 8u) - 8) ||
      !gst_byte_reader_get_data (&rtp, 12, &header) || header[0] >> 6 != 2 ||
      !gst_byte_reader_skip (&rtp, 4 * (header[0] & 15u)))
    return FALSE;
  if ((header[0] & 0x10) &&
      !(gst_byte_reader_get_data (&rtp, 4, &extension) &&
          gst_byte_reader_skip (&rtp, 4u * read_be16 (extension + 2))))
    return FALSE;

  const guint n_left = gst_byte_reader_get_remaining (&rtp);
  const guint n_padding = header[0] & 0x20 ? rtp.data[rtp.size - 1] : 0;

  *packet = (RtpPacket){
    .ssrc = read_be32 (header + 8),
    .ports = read_be32 (udp),
    .payload_type = header[1] & 0x7F,
    .timestamp = read_be32 (header + 4),
    .payload = rtp.data + rtp.byte,
    .payload_bytes = n_left - n_padding,
  };
  return n_left > n_padding;
}

/* RFC 4867, clauses 4.3 and 4.4, to the storage format of its clause 5.3.
 * rtpamrdepay cannot read the bandwidth-efficient form that networks use. */
static gboolean
unpack_amr (const RtpFormat *format, GstBitReader *reader, GByteArray *frames)
{
  static const gint16 frame_bits[2][16] = {
    { 95, 103, 118, 134, 148, 159, 204, 244, 39, -1, -1, -1, -1, -1, -1, 0 },
    { 132, 177, 253, 285, 317, 365, 397, 461, 477, 40, -1, -1, -1, -1, 0, 0 },
  };
  const guint entry_bits = format->octet_aligned ? 8 : 6;
  guint8 headers[MAX_AMR_FRAMES], entry;
  guint n_frames = 0;

  gst_bit_reader_skip (reader, format->octet_aligned ? 8 : 4);
  do {
    if (n_frames == MAX_AMR_FRAMES ||
        !gst_bit_reader_get_bits_uint8 (reader, &entry, entry_bits))
      return FALSE;
    entry = (guint8) (entry << (8 - entry_bits));
    headers[n_frames++] = entry & 0x7C;
  } while (entry & 0x80);

  for (guint i = 0; i < n_frames; i++) {
    const gint n_bits = frame_bits[format->wideband][headers[i] >> 3];

    g_byte_array_append (frames, &headers[i], 1);
    for (gint n_left = n_bits; n_left > 0; n_left -= 8) {
      const guint n_taken = format->octet_aligned ? 8 : (guint) MIN (n_left, 8);
      guint8 byte;

      if (!gst_bit_reader_get_bits_uint8 (reader, &byte, n_taken))
        return FALSE;
      byte = (guint8) (byte << (8 - n_taken));
      g_byte_array_append (frames, &byte, 1);
    }
    if (n_bits < 0)
      return FALSE;
  }
  return gst_bit_reader_get_remaining (reader) < 8;
}

GstBuffer *
rtp_unpack (const RtpFormat *format, const RtpPacket *packet)
{
  if (format->payload_type == packet->payload_type)
    return gst_buffer_new_memdup (packet->payload, packet->payload_bytes);
  if (format->payload_type >= 0 || packet->payload_type < FIRST_DYNAMIC_TYPE)
    return NULL;

  GstBitReader reader = { .data = packet->payload,
    .size = (guint) packet->payload_bytes };
  g_autoptr (GByteArray) frames = g_byte_array_new ();

  return unpack_amr (format, &reader, frames)
      ? gst_buffer_new_memdup (frames->data, frames->len)
      : NULL;
}
