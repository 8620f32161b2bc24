/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One direction of a call: damage, one or two codecs, more damage, a line. */
#ifndef SUPPORT_LINK_H
#define SUPPORT_LINK_H

#include "channel/line.h"
#include "support/codec.h"
#include "support/voice.h"

/* The RMS level of the fast uplink's data fields. */
#define SIGNAL_RMS 4660.0
#define LINK_MAX_OUTPUT 2000
#define DISTORTION_MAX_FILTERS 4

/* All zero does no harm. Levels are in sample units. */
typedef struct {
  double gain_db;
  /* Added to the gain from @step_at samples on. */
  double step_db;
  int step_at;
  Biquad filters[DISTORTION_MAX_FILTERS];
  int n_filters;
  double offset, noise_rms;
  /* With a third harmonic 10 dB down. */
  double hum_peak, hum_hz;
  /* Played in a loop from a random place, until @speech_end if that is set. */
  const int16_t *speech;
  size_t speech_samples;
  double speech_gain;
  int speech_end;
} Distortion;

typedef struct {
  Distortion before, after;
  CodecType codec, second_codec;
  /* How far the second codec's frames are off the first's. */
  int second_grid_samples;
  double frame_loss, burst_length;
  /* Unless CODEC_NONE, the AMR-NB mode from @switch_at samples on. */
  CodecType switch_to;
  int switch_at;
  EcallLineConfig line;
} LinkConfig;

typedef struct Link Link;

LinkConfig link_through (CodecType codec);

/* Fourth-order Butterworth edges. */
void distortion_limit_band (
    Distortion *distortion, double low_hz, double high_hz);

/* @seed picks the codec's frame grid, the lost frames and the noise. */
Link *link_new (const LinkConfig *config, uint32_t seed);
void link_free (Link *link);

/* Returns how many samples came out. */
size_t link_process (Link *link, const int16_t in[ECALL_FRAME_SAMPLES],
    int16_t out[LINK_MAX_OUTPUT]);

#endif
