/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Passes audio through the encoder and decoder of a real speech codec, one
 * frame at a time. */
#ifndef SUPPORT_CODEC_H
#define SUPPORT_CODEC_H

#include "channel/radio.h"

typedef enum {
  CODEC_NONE,
  /* The AMR-NB types are in the order of their band modes, and all use DTX. */
  CODEC_AMR_475,
  CODEC_AMR_515,
  CODEC_AMR_59,
  CODEC_AMR_67,
  CODEC_AMR_74,
  CODEC_AMR_795,
  CODEC_AMR_102,
  CODEC_AMR_122,
  CODEC_GSM,
  CODEC_AMR_WB_1265,
  CODEC_AMR_WB_885,
  CODEC_OPUS_12
} CodecType;

typedef struct Codec Codec;

/* Only AMR-NB and GSM lose frames. The codec's frames start @grid_samples
 * before the caller's, which delays the audio by that much. */
Codec *codec_new (CodecType type, int grid_samples, double frame_loss,
    double burst_length, uint32_t seed);
void codec_free (Codec *codec);

void codec_process (Codec *codec, int16_t frame[ECALL_FRAME_SAMPLES]);

/* Changes the mode in mid-call. Both the old and the new type must be
 * AMR-NB. */
void codec_switch (Codec *codec, CodecType type);

bool codec_is_amr (CodecType type);

#endif
