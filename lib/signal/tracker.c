/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/tracker.h"

#include "util.h"

#include <math.h>
#include <stdlib.h>

/* Clock drift and a codec's phase response move a fragment by less than this
 * many samples. */
#define HOLD_REACH 3
#define JUMP_SAMPLES 2.5f
/* A fragment at its expected position needs a lower score than one elsewhere in
 * the tracking window. */
#define HOLD_SCORE 0.28f
#define JUMP_SCORE 0.45f
#define MAX_DRIFT 4000e-6f
/* A timing error above DRIFT_SAMPLES is tested for drift. It counts as drift if
 * the field's pulses favour that by DRIFT_EVIDENCE nats. */
#define DRIFT_SAMPLES 1.2f
#define DRIFT_EVIDENCE 2.0f
/* A smaller drift than this moves no symbol of a field. */
#define HARMLESS_DRIFT 100e-6f
/* The distance between two fragments may be off by DRIFT_TOLERANCE samples.
 * Fragments that reach CLEAR_SCORE cannot be side peaks, so their distance may
 * be off by SLIP_TOLERANCE. That is just under half of the 20 ms by which the
 * possible distances differ. */
#define DRIFT_TOLERANCE 6
#define SLIP_TOLERANCE (ECALL_FRAME_SAMPLES / 2 - 1)
#define CLEAR_SCORE 0.7f
#define MAX_PAIR_FIELDS 11

static int
fragment_offset (const EcallLayout *layout, int field)
{
  if (field < 0)
    return 0;
  return field / ECALL_FIELDS * layout->frame_samples +
      layout->fields[field % ECALL_FIELDS].fragment_end;
}

void
ecall_tracker_start (EcallTracker *tracker, const EcallConventions *conventions,
    EcallModulation modulation, const EcallPeak *anchor, int field)
{
  *tracker = (EcallTracker){ .layout = ecall_layout (modulation),
    .pulse = ecall_uplink_pulse (conventions, modulation),
    .anchor = *anchor,
    .field = field,
    .total_score = anchor->score,
    .has_slipped = anchor->head_shift != 0 };
  tracker->anchor_offset = fragment_offset (&tracker->layout, field - 1);
}

static EcallPair
classify_pair (int64_t error, int n_fields, bool clear)
{
  /* A distance of whole data frames does not show which of a frame's fragments
   * these are. */
  if (n_fields % ECALL_FIELDS == 0)
    return ECALL_PAIR_NONE;
  if (llabs (error) <= DRIFT_TOLERANCE)
    return n_fields < ECALL_FIELDS ? ECALL_PAIR_EXACT : ECALL_PAIR_DISTANT;
  return clear && n_fields == 1 && llabs (error) <= SLIP_TOLERANCE
      ? ECALL_PAIR_LOOSE
      : ECALL_PAIR_NONE;
}

EcallPair
ecall_tracker_start_between (EcallTracker *tracker,
    const EcallConventions *conventions, const EcallPeak *earlier,
    const EcallPeak *later)
{
  const bool clear = fminf (earlier->score, later->score) >= CLEAR_SCORE;
  EcallPair best = ECALL_PAIR_NONE;
  int n_exact = 0;

  for (int modulation = ECALL_MODULATION_FAST;
       modulation <= ECALL_MODULATION_ROBUST && earlier->sign == later->sign;
       modulation++) {
    const EcallLayout layout = ecall_layout ((EcallModulation) modulation);

    for (int first = 0; first < ECALL_FIELDS; first++) {
      for (int last = first + 1; last <= first + MAX_PAIR_FIELDS; last++) {
        const int distance =
            fragment_offset (&layout, last) - fragment_offset (&layout, first);
        const EcallPair pair = classify_pair (
            later->end - earlier->end - distance, last - first, clear);

        n_exact += pair == ECALL_PAIR_EXACT;
        if (pair > best) {
          best = pair;
          ecall_tracker_start (tracker, conventions, layout.modulation, later,
              (last - 1) % ECALL_FIELDS + 2);
        }
      }
    }
  }
  return n_exact > 1 ? ECALL_PAIR_LOOSE : best;
}

