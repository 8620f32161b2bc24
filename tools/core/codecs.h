/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The speech formats of RTP and of headerless files, and their frames. */
#ifndef CORE_CODECS_H
#define CORE_CODECS_H

#include "core/util.h"

/* Where a payload fits several, the first is the likeliest. */
typedef enum {
  FORMAT_PCMA,
  FORMAT_PCMU,
  FORMAT_G722,
  FORMAT_GSM,
  FORMAT_AMR_OCTETS,
  FORMAT_AMR_BITS,
  FORMAT_AMR_WB_OCTETS,
  FORMAT_AMR_WB_BITS,
  FORMAT_OPUS,
  FORMAT_G729,
  N_FORMATS,
  /* Key tones or comfort noise. */
  FORMAT_SIGNALS,
  FORMAT_FOREIGN,
  FORMAT_UNTOLD
} Format;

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
} FormatInfo;

extern const FormatInfo formats[N_FORMATS];

static inline gboolean
format_is_amr (Format format)
{
  return format >= FORMAT_AMR_OCTETS && format <= FORMAT_AMR_WB_BITS;
}

static inline Format
format_other_packing (Format amr)
{
  return FORMAT_AMR_OCTETS + ((amr - FORMAT_AMR_OCTETS) ^ 1);
}

static inline gboolean
format_is_octet_aligned (Format amr)
{
  return amr == FORMAT_AMR_OCTETS || amr == FORMAT_AMR_WB_OCTETS;
}

/* -1 for a type that does not exist. */
gint amr_frame_bits (Format format, gint frame_type);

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
} Frame;

typedef void (*FrameFunc) (const Frame *frame, gpointer user_data);

/* Returns how many samples an RTP payload spans, or 0 if it is not in that
 * format, which may show only after some frames. @func may be NULL. */
guint format_split (Format format, const guint8 *payload, gsize n_bytes,
    FrameFunc func, gpointer user_data);

#endif
