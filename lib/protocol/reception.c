/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "protocol/reception.h"

#include "util.h"

/* A symbol is demodulated again only if it lies on the new grid with at least
 * this probability. */
#define MIN_PROBABILITY 0.02f
/* The demodulator's state needs this many slots to recover from slots with the
 * wrong timing. */
#define WARM_UP_SLOTS 4

void
ecall_reception_init (EcallReception *reception, const EcallReceiver *receiver)
{
  reception->receiver = receiver;
  reception->callbacks = NULL;
  ecall_harq_init (&reception->harq, receiver->detector.history.kernels);
}

void
ecall_reception_begin (EcallReception *reception, const EcallTracker *tracker,
    EcallNumbering numbering)
{
  const EcallReceiver *receiver = reception->receiver;

  reception->tracker = *tracker;
  reception->sync_end = tracker->anchor.end - tracker->anchor_offset;
  reception->slot = 0;
  reception->unchecked_field = tracker->field;
  ecall_demodulator_init (&reception->demodulator,
      receiver->detector.history.kernels, receiver->profile.conventions,
      tracker->layout.modulation);
  ecall_harq_restart (&reception->harq, &receiver->profile, numbering);
}

/* Feeds one slot to the demodulator. Returns false if the history does not hold
 * the slot's audio. */
static bool
feed (EcallReception *reception, const EcallGrid *grid, int slot)
{
  const EcallHistory *history = &reception->receiver->detector.history;
  const int64_t middle = ecall_grid_position (grid, slot) +
      grid->symbol_samples / 2 + reception->demodulator.window_shift;

  if (middle + ECALL_FEATURE_AHEAD_SAMPLES > history->position ||
      middle - ECALL_FEATURE_PAST_SAMPLES <
          history->position - history->n_kept_samples)
    return false;
  ecall_demodulator_feed (&reception->demodulator,
      ecall_history_audio (history, middle), reception->tracker.anchor.sign);
  return true;
}

EcallReadResult
ecall_reception_read (EcallReception *reception)
{
  const EcallReceiver *receiver = reception->receiver;
  const EcallTracker *tracker = &reception->tracker;
  const EcallGrid grid = ecall_tracker_grid (tracker);
  const int first_symbol = ecall_tracker_first_symbol (tracker, tracker->field);
  const int n_slots =
      tracker->layout.fields[tracker->field % ECALL_FIELDS].n_symbols +
      ECALL_DEMODULATOR_DELAY;
  const int first_slot = reception->slot;

  for (; reception->slot < n_slots && feed (reception, &grid, reception->slot);
       reception->slot++) {
    const int symbol = reception->slot - ECALL_DEMODULATOR_DELAY;
    EcallSlot slot = { reception->demodulator.features, -1, NULL, NULL,
      tracker->layout.modulation, &tracker->anchor };
    int8_t metrics[ECALL_SYMBOL_VALUES];

    if (symbol >= 0) {
      slot.symbol = first_symbol + symbol;
      slot.metrics = metrics;
      slot.samples = ecall_history_audio (
          &receiver->detector.history, ecall_grid_position (&grid, symbol));
      ecall_demodulator_get_metrics (&reception->demodulator, metrics);
      ecall_harq_add (&reception->harq, slot.symbol, metrics);
    }
    if (reception->callbacks != NULL)
      reception->callbacks->slot (&slot, receiver->user_data);
  }
  if (reception->slot == first_slot)
    return ECALL_READ_NOTHING;
  return reception->slot == n_slots ? ECALL_READ_FIELD : ECALL_READ_SYMBOLS;
}

/* Demodulates the field again on the grid timing->after, and blends each
 * symbol's two sets of metrics by @probabilities. */
static void
read_again (EcallReception *reception, const EcallFieldTiming *timing,
    int first_symbol, const EcallGridProbabilities *probabilities)
{
  const int n_symbols = timing->field.n_symbols;
  int first_needed = 0, n_fed = 0;

  while (first_needed < n_symbols &&
      probabilities->after[first_needed] < MIN_PROBABILITY)
    first_needed++;
  for (int slot = 0; slot < n_symbols + ECALL_DEMODULATOR_DELAY; slot++) {
    const int symbol = slot - ECALL_DEMODULATOR_DELAY;
    int8_t metrics[ECALL_SYMBOL_VALUES] = { 0 };

    if (first_needed < n_symbols && slot >= first_needed - WARM_UP_SLOTS &&
        feed (reception, &timing->after, slot) &&
        n_fed++ >= ECALL_DEMODULATOR_DELAY)
      ecall_demodulator_get_metrics (&reception->demodulator, metrics);
    if (symbol >= 0)
      ecall_harq_blend (&reception->harq, first_symbol + symbol,
          probabilities->before[symbol], metrics, probabilities->after[symbol]);
  }
}

static void
correct_timing (EcallReception *reception, EcallTrackResult result,
    const EcallFieldTiming *timing)
{
  const EcallTracker *tracker = &reception->tracker;
  const int first_symbol =
      ecall_tracker_first_symbol (tracker, tracker->field - 1);
  EcallGridProbabilities probabilities = { { 0 }, { 0 } };

  if (result == ECALL_TRACK_DRIFTED) {
    for (int i = 0; i < timing->field.n_symbols; i++)
      probabilities.after[i] = 1;
  } else if (tracker->has_slipped) {
    ecall_field_locate_slips (&timing->field, &timing->before,
        result == ECALL_TRACK_MISSED ? NULL : &timing->after, &probabilities);
  } else {
    return;
  }
  /* Earlier fields whose fragments were missed may have had the wrong timing
   * too. Their audio has left the history, so their symbols are erased. */
  if (result == ECALL_TRACK_DRIFTED || result == ECALL_TRACK_JUMPED)
    ecall_harq_erase (&reception->harq,
        ecall_tracker_first_symbol (tracker, reception->unchecked_field),
        first_symbol);
  read_again (reception, timing, first_symbol, &probabilities);
}

EcallTrackResult
ecall_reception_track (EcallReception *reception, bool is_decoding)
{
  const EcallSlotCallbacks *callbacks = reception->callbacks;
  EcallFieldTiming timing;
  const EcallTrackResult result = ecall_tracker_update (
      &reception->tracker, &reception->receiver->detector.history, &timing);

  if (result == ECALL_TRACK_PENDING)
    return result;
  if (callbacks != NULL && callbacks->fragment != NULL &&
      result != ECALL_TRACK_MISSED)
    callbacks->fragment (
        result == ECALL_TRACK_HELD, reception->receiver->user_data);
  if (callbacks == NULL && is_decoding)
    correct_timing (reception, result, &timing);
  if (result != ECALL_TRACK_MISSED || reception->tracker.has_slipped)
    reception->unchecked_field = reception->tracker.field;
  reception->slot = 0;
  return result;
}
