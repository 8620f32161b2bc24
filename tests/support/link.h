/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Simulates one direction of a call. The audio passes through a distortion, one
 * or two codecs, another distortion, and a line. */
#ifndef SUPPORT_LINK_H
#define SUPPORT_LINK_H

#include "channel/line.h"
#include "support/codec.h"
#include "support/voice.h"

/* The data fields of the fast uplink have this RMS level. */
#define SIGNAL_RMS 4660.0
#define LINK_MAX_OUTPUT 2000
#define DISTORTION_MAX_FILTERS 4

/* A zeroed struct leaves the audio unchanged. Levels are in sample units. */
typedef struct {
  double gain_db;
  /* This step is added to the gain from sample @step_at on. */
  double step_db;
  int step_at;
  Biquad filters[DISTORTION_MAX_FILTERS];
  int n_filters;
  double offset, noise_rms;
  /* The hum has a third harmonic, which is 10 dB weaker. */
  double hum_peak, hum_hz;
  /* The speech plays in a loop from a random place. It stops at sample
   * @speech_end, unless that is 0. */
  const int16_t *speech;
  size_t speech_samples;
  double speech_gain;
  int speech_end;
} Distortion;

typedef struct {
  Distortion before, after;
  CodecType codec, second_codec;
  /* The second codec's frames are offset from the first codec's by this many
   * samples. */
  int second_grid_samples;
  double frame_loss, burst_length;
  /* The AMR-NB mode changes to @switch_to at sample @switch_at, unless
   * @switch_to is CODEC_NONE. */
  CodecType switch_to;
  int switch_at;
  EcallLineConfig line;
} LinkConfig;

typedef struct Link Link;

LinkConfig link_through (CodecType codec);

/* Adds a band-pass whose two edges are fourth-order Butterworth filters. */
void distortion_limit_band (
    Distortion *distortion, double low_hz, double high_hz);

/* @seed picks the codec's frame grid, the lost frames and the noise. */
Link *link_new (const LinkConfig *config, uint32_t seed);
void link_free (Link *link);

/* Returns how many samples were written to @out. */
size_t link_process (Link *link, const int16_t in[ECALL_FRAME_SAMPLES],
    int16_t out[LINK_MAX_OUTPUT]);

#endif
