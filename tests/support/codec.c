/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/codec.h"

#include "channel/line.h"

#include <gsm.h>
#include <opencore-amrwb/dec_if.h>
#include <opus.h>
#include <stdlib.h>
#include <string.h>
#include <vo-amrwbenc/enc_if.h>

#define FRAME ECALL_FRAME_SAMPLES
#define WIDE_FRAME (2 * FRAME)
#define RESAMPLER_TAPS 63

/* A half-band filter is a low-pass at 4 kHz that runs at 16 kHz. */
typedef struct {
  int16_t history[RESAMPLER_TAPS - 1 + WIDE_FRAME];
} HalfBand;

struct Codec {
  CodecType type;
  EcallRadio radio;
  void *encoder, *decoder;
  gsm_frame last_packet;
  int n_lost;
  HalfBand up, down;
  size_t grid_samples;
  int16_t waiting[2 * FRAME];
};

bool
codec_is_amr (CodecType type)
{
  return type >= CODEC_AMR_475 && type <= CODEC_AMR_122;
}

static bool
is_wideband (CodecType type)
{
  return type == CODEC_AMR_WB_1265 || type == CODEC_AMR_WB_885;
}

Codec *
codec_new (CodecType type, int grid_samples, double frame_loss,
    double burst_length, uint32_t seed)
{
  const EcallRadioConfig radio = { (int) type - CODEC_AMR_475, true, frame_loss,
    burst_length, seed };
  Codec *codec = calloc (1, sizeof *codec);

  if (codec == NULL ||
      (codec_is_amr (type) && !ecall_radio_open (&codec->radio, &radio)))
    abort ();
  codec->type = type;
  codec->grid_samples = (size_t) grid_samples;
  if (type == CODEC_GSM) {
    codec->radio = (EcallRadio){ .config = radio, .random = { seed } };
    codec->encoder = gsm_create ();
    codec->decoder = gsm_create ();
  } else if (is_wideband (type)) {
    codec->encoder = E_IF_init ();
    codec->decoder = D_IF_init ();
  } else if (type == CODEC_OPUS_12) {
    codec->encoder =
        opus_encoder_create (ECALL_SAMPLE_RATE, 1, OPUS_APPLICATION_VOIP, NULL);
    codec->decoder = opus_decoder_create (ECALL_SAMPLE_RATE, 1, NULL);
    opus_encoder_ctl (
        codec->encoder, OPUS_SET_BITRATE_REQUEST, (opus_int32) 12000);
  }
  return codec;
}

void
codec_free (Codec *codec)
{
  ecall_radio_close (&codec->radio);
  if (codec->type == CODEC_GSM) {
    gsm_destroy (codec->encoder);
    gsm_destroy (codec->decoder);
  } else if (is_wideband (codec->type)) {
    E_IF_exit (codec->encoder);
    D_IF_exit (codec->decoder);
  } else if (codec->type == CODEC_OPUS_12) {
    opus_encoder_destroy (codec->encoder);
    opus_decoder_destroy (codec->decoder);
  }
  free (codec);
}

void
codec_switch (Codec *codec, CodecType type)
{
  codec->radio.config.band_mode = (int) type - CODEC_AMR_475;
}

static void
half_band_run (HalfBand *filter, int16_t frame[WIDE_FRAME], double gain)
{
  enum {
    MIDDLE = RESAMPLER_TAPS / 2
  };

  memmove (filter->history, &filter->history[WIDE_FRAME],
      (RESAMPLER_TAPS - 1) * sizeof *frame);
  memcpy (
      &filter->history[RESAMPLER_TAPS - 1], frame, WIDE_FRAME * sizeof *frame);
  for (int i = 0; i < WIDE_FRAME; i++) {
    const int16_t *centre = &filter->history[i + MIDDLE];
    double sum = 0.5 * centre[0];

    for (int k = 1; k <= MIDDLE; k += 2) {
      double window = 1 - (double) (k * k) / ((MIDDLE + 1) * (MIDDLE + 1));

      sum += (centre[-k] + centre[k]) * window * window *
          (k % 4 == 1 ? 1 : -1) / (ECALL_PI * k);
    }
    frame[i] = ecall_clip_sample (gain * sum);
  }
}

static void
run_wideband (Codec *codec, int16_t frame[FRAME], unsigned char *packet)
{
  int16_t wide[WIDE_FRAME] = { 0 };

  for (int i = 0; i < FRAME; i++)
    wide[2 * i] = frame[i];
  half_band_run (&codec->up, wide, 2);
  E_IF_encode (
      codec->encoder, codec->type == CODEC_AMR_WB_885 ? 1 : 2, wide, packet, 0);
  D_IF_decode (codec->decoder, packet, wide, 0);
  half_band_run (&codec->down, wide, 1);
  for (int i = 0; i < FRAME; i++)
    frame[i] = wide[2 * i];
}

/* libgsm does not conceal lost frames, so this function does it as handsets do.
 * A lost frame repeats the last good one, and a longer run fades out. */
static void
run_gsm (Codec *codec, int16_t frame[FRAME])
{
  gsm_frame packet;

  gsm_encode (codec->encoder, frame, packet);
  codec->n_lost = ecall_radio_draw_loss (&codec->radio) ? codec->n_lost + 1 : 0;
  if (codec->n_lost == 0)
    memcpy (codec->last_packet, packet, sizeof packet);
  if (gsm_decode (codec->decoder, codec->last_packet, frame) != 0)
    memset (frame, 0, FRAME * sizeof *frame);
  for (int i = 0; codec->n_lost > 1 && i < FRAME; i++)
    frame[i] = (int16_t) (frame[i] / codec->n_lost);
}

void
codec_process (Codec *codec, int16_t frame[ECALL_FRAME_SAMPLES])
{
  unsigned char packet[256];

  memcpy (codec->waiting + codec->grid_samples, frame, FRAME * sizeof *frame);
  memcpy (frame, codec->waiting, FRAME * sizeof *frame);
  memmove (codec->waiting, codec->waiting + FRAME,
      codec->grid_samples * sizeof *frame);

  if (codec_is_amr (codec->type)) {
    ecall_radio_process (&codec->radio, frame);
  } else if (codec->type == CODEC_GSM) {
    run_gsm (codec, frame);
  } else if (is_wideband (codec->type)) {
    run_wideband (codec, frame, packet);
  } else if (codec->type == CODEC_OPUS_12) {
    opus_int32 n_bytes =
        opus_encode (codec->encoder, frame, FRAME, packet, sizeof packet);

    if (opus_decode (codec->decoder, packet, n_bytes, frame, FRAME, 0) != FRAME)
      abort ();
  }
}
