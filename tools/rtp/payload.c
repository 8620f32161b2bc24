/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rtp/payload.h"

#include <gst/base/gstbitreader.h>

#define MAX_AMR_FRAMES 20
#define MAX_AMR_FRAME_BYTES 61
#define MAX_OPUS_SAMPLES 960
#define G729_SID_BYTES 2

gint
amr_frame_bits (Codec codec, gint frame_type)
{
  static const gint16 frame_bits[2][16] = {
    { 95, 103, 118, 134, 148, 159, 204, 244, 39, -1, -1, -1, -1, -1, -1, 0 },
    { 132, 177, 253, 285, 317, 365, 397, 461, 477, 40, -1, -1, -1, -1, 0, 0 },
  };

  return frame_bits[codec >= CODEC_AMR_WB_OA][frame_type];
}

static gboolean
read_amr_bits (
    GstBitReader *reader, gint n_bits, gboolean padded, guint8 *bytes)
{
  for (gint n_left = n_bits; n_left > 0; n_left -= 8, bytes++) {
    const guint n_taken = padded ? 8 : (guint) MIN (n_left, 8);

    if (!gst_bit_reader_get_bits_uint8 (reader, bytes, n_taken))
      return FALSE;
    *bytes = (guint8) (*bytes << (8 - n_taken));
  }
  return n_bits >= 0;
}

/* Converts either packing (RFC 4867, clauses 4.3 and 4.4) to frames in the
 * storage format of clause 5.3. rtpamrdepay cannot read the bandwidth-efficient
 * packing that mobile networks use. */
static guint
split_amr (
    Codec codec, GstBitReader *reader, SpeechFrameFunc func, gpointer user_data)
{
  const gboolean wideband = codec >= CODEC_AMR_WB_OA;
  const gboolean octets = codec_is_octet_aligned (codec);
  const guint entry_bits = octets ? 8 : 6;
  guint8 headers[MAX_AMR_FRAMES], entry;
  guint n_frames = 0;

  gst_bit_reader_skip (reader, octets ? 8 : 4);
  do {
    if (n_frames == MAX_AMR_FRAMES ||
        !gst_bit_reader_get_bits_uint8 (reader, &entry, entry_bits))
      return 0;
    entry = (guint8) (entry << (8 - entry_bits));
    headers[n_frames++] = entry & 0x7C;
  } while (entry & 0x80);

  for (guint i = 0; i < n_frames; i++) {
    const gint type = headers[i] >> 3, n_bits = amr_frame_bits (codec, type);
    guint8 bytes[MAX_AMR_FRAME_BYTES] = { headers[i] };
    const SpeechFrame frame = { i * ECALL_FRAME_SAMPLES, ECALL_FRAME_SAMPLES,
      bytes, n_bits > 0 ? 1 + ((gsize) n_bits + 7) / 8 : 0,
      .silent = type == 15 || type == 8 + wideband,
      .damaged = type == 14 || (n_bits > 0 && !(headers[i] & 4)) };

    if (!read_amr_bits (reader, n_bits, octets, bytes + 1))
      return 0;
    if (func != NULL)
      func (&frame, user_data);
  }
  return gst_bit_reader_get_remaining (reader) < 8
      ? n_frames * ECALL_FRAME_SAMPLES
      : 0;
}

/* An Opus packet's first bytes give its length (RFC 6716, clause 3.1). */
static guint
count_opus_samples (const guint8 *payload, gsize n_bytes)
{
  static const guint silk_samples[] = { 80, 160, 320, 480 };
  const guint config = payload[0] >> 3, code = payload[0] & 3;
  const guint n_frames = code == 0 ? 1
      : code < 3                   ? 2
      : n_bytes > 1                ? payload[1] & 63u
                                   : 0;
  const guint n_samples = n_frames *
      (config < 12          ? silk_samples[config % 4]
              : config < 16 ? 80u << config % 2
                            : 20u << config % 4);

  return n_samples <= MAX_OPUS_SAMPLES ? n_samples : 0;
}

static guint
split_even_frames (Codec codec, const guint8 *payload, gsize n_bytes,
    SpeechFrameFunc func, gpointer user_data)
{
  const CodecInfo *info = &codec_table[codec];
  const gsize n_spare = n_bytes % info->frame_bytes;
  SpeechFrame frame = { 0, info->frame_samples, .bytes = payload };

  if (n_spare != 0 && !(codec == CODEC_G729 && n_spare == G729_SID_BYTES))
    return 0;
  for (; frame.bytes < payload + n_bytes;
       frame.offset_samples += frame.n_samples) {
    /* Each GSM frame starts with these four bits (RFC 3551, clause 4.5.8.1). */
    if (codec == CODEC_GSM && frame.bytes[0] >> 4 != 0xD)
      return 0;
    frame.silent = frame.bytes + n_spare == payload + n_bytes;
    frame.n_bytes = frame.silent ? 0 : info->frame_bytes;
    if (func != NULL)
      func (&frame, user_data);
    frame.bytes += frame.silent ? n_spare : frame.n_bytes;
  }
  return frame.offset_samples;
}

guint
payload_split (Codec codec, const guint8 *payload, gsize n_bytes,
    SpeechFrameFunc func, gpointer user_data)
{
  if (n_bytes == 0)
    return 0;
  if (codec_is_amr (codec))
    return split_amr (codec,
        &(GstBitReader){ .data = payload, .size = (guint) n_bytes }, func,
        user_data);
  if (codec_table[codec].frame_bytes > 1)
    return split_even_frames (codec, payload, n_bytes, func, user_data);

  const SpeechFrame frame = { 0,
    codec == CODEC_OPUS ? count_opus_samples (payload, n_bytes)
                        : (guint) n_bytes,
    payload, n_bytes, .silent = codec == CODEC_OPUS && n_bytes <= 2 };

  if (func != NULL && frame.n_samples > 0)
    func (&frame, user_data);
  return frame.n_samples;
}

guint
payload_measure (Codec *codec, const guint8 *payload, gsize n_bytes)
{
  const guint n_samples = payload_split (*codec, payload, n_bytes, NULL, NULL);

  if (n_samples > 0 || !codec_is_amr (*codec))
    return n_samples;
  *codec = codec_other_packing (*codec);
  return payload_split (*codec, payload, n_bytes, NULL, NULL);
}
