/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/listener.h"

#include "util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The shaped signal is the audio with speech's low band taken out, scaled to
 * its own level block by block, and clipped. A loud stretch thus weighs no more
 * than a quiet one, and a few large pitch pulses cannot pass for a preamble. */
#define CLIP 256
#define CLIP_OVER_MEAN 3.0f

/* Low, since a message can lose half its pulses to clipping. Nothing is
 * believed on a preamble alone. */
#define PREAMBLE_THRESHOLD 0.17f
#define FRAGMENT_THRESHOLD 0.5f
#define PREAMBLE_FULL_SCALE ((float) ECALL_PREAMBLE_PULSES * CLIP)
#define FRAGMENT_FULL_SCALE ((float) ECALL_FRAGMENT_PULSES * CLIP)
/* Just past the farthest side peaks of the two autocorrelations. */
#define SIDE_PEAK_SAMPLES (55 * ECALL_PREAMBLE_SPACING)
#define FRAGMENT_SIDE_PEAK_SAMPLES (13 * ECALL_PREAMBLE_SPACING)
#define REFINE_REACH 5
#define EARLY_LOBE_SHARE 0.75f

void
ecall_listener_init (
    EcallListener *listener, const EcallKernels *kernels, int64_t position)
{
  memset (listener, 0, sizeof *listener);
  listener->kernels = kernels;
  listener->position = position;
}

size_t
ecall_listener_take (
    EcallListener *listener, const int16_t *samples, size_t n_samples)
{
  if (listener->n_fresh == ECALL_HISTORY_SLACK) {
    memmove (listener->audio, listener->audio + ECALL_HISTORY_SLACK,
        ECALL_AUDIO_HISTORY * sizeof (int16_t));
    memmove (listener->shaped, listener->shaped + ECALL_HISTORY_SLACK,
        ECALL_SHAPED_HISTORY * sizeof (int16_t));
    listener->n_fresh = 0;
  }

  int16_t *to = &listener->audio[ECALL_AUDIO_HISTORY + listener->n_fresh +
      listener->n_pending];
  size_t n_taken = ECALL_MIN (
      n_samples, (size_t) (ECALL_BLOCK_SAMPLES - listener->n_pending));

  if (samples != NULL)
    memcpy (to, samples, n_taken * sizeof *to);
  else
    memset (to, 0, n_taken * sizeof *to);
  listener->n_pending += (int) n_taken;
  return n_taken;
}

static void
shape_block (const int16_t *audio, int16_t *shaped)
{
  int32_t band[ECALL_BLOCK_SAMPLES];
  /* Not from zero, so that the last bit of silence is not blown up. */
  int32_t total = 2 * ECALL_BLOCK_SAMPLES;

  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
    band[i] = 2 * audio[i - ECALL_SHAPE_DELAY] -
        audio[i - 2 * ECALL_SHAPE_DELAY] - audio[i];
    total += abs (band[i]);
  }

  const float gain =
      CLIP * ECALL_BLOCK_SAMPLES / (CLIP_OVER_MEAN * (float) total);

  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
    int16_t scaled = (int16_t) (int32_t) ((float) band[i] * gain);

    shaped[i] = (int16_t) ECALL_CLAMP (scaled, -CLIP, CLIP);
  }
}

/* The shaped sample of the last pulse of something that ends at @end. */
static const int16_t *
last_pulse (const EcallListener *listener, int64_t end)
{
  return ecall_listener_shaped (listener, end - 1);
}

/* Pulses are counted back from the last. */
static int
pulse_sign (int back)
{
  return ECALL_PREAMBLE_SIGNS[ECALL_PREAMBLE_PULSES - 1 - back] == '+' ? 1 : -1;
}

/* Needs @peak as the correlator found it, before refine(). */
static float
rest_score (const EcallListener *listener, const EcallPeak *peak)
{
  const int rest_pulses = ECALL_PREAMBLE_PULSES - ECALL_FRAGMENT_PULSES;
  const int16_t *pulse = last_pulse (listener, peak->end);
  int without_tail = 0, without_head = 0;

  for (int back = 0; back < ECALL_PREAMBLE_PULSES; back++) {
    int match =
        peak->sign * pulse_sign (back) * pulse[-back * ECALL_PREAMBLE_SPACING];

    without_tail += back >= ECALL_FRAGMENT_PULSES ? match : 0;
    without_head += back < rest_pulses ? match : 0;
  }
  return (float) ECALL_MIN (without_tail, without_head) /
      (float) (rest_pulses * CLIP);
}

/* Clipping blurs a peak and its negative neighbours into one. This takes time
 * and, with @find_sign, polarity from the audio itself, in the band that the
 * data pulses use. */
