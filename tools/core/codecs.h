/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The speech formats of RTP and of headerless files, and their frames. */
#ifndef CORE_CODECS_H
#define CORE_CODECS_H

#include "core/util.h"

/* Where a payload fits several, the first is the likeliest. */
typedef enum {
  CODEC_PCMA,
  CODEC_PCMU,
  CODEC_G722,
  CODEC_GSM,
  CODEC_AMR_OA,
  CODEC_AMR_BE,
  CODEC_AMR_WB_OA,
  CODEC_AMR_WB_BE,
  CODEC_OPUS,
  CODEC_G729,
  N_CODECS,
  /* Key tones or comfort noise. */
  CODEC_NOT_SPEECH,
  CODEC_UNSUPPORTED,
  CODEC_UNDECLARED
} Codec;

typedef struct {
  /* As in SDP. */
  const gchar *name;
  guint clock_rate;
  /* -1 for none. */
  gint static_type;
  /* 0 where frames differ. */
  guint frame_bytes, frame_samples;
  /* What a decoder takes, and the Debian package that has one. */
  const gchar *caps, *package;
} CodecInfo;

extern const CodecInfo codec_table[N_CODECS];

static inline gboolean
codec_is_amr (Codec codec)
{
  return codec >= CODEC_AMR_OA && codec <= CODEC_AMR_WB_BE;
}

static inline Codec
codec_other_packing (Codec amr)
{
  return CODEC_AMR_OA + ((amr - CODEC_AMR_OA) ^ 1);
}

static inline gboolean
codec_is_octet_aligned (Codec amr)
{
  return amr == CODEC_AMR_OA || amr == CODEC_AMR_WB_OA;
}

/* -1 for a type that does not exist. */
gint amr_frame_bits (Codec codec, gint frame_type);

/* An AMR frame of type NO_DATA. */
#define AMR_NO_DATA 0x7C

/* Samples count at the modem's rate, whatever the codec's. */
typedef struct {
  guint offset_samples, n_samples;
  /* As a decoder takes it. None if the sender left the frame out. */
  const guint8 *bytes;
  gsize n_bytes;
  /* The sender heard no speech. */
  gboolean silent;
  /* The radio link has marked it as bad. */
  gboolean damaged;
} SpeechFrame;

typedef void (*SpeechFrameFunc) (const SpeechFrame *frame, gpointer user_data);

/* Returns how many samples an RTP payload spans, or 0 if it is not in that
 * format, which may show only after some frames. @func may be NULL. */
guint payload_split (Codec codec, const guint8 *payload, gsize n_bytes,
    SpeechFrameFunc func, gpointer user_data);

#endif
