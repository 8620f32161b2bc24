/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "protocol/reception.h"

#include "util.h"

/* A symbol is not worth demodulating again for less. */
#define LEAST_CHANCE 0.02f
/* The demodulator recovers from misread slots in this many. */
#define RUN_UP_SLOTS 4

void
ecall_reception_init (EcallReception *reception, const EcallReceiver *receiver)
{
  reception->receiver = receiver;
  reception->tap = NULL;
  ecall_harq_init (&reception->harq, receiver->listener.history.kernels);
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
      receiver->listener.history.kernels, receiver->profile.conventions,
      tracker->layout.modulation);
  ecall_harq_restart (&reception->harq, &receiver->profile, numbering);
}

/* Returns false if the listener does not have the slot's audio. */
static bool
feed (EcallReception *reception, const EcallGrid *grid, int slot)
{
  const EcallHistory *history = &reception->receiver->listener.history;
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

EcallRead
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
    const int judged = reception->slot - ECALL_DEMODULATOR_DELAY;
    EcallSlot slot = { reception->demodulator.features, -1, NULL, NULL,
      tracker->layout.modulation, &tracker->anchor };
    int8_t metrics[ECALL_SYMBOL_VALUES];

    if (judged >= 0) {
      slot.symbol = first_symbol + judged;
      slot.metrics = metrics;
      slot.samples = ecall_history_audio (
          &receiver->listener.history, ecall_grid_position (&grid, judged));
      ecall_demodulator_judge (&reception->demodulator, metrics);
      ecall_harq_add (&reception->harq, slot.symbol, metrics);
    }
    if (reception->tap != NULL)
      reception->tap->slot (&slot, receiver->user_data);
  }
  if (reception->slot == first_slot)
    return ECALL_READ_NOTHING;
  return reception->slot == n_slots ? ECALL_READ_FIELD : ECALL_READ_SYMBOLS;
}

/* Weighs each symbol as it was read against @review's other grid. */
static void
read_again (EcallReception *reception, const EcallReview *review,
    int first_symbol, const EcallChances *chances)
{
  const int n_symbols = review->field.n_symbols;
  int first_needed = 0, n_fed = 0;

  while (
      first_needed < n_symbols && chances->after[first_needed] < LEAST_CHANCE)
    first_needed++;
  for (int slot = 0; slot < n_symbols + ECALL_DEMODULATOR_DELAY; slot++) {
    const int judged = slot - ECALL_DEMODULATOR_DELAY;
    int8_t metrics[ECALL_SYMBOL_VALUES] = { 0 };

    if (first_needed < n_symbols && slot >= first_needed - RUN_UP_SLOTS &&
        feed (reception, &review->after, slot) &&
        n_fed++ >= ECALL_DEMODULATOR_DELAY)
      ecall_demodulator_judge (&reception->demodulator, metrics);
    if (judged >= 0)
      ecall_harq_blend (&reception->harq, first_symbol + judged,
          chances->before[judged], metrics, chances->after[judged]);
  }
}

static void
put_right (
    EcallReception *reception, EcallTrack result, const EcallReview *review)
{
  const EcallTracker *tracker = &reception->tracker;
  const int first_symbol =
      ecall_tracker_first_symbol (tracker, tracker->field - 1);
  EcallChances chances = { { 0 }, { 0 } };

  if (result == ECALL_TRACK_DRIFTED) {
    for (int i = 0; i < review->field.n_symbols; i++)
      chances.after[i] = 1;
  } else if (tracker->restless) {
    ecall_field_locate_slips (&review->field, &review->before,
        result == ECALL_TRACK_MISSED ? NULL : &review->after, &chances);
  } else {
    return;
  }
  /* Their audio is gone. */
  if (result == ECALL_TRACK_DRIFTED || result == ECALL_TRACK_JUMPED)
    ecall_harq_erase (&reception->harq,
        ecall_tracker_first_symbol (tracker, reception->unchecked_field),
        first_symbol);
  read_again (reception, review, first_symbol, &chances);
}

EcallTrack
ecall_reception_track (EcallReception *reception, bool wanted)
{
  const EcallTap *tap = reception->tap;
  EcallReview review;
  const EcallTrack result = ecall_tracker_update (
      &reception->tracker, &reception->receiver->listener.history, &review);

  if (result == ECALL_TRACK_PENDING)
    return result;
  if (tap != NULL && tap->fragment != NULL && result != ECALL_TRACK_MISSED)
    tap->fragment (result == ECALL_TRACK_HELD, reception->receiver->user_data);
  if (tap == NULL && wanted)
    put_right (reception, result, &review);
  if (result != ECALL_TRACK_MISSED || reception->tracker.restless)
    reception->unchecked_field = reception->tracker.field;
  reception->slot = 0;
  return result;
}
