/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one table of speech codecs, for captures, headerless files, live calls
 * and simulated channels. A new codec gets a value of Codec and a row in
 * codecs.c. If its frames differ in length, rtp/payload.c must also learn to
 * split them. */
#ifndef CORE_CODECS_H
#define CORE_CODECS_H

#include "core/util.h"

/* If a captured payload fits several codecs, the first of these is taken. */
typedef enum {
  CODEC_PCMA,
  CODEC_PCMU,
  CODEC_G722,
  CODEC_GSM,
  /* RFC 4867 packs AMR octet-aligned (OA) or bandwidth-efficient (BE). */
  CODEC_AMR_OA,
  CODEC_AMR_BE,
  CODEC_AMR_WB_OA,
  CODEC_AMR_WB_BE,
  CODEC_OPUS,
  CODEC_G729,
  N_CODECS,
  /* The payload holds key tones or comfort noise. */
  CODEC_NOT_SPEECH,
  /* SDP names a codec that is not in the table. */
  CODEC_UNSUPPORTED,
  /* Nothing says what the payload type means. */
  CODEC_UNDECLARED
} Codec;

typedef struct {
  /* The encoding name and the clock rate are those of SDP. */
  const gchar *name;
  guint clock_rate;
  /* Each is 0 if it differs from frame to frame. */
  guint frame_bytes, frame_samples;
  /* The caps that a decoder takes, and the Debian package that has one. */
  const gchar *caps, *package;
  /* A name for --codec and --channel, which both packings of AMR share. */
  const gchar *family;
  /* The elements that code and decode it for --channel, or NULL. */
  const gchar *simulation;
  /* All of this is zero if live calls do not use the codec. */
  struct {
    /* Its place in our offer, counted from 1, and its payload type there. */
    guint rank, payload_type;
    /* The name for --codec that chooses this row alone. */
    const gchar *name;
    const gchar *encoder, *payloader, *decoder;
  } live;
} CodecInfo;

extern const CodecInfo codec_table[N_CODECS];

/* The names that --codec takes, for help and errors. */
#define CODEC_NAMES \
  "pcma, pcmu, g722, gsm, amr, amr-wb; amr-oa, amr-be, amr-wb-oa or " \
  "amr-wb-be for one packing"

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

#endif
