/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/tracker.h"

#include "util.h"

#include <math.h>
#include <stdlib.h>

/* Clock drift and a codec's phase move a fragment by less than this. */
#define HOLD_REACH 3
#define JUMP_SAMPLES 2.5f
/* A fragment in its place needs less proof than one anywhere in the window. */
#define HOLD_SCORE 0.28f
#define JUMP_SCORE 0.45f
#define MAX_DRIFT 500e-6f

static int
fragment_offset (const EcallLayout *layout, int field)
{
  if (field < 0)
    return 0;
  return field / ECALL_FIELDS * layout->frame_samples +
      layout->fields[field % ECALL_FIELDS].fragment_end;
}

void
ecall_tracker_start (EcallTracker *tracker, EcallModulation modulation,
    const EcallPeak *anchor, int field)
{
  *tracker = (EcallTracker){
    .layout = ecall_layout (modulation), .anchor = *anchor, .field = field
  };
  tracker->anchor_offset = fragment_offset (&tracker->layout, field - 1);
}

bool
ecall_tracker_start_between (
    EcallTracker *tracker, const EcallPeak *earlier, const EcallPeak *later)
{
  for (int modulation = ECALL_MODULATION_FAST;
       modulation <= ECALL_MODULATION_ROBUST; modulation++) {
    const EcallLayout layout = ecall_layout ((EcallModulation) modulation);

    for (int field = 1; field <= ECALL_FIELDS; field++) {
      int distance = fragment_offset (&layout, field) -
          fragment_offset (&layout, field - 1);

      if (earlier->sign == later->sign &&
          llabs (later->end - earlier->end - distance) <= HOLD_REACH) {
        ecall_tracker_start (tracker, layout.modulation, later, field + 1);
        return true;
      }
    }
  }
  return false;
}

/* How far the audio at @offset is from where the anchor alone would put it. */
static float
lag_at (const EcallTracker *tracker, int offset)
{
  return tracker->anchor.fraction +
      tracker->drift * (float) (offset - tracker->anchor_offset);
}

static int64_t
position_at (const EcallTracker *tracker, int offset)
{
  return tracker->anchor.end + (offset - tracker->anchor_offset) +
      lrintf (lag_at (tracker, offset));
}

static EcallTrack
follow (EcallTracker *tracker, const EcallPeak *found, int offset)
{
  const int distance = offset - tracker->anchor_offset;
  const float error = (float) (found->end - tracker->anchor.end - distance) +
      found->fraction - lag_at (tracker, offset);
  const bool jumped = fabsf (error) > JUMP_SAMPLES;

  tracker->anchor = *found;
  tracker->anchor_offset = offset;
  tracker->misses = 0;
  if (jumped)
    return ECALL_TRACK_JUMPED;

  /* Not all of it: the error may be a slip of a sample or two. */
  float drift = tracker->drift + 0.7f * error / (float) distance;

  tracker->drift = ECALL_CLAMP (drift, -MAX_DRIFT, MAX_DRIFT);
  return ECALL_TRACK_HELD;
}

EcallTrack
ecall_tracker_update (EcallTracker *tracker, const EcallListener *listener)
{
  const int offset = fragment_offset (&tracker->layout, tracker->field);
  const int64_t expected = position_at (tracker, offset);
  const int sign = tracker->anchor.sign;

  if (listener->position <
      expected + ECALL_PSAP_TRACK_SAMPLES + ECALL_SEARCH_MARGIN)
    return ECALL_TRACK_PENDING;
  tracker->field++;

  EcallPeak near =
      ecall_listener_find_fragment (listener, expected, HOLD_REACH, sign);
  EcallPeak far = ecall_listener_find_fragment (
      listener, expected, ECALL_PSAP_TRACK_SAMPLES, sign);

  /* An echo shows in the muting gaps, but it is faint. */
  bool moved = far.score >= JUMP_SCORE && far.score > near.score &&
      (near.score < HOLD_SCORE || far.level > near.level / 2);
  const EcallPeak *found = moved ? &far : &near;

  /* The next push message ends its preamble just where the first fragment
   * would. */
  if (found->score < HOLD_SCORE ||
      found->rest_score > ECALL_WHOLE_PREAMBLE_SCORE) {
    tracker->misses++;
    return ECALL_TRACK_MISSED;
  }
  return follow (tracker, found, offset);
}

int
ecall_tracker_first_symbol (const EcallTracker *tracker, int field)
{
  return field / ECALL_FIELDS * ECALL_VERSION_SYMBOLS +
      tracker->layout.fields[field % ECALL_FIELDS].first_symbol;
}

int64_t
ecall_tracker_symbol_position (const EcallTracker *tracker, int symbol)
{
  const EcallLayout *layout = &tracker->layout;
  const int field = tracker->field;
  const int in_field = symbol - ecall_tracker_first_symbol (tracker, field);

  return position_at (tracker,
      field / ECALL_FIELDS * layout->frame_samples +
          layout->fields[field % ECALL_FIELDS].start +
          in_field * layout->symbol_samples);
}
