/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes frames with an installed GStreamer decoder, in the caller's thread.
 * Exactly as many samples come out as the frames span. */
#ifndef READ_FRAME_DECODER_H
#define READ_FRAME_DECODER_H

#include "core/codecs.h"
#include "read/recording.h"

typedef struct Decoder Decoder;

gboolean decoder_is_installed (Format format);

/* The decoder must be installed. */
Decoder *decoder_new (
    Format format, Inventory *inventory, RecordedChannel *channel);

/* Plays what the resampler holds back. */
void decoder_free (Decoder *decoder);

/* A frame with no bytes is silence, or what the codec makes of it. */
void decoder_play (Decoder *decoder, const Frame *frame);

void decoder_lose (Decoder *decoder, guint64 n_samples);

#endif