/* Returns the offset of the peak's middle pulse. Under drift, the timing that
 * was measured for a peak holds at that pulse. */
static int
middle_of (const EcallPeak *peak, int end_offset)
{
  return end_offset - (peak->n_pulses - 1) * ECALL_PREAMBLE_SPACING / 2;
}

/* Returns how many samples later the audio at @offset is than the anchor's
 * whole-sample position suggests, given the anchor's fraction and the drift. */
static float
lag_at (const EcallTracker *tracker, int offset)
{
  return tracker->anchor.fraction +
      tracker->drift *
      (float) (offset - middle_of (&tracker->anchor, tracker->anchor_offset));
}

static int64_t
position_at (const EcallTracker *tracker, int offset)
{
  return tracker->anchor.end + (offset - tracker->anchor_offset) +
      lrintf (lag_at (tracker, offset));
}

EcallGrid
ecall_tracker_grid (const EcallTracker *tracker)
{
  const EcallLayout *layout = &tracker->layout;
  const int in_frame = tracker->field % ECALL_FIELDS;
  const int start = tracker->field / ECALL_FIELDS * layout->frame_samples +
      layout->fields[in_frame].start;
  const int end =
      start + layout->fields[in_frame].n_symbols * layout->symbol_samples;
  const int middle = middle_of (&tracker->anchor, tracker->anchor_offset);

  return (EcallGrid){
    .start = tracker->anchor.end + (start - tracker->anchor_offset),
    .lag = lag_at (tracker, start),
    .stretch = tracker->drift * (float) layout->symbol_samples,
    .symbol_samples = layout->symbol_samples,
    .gap_samples = ECALL_MAX (start - middle, middle - end),
  };
}

static float
fit_with_drift (
    const EcallTracker *tracker, float drift, const EcallField *field)
{
  EcallTracker hypothesis = *tracker;

  hypothesis.drift = drift;

  const EcallGrid grid = ecall_tracker_grid (&hypothesis);

  return ecall_field_fit (field, &grid);
}

/* Decides whether drift or a slip has put the fragment @error samples from its
 * expected position, and updates the drift. @distance is the number of samples
 * since the anchor. */
static EcallTrackResult
update_drift (
    EcallTracker *tracker, float error, float distance, const EcallField *field)
{
  const float old = tracker->drift, steady = old + error / distance;

  if (fabsf (error) > DRIFT_SAMPLES && fabsf (steady) <= MAX_DRIFT &&
      fit_with_drift (tracker, steady, field) >
          fit_with_drift (tracker, old, field) + DRIFT_EVIDENCE) {
    tracker->drift = steady;
    return ECALL_TRACK_DRIFTED;
  }
  if (fabsf (error) <= JUMP_SAMPLES) {
    /* Only part of the error is taken as drift, because the error may also be a
     * slip of a sample or two. */
    if (!tracker->has_slipped)
      tracker->drift =
          ECALL_CLAMP (old + 0.7f * error / distance, -MAX_DRIFT, MAX_DRIFT);
    return ECALL_TRACK_HELD;
  }
  /* Earlier slips that nearly cancelled may have been mistaken for drift. */
  if (fabsf (old) > HARMLESS_DRIFT &&
      fit_with_drift (tracker, 0, field) > fit_with_drift (tracker, old, field))
    tracker->drift = 0;
  return ECALL_TRACK_JUMPED;
}

static EcallTrackResult
accept_fragment (EcallTracker *tracker, const EcallPeak *found, int offset,
    EcallFieldTiming *timing)
{
  const int middle = middle_of (found, offset);
  const int64_t lead = found->end + found->head_shift - tracker->anchor.end -
      (offset - tracker->anchor_offset);
  const EcallTrackResult result = update_drift (tracker,
      (float) lead + found->fraction - lag_at (tracker, middle),
      (float) (middle - middle_of (&tracker->anchor, tracker->anchor_offset)),
      &timing->field);

  tracker->anchor = *found;
  tracker->anchor_offset = offset;
  tracker->misses = 0;
  tracker->total_score += found->score;
  tracker->is_confirmed |= result != ECALL_TRACK_JUMPED;
  tracker->has_slipped |=
      result == ECALL_TRACK_JUMPED || found->head_shift != 0;
  timing->after = ecall_tracker_grid (tracker);
  timing->after.start += found->head_shift;
  return result;
}

