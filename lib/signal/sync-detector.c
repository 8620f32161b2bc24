/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/sync-detector.h"

#include "util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each block of filtered audio is clipped at this multiple of its mean
 * magnitude. A loud stretch thus weighs no more than a quiet one, and a few
 * large pitch pulses cannot pass for a preamble. */
#define CLIP_OVER_MEAN 3.0f

/* The preamble's threshold is low, because clipping on the line can take half
 * of a message's pulses. False detections do no harm, since no event is
 * reported on a preamble alone. */
#define PREAMBLE_THRESHOLD 0.17f
#define FRAGMENT_THRESHOLD 0.5f
#define PREAMBLE_FULL_SCALE ((float) ECALL_PREAMBLE_PULSES * ECALL_CLIP_LEVEL)
#define FRAGMENT_FULL_SCALE ((float) ECALL_FRAGMENT_PULSES * ECALL_CLIP_LEVEL)
/* These distances lie just past the farthest side peaks in the autocorrelation
 * of the preamble and of the fragment. */
#define SIDE_PEAK_SAMPLES (55 * ECALL_PREAMBLE_SPACING)
#define FRAGMENT_SIDE_PEAK_SAMPLES (13 * ECALL_PREAMBLE_SPACING)
/* If one slip cuts a peak in two, the larger piece still scores more than
 * this. */
#define PIECE_THRESHOLD 0.24f

void
ecall_sync_detector_init (EcallSyncDetector *detector,
    const EcallKernels *kernels, int16_t *audio, size_t n_samples)
{
  memset (detector, 0, sizeof *detector);
  detector->history.kernels = kernels;
  detector->history.audio = memset (audio, 0, n_samples * sizeof *audio);
  detector->history.n_kept_samples = (int) n_samples - ECALL_HISTORY_SLACK;
}

void
ecall_sync_detector_restart (EcallSyncDetector *detector, int64_t position)
{
  ecall_sync_detector_init (detector, detector->history.kernels,
      detector->history.audio,
      (size_t) detector->history.n_kept_samples + ECALL_HISTORY_SLACK);
  detector->history.position = position;
}

size_t
ecall_sync_detector_feed (
    EcallSyncDetector *detector, const int16_t *samples, size_t n_samples)
{
  EcallHistory *history = &detector->history;

  if (history->n_fresh == ECALL_HISTORY_SLACK) {
    memmove (history->audio, history->audio + ECALL_HISTORY_SLACK,
        (size_t) history->n_kept_samples * sizeof (int16_t));
    memmove (history->filtered, history->filtered + ECALL_HISTORY_SLACK,
        ECALL_FILTERED_HISTORY * sizeof (int16_t));
    history->n_fresh = 0;
  }

  int16_t *to = &history->audio[history->n_kept_samples + history->n_fresh +
      history->n_pending];
  size_t n_taken = ECALL_MIN (
      n_samples, (size_t) (ECALL_BLOCK_SAMPLES - history->n_pending));

  if (samples != NULL)
    memcpy (to, samples, n_taken * sizeof *to);
  else
    memset (to, 0, n_taken * sizeof *to);
  history->n_pending += (int) n_taken;
  return n_taken;
}

static void
filter_block (const int16_t *audio, int16_t *filtered)
{
  int32_t band[ECALL_BLOCK_SAMPLES];
  /* The sum starts above zero, so that the gain does not amplify the
   * quantization noise of silence. */
  int32_t total = 2 * ECALL_BLOCK_SAMPLES;

  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
    band[i] = 2 * audio[i - ECALL_FILTER_DELAY] -
        audio[i - 2 * ECALL_FILTER_DELAY] - audio[i];
    total += abs (band[i]);
  }

  const float gain =
      ECALL_CLIP_LEVEL * ECALL_BLOCK_SAMPLES / (CLIP_OVER_MEAN * (float) total);

  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
    int16_t scaled = (int16_t) (int32_t) ((float) band[i] * gain);

    filtered[i] =
        (int16_t) ECALL_CLAMP (scaled, -ECALL_CLIP_LEVEL, ECALL_CLIP_LEVEL);
  }
}

/* Replaces @best if any of a block of @sums scores higher, and returns whether
 * one did. The first sum is for a peak that ends at @first_end. */
static bool
update_peak (
    EcallPeak *best, const int16_t *sums, int64_t first_end, float full_scale)
{
  bool updated = false;

  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
    float score = (float) abs (sums[i]) / full_scale;

    if (score > best->score) {
      *best = (EcallPeak){
        .end = first_end + i, .sign = sums[i] < 0 ? -1 : 1, .score = score
      };
      updated = true;
    }
  }
  return updated;
}

