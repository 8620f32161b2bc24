/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rtp/amr-packing.h"

#include <gst/base/gstbitwriter.h>

#define NO_MODE_REQUEST 15

typedef struct {
  Codec codec;
  gboolean octets;
  guint n_samples;
  GstBitWriter *writer;
} Packer;

static void
write_entry (const SpeechFrame *frame, gpointer user_data)
{
  const Packer *packer = user_data;
  const gboolean more =
      frame->offset_samples + frame->n_samples < packer->n_samples;
  const guint8 entry = (guint8) (more << 7 |
      (frame->n_bytes > 0 ? frame->bytes[0] : AMR_NO_DATA));

  gst_bit_writer_put_bits_uint8 (packer->writer,
      packer->octets ? entry : entry >> 2, packer->octets ? 8 : 6);
}

static void
write_speech (const SpeechFrame *frame, gpointer user_data)
{
  const Packer *packer = user_data;
  gint n_left = amr_frame_bits (packer->codec, frame->bytes[0] >> 3);

  for (gsize i = 1; i < frame->n_bytes; i++, n_left -= 8) {
    const guint n_bits = packer->octets ? 8 : (guint) MIN (n_left, 8);

    gst_bit_writer_put_bits_uint8 (
        packer->writer, frame->bytes[i] >> (8 - n_bits), n_bits);
  }
}

gboolean
amr_repack (
    Codec from, Codec to, const guint8 *payload, gsize n_bytes, GByteArray *out)
{
  Packer packer = { to, codec_is_octet_aligned (to),
    .n_samples = payload_split (from, payload, n_bytes, NULL, NULL) };

  if (packer.n_samples == 0)
    return FALSE;
  packer.writer = gst_bit_writer_new ();
  gst_bit_writer_put_bits_uint8 (packer.writer,
      packer.octets ? NO_MODE_REQUEST << 4 : NO_MODE_REQUEST,
      packer.octets ? 8 : 4);
  payload_split (from, payload, n_bytes, write_entry, &packer);
  payload_split (from, payload, n_bytes, write_speech, &packer);
  gst_bit_writer_align_bytes (packer.writer, 0);
  g_byte_array_append (out, gst_bit_writer_get_data (packer.writer),
      gst_bit_writer_get_size (packer.writer) / 8);
  gst_bit_writer_free (packer.writer);
  return TRUE;
}
