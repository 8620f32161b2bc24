/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/wav-writer.h"

#define FRAME_BYTES 4
#define HEADER_REST_BYTES 36
#define FORMAT_BYTES 16
#define PCM 1

void
wav_append_header (GByteArray *bytes, guint64 n_frames)
{
  const guint32 n_bytes =
      (guint32) MIN (n_frames * FRAME_BYTES, G_MAXUINT32 - HEADER_REST_BYTES);
  const guint32 words[] = { GST_MAKE_FOURCC ('R', 'I', 'F', 'F'),
    HEADER_REST_BYTES + n_bytes, GST_MAKE_FOURCC ('W', 'A', 'V', 'E'),
    GST_MAKE_FOURCC ('f', 'm', 't', ' '), FORMAT_BYTES, PCM | 2 << 16,
    ECALL_SAMPLE_RATE, ECALL_SAMPLE_RATE * FRAME_BYTES, FRAME_BYTES | 16 << 16,
    GST_MAKE_FOURCC ('d', 'a', 't', 'a'), n_bytes };

  for (gsize i = 0; i < G_N_ELEMENTS (words); i++)
    g_byte_array_append (bytes,
        (const guint8 *) &(guint32){ GUINT32_TO_LE (words[i]) },
        sizeof words[i]);
}

void
wav_append_frames (GByteArray *bytes, const gint16 *uplink,
    const gint16 *downlink, gsize n_frames)
{
  for (gsize i = 0; i < n_frames; i++) {
    const gint16 frame[] = { GINT16_TO_LE (uplink[i]),
      GINT16_TO_LE (downlink[i]) };

    g_byte_array_append (bytes, (const guint8 *) frame, sizeof frame);
  }
}