static void
correlate_block (EcallSyncDetector *detector)
{
  const int64_t first_end =
      detector->history.position - ECALL_BLOCK_SAMPLES - ECALL_FILTER_DELAY + 1;
  int16_t fragment[ECALL_BLOCK_SAMPLES], preamble[ECALL_BLOCK_SAMPLES],
      maxima[2];

  detector->history.kernels->correlate_sync (
      ecall_last_pulse (&detector->history, first_end), fragment, preamble,
      maxima);
  if ((float) maxima[0] > FRAGMENT_THRESHOLD * FRAGMENT_FULL_SCALE &&
      update_peak (
          &detector->best_fragment, fragment, first_end, FRAGMENT_FULL_SCALE))
    ecall_peak_score (&detector->best_fragment, &detector->history,
        ECALL_FRAGMENT_PULSES, false);
  if ((float) maxima[1] > PREAMBLE_THRESHOLD * PREAMBLE_FULL_SCALE)
    update_peak (
        &detector->pending_preamble, preamble, first_end, PREAMBLE_FULL_SCALE);
  if (detector->pending_preamble.score > detector->best_preamble.score)
    detector->best_preamble = (EcallPeak){ 0 };
}

/* Scores the pending preamble once enough audio has arrived to hold a second
 * piece of it. Returns the preamble if it is now the best one, and otherwise an
 * empty peak. */
static EcallPeak
score_pending_preamble (EcallSyncDetector *detector)
{
  const EcallPeak *last = &detector->last_preamble;
  EcallPeak peak = detector->pending_preamble;

  if (peak.sign == 0 ||
      detector->history.position <
          peak.end + ECALL_SLIP_SAMPLES + ECALL_SEARCH_MARGIN)
    return (EcallPeak){ 0 };
  detector->pending_preamble = (EcallPeak){ 0 };
  ecall_peak_score (&peak, &detector->history, ECALL_PREAMBLE_PULSES,
      peak.score >=
          ECALL_MAX (PIECE_THRESHOLD, detector->best_preamble.score / 2));
  if (peak.score <= detector->best_preamble.score ||
      (peak.end < last->end + SIDE_PEAK_SAMPLES && peak.score <= last->score))
    return (EcallPeak){ 0 };
  return detector->best_preamble = peak;
}

/* Returns @best, refined, and clears it, once no better peak has replaced it
 * for @wait_samples. Until then the result is an empty peak. */
static EcallPeak
take_if_final (const EcallSyncDetector *detector, EcallPeak *best,
    int wait_samples, int n_pulses)
{
  EcallPeak peak = { 0 };

  if (best->sign != 0 &&
      detector->history.position >=
          best->end + wait_samples + ECALL_SEARCH_MARGIN) {
    peak = *best;
    *best = (EcallPeak){ 0 };
    ecall_peak_refine (&peak, &detector->history, n_pulses, true);
  }
  return peak;
}

bool
ecall_sync_detector_scan (EcallSyncDetector *detector, EcallSyncPeaks *peaks)
{
  EcallHistory *history = &detector->history;

  if (history->n_pending < ECALL_BLOCK_SAMPLES)
    return false;

  filter_block (&history->audio[history->n_kept_samples + history->n_fresh],
      &history->filtered[ECALL_FILTERED_HISTORY + history->n_fresh]);
  history->n_pending = 0;
  history->n_fresh += ECALL_BLOCK_SAMPLES;
  history->position += ECALL_BLOCK_SAMPLES;
  correlate_block (detector);

  peaks->fragment = take_if_final (detector, &detector->best_fragment,
      FRAGMENT_SIDE_PEAK_SAMPLES, ECALL_FRAGMENT_PULSES);
  peaks->candidate = score_pending_preamble (detector);
  peaks->preamble = take_if_final (detector, &detector->best_preamble,
      ECALL_OBSERVE_SAMPLES, ECALL_PREAMBLE_PULSES);
  if (peaks->preamble.sign != 0)
    detector->last_preamble = peaks->preamble;
  return true;
}

EcallPeak
ecall_find_fragment (const EcallHistory *history, int64_t end, int reach,
    int sign, bool may_slip)
{
  EcallPeak peak = { .end = end, .sign = sign };

  /* The kernel works on whole blocks, so the blocks are aligned to end at the
   * last position of the window. */
  for (int64_t first = end + reach + 1 - ECALL_BLOCK_SAMPLES;
       first + ECALL_BLOCK_SAMPLES > end - reach;
       first -= ECALL_BLOCK_SAMPLES) {
    int16_t fragment[ECALL_BLOCK_SAMPLES], preamble[ECALL_BLOCK_SAMPLES],
        maxima[2];

    history->kernels->correlate_sync (
        ecall_last_pulse (history, first), fragment, preamble, maxima);
    for (int i = 0; i < ECALL_BLOCK_SAMPLES; i++) {
      float score = (float) (sign * fragment[i]) / FRAGMENT_FULL_SCALE;

      if (score > peak.score && first + i >= end - reach) {
        peak.score = score;
        peak.end = first + i;
      }
    }
  }
  ecall_peak_score (&peak, history, ECALL_FRAGMENT_PULSES,
      may_slip && peak.score >= PIECE_THRESHOLD);
  ecall_peak_refine (&peak, history, ECALL_FRAGMENT_PULSES, false);
  return peak;
}
