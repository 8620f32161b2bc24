/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Splits an RTP payload into the frames of its codec. */
#ifndef RTP_PAYLOAD_H
#define RTP_PAYLOAD_H

#include "core/codecs.h"

/* Returns -1 for a frame type that does not exist. */
gint amr_frame_bits (Codec codec, gint frame_type);

/* An AMR frame of type NO_DATA. */
#define AMR_NO_DATA 0x7C

/* Samples count at the modem's rate, whatever the codec's rate is. */
typedef struct {
  guint offset_samples, n_samples;
  /* The frame as a decoder takes it. It is empty if the sender left it out. */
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

/* Returns the samples that a payload spans, or 0. SDP is often wrong about
 * AMR's packing, so if only the other one fits, @codec is changed to that. */
guint payload_measure (Codec *codec, const guint8 *payload, gsize n_bytes);

#endif
