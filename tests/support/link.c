/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/link.h"

#include <stdlib.h>
#include <string.h>

struct Link {
  LinkConfig config;
  EcallRandom random;
  Codec *codec, *second_codec;
  EcallLine *line;
  size_t speech_start;
  int position;
};

LinkConfig
link_through (CodecType codec)
{
  return (LinkConfig){
    .codec = codec, .second_grid_samples = 57, .line = ECALL_LINE_CLEAN
  };
}

static Biquad
edge_filter (double frequency_hz, double quality, bool high_pass)
{
  const double angle = 2 * ECALL_PI * frequency_hz / ECALL_SAMPLE_RATE;
  const double alpha = sin (angle) / (2 * quality), scale = 1 / (1 + alpha);
  const double sign = high_pass ? -1 : 1;
  const double outer = scale * (1 - sign * cos (angle)) / 2;

  return (Biquad){ outer, 2 * sign * outer, outer, -2 * cos (angle) * scale,
    (1 - alpha) * scale, 0, 0 };
}

void
distortion_limit_band (Distortion *distortion, double low_hz, double high_hz)
{
  for (int i = 0; i < DISTORTION_MAX_FILTERS; i++)
    distortion->filters[i] = edge_filter (
        i < 2 ? low_hz : high_hz, i % 2 == 0 ? 0.5412 : 1.3066, i < 2);
  distortion->n_filters = DISTORTION_MAX_FILTERS;
}

Link *
link_new (const LinkConfig *config, uint32_t seed)
{
  Link *link = calloc (1, sizeof *link);

  if (link == NULL)
    abort ();
  link->config = *config;
  link->random.state = seed;

  const int grid_samples =
      ecall_random_int (&link->random, 0, ECALL_FRAME_SAMPLES - 1);

  link->codec = codec_new (config->codec, grid_samples, config->frame_loss,
      config->burst_length, ecall_random_next (&link->random));
  link->second_codec = codec_new (config->second_codec,
      config->second_codec != CODEC_NONE ? config->second_grid_samples : 0, 0,
      1, 0);
  link->config.line.seed = ecall_random_next (&link->random);
  link->line = ecall_line_new (&link->config.line);
  link->speech_start = ecall_random_next (&link->random) / 2;
  return link;
}

void
link_free (Link *link)
{
  codec_free (link->codec);
  codec_free (link->second_codec);
  ecall_line_free (link->line);
  free (link);
}

static void
distort (Link *link, Distortion *distortion, int16_t frame[ECALL_FRAME_SAMPLES])
{
  const double gains[2] = { ecall_from_db (distortion->gain_db),
    ecall_from_db (distortion->gain_db + distortion->step_db) };

  for (int i = 0; i < ECALL_FRAME_SAMPLES; i++) {
    const int now = link->position + i;
    double value = frame[i] * gains[now >= distortion->step_at];

    for (int k = 0; k < distortion->n_filters; k++)
      value = biquad_run (&distortion->filters[k], value);
    if (distortion->noise_rms > 0)
      value += distortion->noise_rms * ecall_random_gaussian (&link->random);
    if (distortion->hum_peak > 0) {
      double angle =
          2 * ECALL_PI * distortion->hum_hz * now / ECALL_SAMPLE_RATE;

      value += distortion->hum_peak * (sin (angle) + 0.316 * sin (3 * angle));
    }
    if (distortion->speech != NULL &&
        (distortion->speech_end == 0 || now < distortion->speech_end))
      value += distortion->speech_gain *
          distortion->speech[(link->speech_start + (size_t) now) %
              distortion->speech_samples];
    frame[i] = ecall_clip_sample (value + distortion->offset);
  }
}

size_t
link_process (Link *link, const int16_t in[ECALL_FRAME_SAMPLES],
    int16_t out[LINK_MAX_OUTPUT])
{
  int16_t frame[ECALL_FRAME_SAMPLES];

  memcpy (frame, in, sizeof frame);
  if (link->config.switch_to != CODEC_NONE &&
      link->position >= link->config.switch_at)
    codec_switch (link->codec, link->config.switch_to);
  distort (link, &link->config.before, frame);
  codec_process (link->codec, frame);
  codec_process (link->second_codec, frame);
  distort (link, &link->config.after, frame);
  link->position += ECALL_FRAME_SAMPLES;
  return ecall_line_process (link->line, frame, ECALL_FRAME_SAMPLES, out);
}
