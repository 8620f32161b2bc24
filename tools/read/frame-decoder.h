/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes frames with an installed GStreamer decoder, in the caller's thread.
 * Exactly as many samples come out as the frames span. */
#ifndef READ_FRAME_DECODER_H
#define READ_FRAME_DECODER_H

#include "read/recording.h"
#include "rtp/payload.h"

typedef struct FrameDecoder FrameDecoder;

gboolean frame_decoder_is_installed (Codec codec);

/* A decoder for the codec must be installed. */
FrameDecoder *frame_decoder_new (
    Codec codec, Recording *recording, AudioChannel *channel);

/* Passes on the audio that the resampler still holds. */
void frame_decoder_free (FrameDecoder *decoder);

/* A frame with no bytes gives silence, or the codec's comfort noise. */
void frame_decoder_decode (FrameDecoder *decoder, const SpeechFrame *frame);

void frame_decoder_skip (FrameDecoder *decoder, guint64 n_samples);

#endif