static void
refine (const EcallListener *listener, EcallPeak *peak, int n_pulses,
    bool find_sign)
{
  enum {
    CENTRE = REFINE_REACH + 1,
    WIDTH = 2 * CENTRE + 1
  };
  float response[WIDTH] = { 0 }, total_size = 0;
  int best = CENTRE;

  for (int back = 0; back < n_pulses; back++) {
    const int16_t *x = ecall_listener_audio (listener, peak->end - 1 - CENTRE) -
        back * ECALL_PREAMBLE_SPACING;
    float band[WIDTH], energy = 1;

    for (int i = 0; i < WIDTH; i++) {
      band[i] = (float) (6 * x[i] + x[i - 1] + x[i + 1] -
          2 * (x[i - 2] + x[i + 2] + x[i - 3] + x[i + 3]));
      energy += band[i] * band[i];
    }

    float size = sqrtf (energy), weight = (float) pulse_sign (back) / size;

    for (int i = 0; i < WIDTH; i++)
      response[i] += weight * band[i];
    total_size += size;
  }
  for (int i = 1; i < WIDTH - 1; i++) {
    if (find_sign ? fabsf (response[i]) > fabsf (response[best])
                  : (float) peak->sign * (response[i] - response[best]) > 0)
      best = i;
  }

  /* A filter that turns the phase leaves two lobes of like size. Real filters
   * are causal, so the earlier one has the true polarity. */
  for (int i = ECALL_MAX (best - 3, 1); find_sign && i < best; i++) {
    if (fabsf (response[i]) > EARLY_LOBE_SHARE * fabsf (response[best]) &&
        response[i] * (response[i] - response[i + 1]) > 0)
      best = i;
  }

  float curvature =
      2 * response[best] - response[best - 1] - response[best + 1];
  float fraction = curvature != 0
      ? 0.5f * (response[best + 1] - response[best - 1]) / curvature
      : 0;

  peak->end += best - CENTRE;
  peak->fraction = ECALL_CLAMP (fraction, -0.5f, 0.5f);
  if (find_sign)
    peak->sign = response[best] < 0 ? -1 : 1;
  peak->level =
      fabsf (response[best]) * total_size / (float) (6 * n_pulses * n_pulses);
}

/* Raises @best to the highest of a block of @sums that start at @first_end. */
static bool
raise_peak (
    EcallPeak *best, const int16_t *sums, int64_t first_end, float full_scale)
{
  bool raised = false;

  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
    float score = (float) abs (sums[i]) / full_scale;

    if (score > best->score) {
      *best = (EcallPeak){
        .end = first_end + i, .sign = sums[i] < 0 ? -1 : 1, .score = score
      };
      raised = true;
    }
  }
  return raised;
}

static void
correlate_block (EcallListener *listener)
{
  const int64_t first_end =
      listener->position - ECALL_BLOCK_SAMPLES - ECALL_SHAPE_DELAY + 1;
  int16_t fragment[ECALL_BLOCK_SAMPLES], preamble[ECALL_BLOCK_SAMPLES],
      peaks[2];
  float threshold = PREAMBLE_THRESHOLD;

  listener->kernels->correlate (
      last_pulse (listener, first_end), fragment, preamble, peaks);

  if (first_end < listener->last_preamble.end + SIDE_PEAK_SAMPLES)
    threshold = ECALL_MAX (threshold, listener->last_preamble.score);
  if ((float) peaks[0] > FRAGMENT_THRESHOLD * FRAGMENT_FULL_SCALE &&
      raise_peak (
          &listener->best_fragment, fragment, first_end, FRAGMENT_FULL_SCALE))
    listener->best_fragment.rest_score =
        rest_score (listener, &listener->best_fragment);
  if ((float) peaks[1] > threshold * PREAMBLE_FULL_SCALE &&
      raise_peak (
          &listener->best_preamble, preamble, first_end, PREAMBLE_FULL_SCALE))
    listener->best_preamble.rest_score =
        rest_score (listener, &listener->best_preamble);
}

/* Hands over @best if it has stood for @wait_samples. */
static EcallPeak
settle (const EcallListener *listener, EcallPeak *best, int wait_samples,
    int n_pulses)
{
  EcallPeak peak = { 0 };

  if (best->sign != 0 &&
      listener->position >= best->end + wait_samples + ECALL_SEARCH_MARGIN) {
    peak = *best;
    *best = (EcallPeak){ 0 };
    refine (listener, &peak, n_pulses, true);
  }
  return peak;
}

bool
ecall_listener_scan (EcallListener *listener, EcallFindings *findings)
{
  if (listener->n_pending < ECALL_BLOCK_SAMPLES)
    return false;

  shape_block (&listener->audio[ECALL_AUDIO_HISTORY + listener->n_fresh],
      &listener->shaped[ECALL_SHAPED_HISTORY + listener->n_fresh]);
  listener->n_pending = 0;
  listener->n_fresh += ECALL_BLOCK_SAMPLES;
  listener->position += ECALL_BLOCK_SAMPLES;
  correlate_block (listener);

  findings->fragment = settle (listener, &listener->best_fragment,
      FRAGMENT_SIDE_PEAK_SAMPLES, ECALL_FRAGMENT_PULSES);
  findings->preamble = settle (listener, &listener->best_preamble,
      ECALL_OBSERVE_SAMPLES, ECALL_PREAMBLE_PULSES);
  if (findings->preamble.sign != 0)
    listener->last_preamble = findings->preamble;
  return true;
}

EcallPeak
ecall_listener_find_fragment (
    const EcallListener *listener, int64_t end, int reach, int sign)
{
  EcallPeak peak = { .end = end, .sign = sign };

  /* Whole blocks, the last of which ends on the far edge. */
  for (int64_t first = end + reach + 1 - ECALL_BLOCK_SAMPLES;
       first + ECALL_BLOCK_SAMPLES > end - reach;
       first -= ECALL_BLOCK_SAMPLES) {
    int16_t fragment[ECALL_BLOCK_SAMPLES], preamble[ECALL_BLOCK_SAMPLES],
        peaks[2];

    listener->kernels->correlate (
        last_pulse (listener, first), fragment, preamble, peaks);
    for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
      float score = (float) (sign * fragment[i]) / FRAGMENT_FULL_SCALE;

      if (score > peak.score && first + i >= end - reach) {
        peak.score = score;
        peak.end = first + i;
      }
    }
  }
  peak.rest_score = rest_score (listener, &peak);
  refine (listener, &peak, ECALL_FRAGMENT_PULSES, false);
  return peak;
}
