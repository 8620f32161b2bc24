/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Converts raw audio of any format to S16 mono at a given rate.
 *
 * Unlike audioconvert and audioresample, it needs no negotiation with what
 * follows, takes channels without positions, and ignores timestamps. So audio
 * that arrives in bursts stays in one piece. */
#ifndef GST_ECALL_DOWNMIX_H
#define GST_ECALL_DOWNMIX_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* What the bins' pads take. */
#define GST_ECALL_BIN_CAPS \
  "audio/x-raw, format = (string) " GST_AUDIO_FORMATS_ALL ", " \
  "rate = (int) [ 8000, 384000 ], channels = (int) [ 1, 64 ], " \
  "layout = (string) { interleaved, non-interleaved }"

/* All zero at the start. */
typedef struct {
  GstAudioInfo input;
  gint output_rate;
  GstAudioConverter *converter;
} GstEcallDownmix;

/* Returns FALSE if @caps are not those of raw audio. */
gboolean gst_ecall_downmix_set_input (
    GstEcallDownmix *downmix, const GstCaps *caps);

/* Discards the audio that the resampler holds, and frees its memory. */
void gst_ecall_downmix_reset (GstEcallDownmix *downmix);

/* Returns the mean of the channels, with the timestamp and DISCONT flag of
 * @buffer. Returns NULL if no input format is set, or @buffer does not fit
 * it. */
GstBuffer *gst_ecall_downmix_convert (
    GstEcallDownmix *downmix, GstBuffer *buffer, gint output_rate);

G_END_DECLS

#endif