/* Returns the fragment near @expected, or a peak whose sign is 0 if there is
 * none. */
static EcallPeak
find_fragment (
    const EcallTracker *tracker, const EcallHistory *history, int64_t expected)
{
  const int sign = tracker->anchor.sign;
  const EcallPeak near = ecall_find_fragment (
      history, expected, HOLD_REACH, sign, tracker->has_slipped);
  const EcallPeak far =
      ecall_find_fragment (history, expected, ECALL_PSAP_TRACK_SAMPLES, sign,
          tracker->has_slipped || near.score < HOLD_SCORE);

  /* An echo of a fragment can show in the muting gaps. It is faint, so a
   * distant peak must also have enough level. */
  const bool moved = far.score >= JUMP_SCORE && far.score > near.score &&
      (near.score < HOLD_SCORE || far.level > near.level / 2);
  const EcallPeak *found = moved ? &far : &near;

  /* A whole preamble is rejected, because the preamble of the next push message
   * ends exactly where the first fragment would. */
  if (found->score < HOLD_SCORE ||
      found->remainder_score > ECALL_WHOLE_PREAMBLE_SCORE)
    return (EcallPeak){ .sign = 0 };
  return *found;
}

EcallTrackResult
ecall_tracker_update (EcallTracker *tracker, const EcallHistory *history,
    EcallFieldTiming *timing)
{
  const int offset = fragment_offset (&tracker->layout, tracker->field);
  const int64_t expected = position_at (tracker, offset);
  EcallTrackResult result = ECALL_TRACK_MISSED;

  if (history->position <
      expected + ECALL_PSAP_TRACK_SAMPLES + ECALL_SEARCH_MARGIN)
    return ECALL_TRACK_PENDING;

  const EcallPeak found = find_fragment (tracker, history, expected);

  timing->field = (EcallField){ history, tracker->pulse,
    tracker->layout.fields[tracker->field % ECALL_FIELDS].n_symbols,
    tracker->anchor.level };
  timing->before = ecall_tracker_grid (tracker);
  if (found.sign != 0)
    result = accept_fragment (tracker, &found, offset, timing);
  else
    tracker->misses++;
  tracker->field++;
  return result;
}

static bool
is_anchor (const EcallTracker *tracker, const EcallPeak *fragment)
{
  return llabs (fragment->end - tracker->anchor.end) <= ECALL_SLIP_SAMPLES;
}

bool
ecall_tracker_covers (const EcallTracker *tracker, const EcallPeak *fragment)
{
  return is_anchor (tracker, fragment) ||
      (fragment->sign == tracker->anchor.sign &&
          llabs (fragment->end -
              position_at (tracker,
                  fragment_offset (&tracker->layout, tracker->field))) <=
              ECALL_PSAP_TRACK_SAMPLES);
}

bool
ecall_tracker_agrees (const EcallTracker *tracker, const EcallTracker *other)
{
  const int field_after =
      tracker->field + (is_anchor (tracker, &other->anchor) ? 0 : 1);

  return ecall_tracker_covers (tracker, &other->anchor) &&
      tracker->layout.modulation == other->layout.modulation &&
      tracker->anchor.sign == other->anchor.sign &&
      (field_after - other->field) % ECALL_FIELDS == 0;
}

int
ecall_tracker_first_symbol (const EcallTracker *tracker, int field)
{
  return field / ECALL_FIELDS * ECALL_VERSION_SYMBOLS +
      tracker->layout.fields[field % ECALL_FIELDS].first_symbol;
}
