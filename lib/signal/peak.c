/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/peak.h"

#include "util.h"

#include <math.h>
#include <stdlib.h>

#define REFINE_REACH 5
#define EARLY_LOBE_SHARE 0.75f
/* To be accepted, a second piece must raise the correlation by as much as this
 * many clean pulses would. */
#define PREAMBLE_PIECE_PULSES 7
#define FRAGMENT_PIECE_PULSES 5
/* Each piece must reach this score by itself. A codec that conceals a lost
 * frame repeats pulses, and some of those match by chance. */
#define PIECES_SCORE 0.6f

/* Throughout this file, @back counts pulses backward from the last one. */
static int
pulse_sign (int back)
{
  return ECALL_PREAMBLE_SIGNS[ECALL_PREAMBLE_PULSES - 1 - back] == '+' ? 1 : -1;
}

static int
pulse_offset (const EcallPeak *peak, int back)
{
  return (back < peak->n_pulses ? 0 : peak->head_shift) -
      back * ECALL_PREAMBLE_SPACING;
}

/* Refines @peak from the pulses @first up to @end. Clipping makes a pulse and
 * its negative side lobes equally large, so this function reads the unclipped
 * audio, filtered to the band of the data pulses. */
static void
refine (EcallPeak *peak, const EcallHistory *history, int first, int end,
    bool find_sign)
{
  enum {
    CENTRE = REFINE_REACH + 1,
    WIDTH = 2 * CENTRE + 1
  };
  float response[WIDTH] = { 0 }, total_size = 0;
  int best = CENTRE;

  for (int back = first; back < end; back++) {
    const int16_t *x = ecall_history_audio (history, peak->end - 1 - CENTRE) +
        pulse_offset (peak, back);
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

  /* A filter that shifts the phase leaves two lobes of similar size and
   * opposite sign. Real filters are causal, so the earlier lobe has the true
   * polarity. */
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
  peak->level = fabsf (response[best]) * total_size /
      (float) (6 * (end - first) * (end - first));
}

void
ecall_peak_refine (
    EcallPeak *peak, const EcallHistory *history, int n_pulses, bool find_sign)
{
  refine (peak, history, 0, n_pulses, find_sign);
}

/* A piece is the @n_pulses at the head or tail of a peak. Moving them by @shift
 * samples raises the correlation by @gain. */
typedef struct {
  int gain, shift, n_pulses;
  bool is_tail;
} PeakPiece;

static void
find_piece (const EcallPeak *peak, const EcallHistory *history, bool is_tail,
    PeakPiece *best)
{
  enum {
    N_SHIFTS = 2 * ECALL_SLIP_SAMPLES
  };
  const int last_shift = (int) ECALL_MIN (
      history->position - ECALL_SEARCH_MARGIN - peak->end, ECALL_SLIP_SAMPLES);
  const int first_shift = last_shift + 1 - N_SHIFTS;
  int16_t gains[N_SHIFTS] = { 0 };

  for (int n_moved = 1; n_moved < peak->n_pulses; n_moved++) {
    const int back = is_tail ? n_moved - 1 : peak->n_pulses - n_moved;
    const int16_t *pulse =
        ecall_last_pulse (history, peak->end) + pulse_offset (peak, back);
    const int16_t sign = (int16_t) (peak->sign * pulse_sign (back)),
                  unmoved = *pulse;
    int16_t most = 0;

    for (int i = 0; i < N_SHIFTS; i++) {
      gains[i] =
          (int16_t) (gains[i] + sign * (pulse[first_shift + i] - unmoved));
      most = (int16_t) ECALL_MAX (most, gains[i]);
    }
    for (int i = 0; most > best->gain; i++) {
      if (gains[i] == most)
        *best = (PeakPiece){ most, first_shift + i, n_moved, is_tail };
    }
  }
}

/* Returns the normalized correlation over the pulses from @back up to @end. */
static float
score_of (const EcallPeak *peak, const EcallHistory *history, int back, int end)
{
  const int16_t *pulse = ecall_last_pulse (history, peak->end);
  const int full_scale = (end - back) * ECALL_CLIP_LEVEL;
  int sum = 0;

  for (; back < end; back++)
    sum += pulse_sign (back) * pulse[pulse_offset (peak, back)];
  return (float) (peak->sign * sum) / (float) full_scale;
}

/* Returns whether @shift is close to a multiple of the pulse spacing. Such a
 * shift moves pulses onto other pulses, half of which match by chance. */
static bool
is_whole_pulses (int shift)
{
  return (abs (shift) + 2) % ECALL_PREAMBLE_SPACING <= 4;
}

static void
join_pieces (EcallPeak *peak, const EcallHistory *history)
{
  const int n_pulses = peak->n_pulses, full_scale = n_pulses * ECALL_CLIP_LEVEL;
  const int least_gain = ECALL_CLIP_LEVEL *
      (n_pulses == ECALL_PREAMBLE_PULSES ? PREAMBLE_PIECE_PULSES
                                         : FRAGMENT_PIECE_PULSES);
  PeakPiece piece = { .gain = least_gain };
  EcallPeak joined = *peak;

  if ((1 - peak->score) * (float) full_scale < (float) piece.gain)
    return;
  find_piece (peak, history, true, &piece);
  find_piece (peak, history, false, &piece);
  if (piece.gain <=
      (is_whole_pulses (piece.shift) ? 2 * least_gain : least_gain))
    return;
  joined.score += (float) piece.gain / (float) full_scale;
  joined.end += piece.is_tail ? piece.shift : 0;
  joined.head_shift = piece.is_tail ? -piece.shift : piece.shift;
  joined.n_pulses = piece.is_tail ? piece.n_pulses : n_pulses - piece.n_pulses;
  if (score_of (&joined, history, 0, joined.n_pulses) < PIECES_SCORE ||
      score_of (&joined, history, joined.n_pulses, n_pulses) < PIECES_SCORE)
    return;

  /* In the clipped audio, a pulse's negative side lobes look like a pulse of
   * the other polarity. Both pieces must therefore have the same polarity in
   * the unclipped audio. */
  EcallPeak head = joined, tail = joined;

  refine (&tail, history, 0, joined.n_pulses, true);
  refine (&head, history, joined.n_pulses, n_pulses, true);
  if (head.sign == tail.sign)
    *peak = joined;
}

void
ecall_peak_score (
    EcallPeak *peak, const EcallHistory *history, int n_pulses, bool may_slip)
{
  peak->n_pulses = n_pulses;
  if (may_slip)
    join_pieces (peak, history);
  peak->remainder_score = fminf (
      score_of (peak, history, ECALL_FRAGMENT_PULSES, ECALL_PREAMBLE_PULSES),
      score_of (
          peak, history, 0, ECALL_PREAMBLE_PULSES - ECALL_FRAGMENT_PULSES));
}
