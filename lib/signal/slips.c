/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A slot that is cut at the right timing holds one pulse, at one of its four
 * places. That shows the timing but for whole symbols. A hidden Markov model
 * follows it from the fragment before the field to the one after. */
#include "signal/slips.h"

#include "signal/classifier.h"
#include "util.h"

#include <stdlib.h>

/* The log-likelihood of a timing, for each unit of a symbol's match. Low, since
 * neighbouring symbols share a codec's errors. */
#define NATS_PER_MATCH 6.0f
/* What we expect of a line that has slipped once: the samples from slip to
 * slip, and the chance that one is of just the size that the next fragment
 * shows. */
#define SLIP_INTERVAL_SAMPLES 3000.0f
#define EXACT_SLIP_CHANCE 0.01f
#define MAX_SLOTS \
  (ECALL_MAX_FIELD_SYMBOLS + \
      2 * (2 * ECALL_PSAP_TRACK_SAMPLES / ECALL_FAST_SYMBOL_SAMPLES))

/* Audio that the listener no longer has says nothing. */
static float
evidence_at (
    const EcallField *field, const EcallPlaces *places, int64_t position)
{
  const EcallHistory *history = field->history;

  if (position < history->position - history->n_kept_samples ||
      position + field->pulse->symbol_samples > history->position)
    return 0;
  return NATS_PER_MATCH *
      ecall_match_symbol (places, ecall_history_audio (history, position),
          ECALL_SILENCE_SHARE * field->level);
}

/* The Viterbi algorithm, over the phases of the grid. */
float
ecall_field_fit (const EcallField *field, const EcallGrid *grid)
{
  const EcallPlaces places = ecall_places_of (field->pulse, 0);
  const int n_phases = grid->symbol_samples;
  const float price = logf (SLIP_INTERVAL_SAMPLES);
  float fits[ECALL_MAX_SYMBOL_SAMPLES] = { 0 }, best = 0;

  for (int i = 0; i < field->n_symbols; i++) {
    const int64_t first = ecall_grid_position (grid, i) - n_phases / 2;
    const float slipped = best - price;

    for (int phase = 0; phase < n_phases; phase++) {
      fits[phase] = ECALL_MAX (fits[phase], slipped) +
          evidence_at (field, &places, first + phase);
      best = ECALL_MAX (best, fits[phase]);
    }
  }
  return best;
}

/* The timing is still the one before, already the one after, or some other,
 * which is known by its phase against the one before. */
typedef struct {
  float before, after, other[ECALL_MAX_SYMBOL_SAMPLES];
} States;

typedef struct {
  int n_phases, after_phase, n_slots;
  /* Of a slip in one slot. */
  float chance;
  /* For each slot and phase, against the slot's best, in 1 / UINT8_MAX. */
  uint8_t likelihood[MAX_SLOTS][ECALL_MAX_SYMBOL_SAMPLES];
} Model;

static void
observe (Model *model, const EcallField *field, const EcallGrid *grid,
    int first_slot)
{
  const EcallPlaces places = ecall_places_of (field->pulse, 0);

  for (int slot = 0; slot < model->n_slots; slot++) {
    const int64_t position = ecall_grid_position (grid, first_slot + slot);
    float evidence[ECALL_MAX_SYMBOL_SAMPLES], best = 0;

    for (int phase = 0; phase < model->n_phases; phase++) {
      evidence[phase] = evidence_at (field, &places, position + phase);
      best = ECALL_MAX (best, evidence[phase]);
    }
    for (int phase = 0; phase < model->n_phases; phase++)
      model->likelihood[slot][phase] =
          (uint8_t) (1 + (UINT8_MAX - 1) * expf (evidence[phase] - best));
  }
}

static float
sum_others (const Model *model, const States *states)
{
  float sum = 0;

  for (int phase = 0; phase < model->n_phases; phase++)
    sum += states->other[phase];
  return sum;
}

static void
weigh_states (const Model *model, int slot, float scale, States *states)
{
  const uint8_t *likelihood = model->likelihood[slot];

  states->before *= scale * (float) likelihood[0];
  states->after *= scale * (float) likelihood[model->after_phase];
  for (int phase = 0; phase < model->n_phases; phase++)
    states->other[phase] *= scale * (float) likelihood[phase];
}

/* Time goes by, in which a slip has @chance. */
static void
step_forward (const Model *model, float chance, States *states)
{
  const float slipping = chance * (states->before + sum_others (model, states));

  states->before *= 1 - chance;
  states->after = states->after * (1 - chance) + slipping * EXACT_SLIP_CHANCE;
  for (int phase = 0; phase < model->n_phases; phase++)
    states->other[phase] = states->other[phase] * (1 - chance) +
        slipping / (float) model->n_phases;
}

static void
step_backward (const Model *model, float chance, States *states)
{
  const float slipping = chance *
      (states->after * EXACT_SLIP_CHANCE +
          sum_others (model, states) / (float) model->n_phases);

  states->before = states->before * (1 - chance) + slipping;
  states->after *= 1 - chance;
  for (int phase = 0; phase < model->n_phases; phase++)
    states->other[phase] = states->other[phase] * (1 - chance) + slipping;
}

static float
chance_in (int n_samples)
{
  return 1 - expf ((float) -n_samples / SLIP_INTERVAL_SAMPLES);
}

/* The forward-backward algorithm. @ahead says in which states the field may
 * end. */
static void
infer (const Model *model, States behind, States ahead, float *before,
    float *after)
{
  float scales[MAX_SLOTS] = { 0 };

  for (int slot = 0; slot < model->n_slots; slot++) {
    step_forward (model, model->chance, &behind);
    scales[slot] = 1 /
        (UINT8_MAX *
            (behind.before + behind.after + sum_others (model, &behind)));
    weigh_states (model, slot, scales[slot], &behind);
    before[slot] = behind.before;
    after[slot] = behind.after;
  }

  float total = behind.before * ahead.before + behind.after * ahead.after;

  for (int phase = 0; phase < model->n_phases; phase++)
    total += behind.other[phase] * ahead.other[phase];
  for (int slot = model->n_slots - 1; slot >= 0; slot--) {
    before[slot] *= ahead.before / total;
    after[slot] *= ahead.after / total;
    weigh_states (model, slot, scales[slot], &ahead);
    step_backward (model, model->chance, &ahead);
  }
}

void
ecall_field_locate_slips (const EcallField *field, const EcallGrid *before,
    const EcallGrid *after, EcallChances *chances)
{
  const int length = before->symbol_samples, middle = field->n_symbols / 2;
  const int shift = after == NULL ? 0
                                  : (int) (ecall_grid_position (after, middle) -
                                        ecall_grid_position (before, middle));
  const int phase = (shift % length + length) % length,
            slots_later = (shift - phase) / length;
  const int first_slot = ECALL_MIN (slots_later, 0);
  Model model = { length, phase, field->n_symbols + abs (slots_later),
    chance_in (length), { { 0 } } };
  States behind = { .before = 1 },
         ahead = { .after = 1, .before = abs (shift) <= 1 ? 1.0f : 0 };
  float before_by_slot[MAX_SLOTS] = { 0 }, after_by_slot[MAX_SLOTS] = { 0 };

  if (after != NULL) {
    step_backward (&model, chance_in (after->gap_samples), &ahead);
  } else {
    for (int other = 0; other < length; other++)
      ahead.other[other] = 1;
  }
  step_forward (&model, chance_in (before->gap_samples), &behind);
  observe (&model, field, before, first_slot);
  infer (&model, behind, ahead, before_by_slot, after_by_slot);
  for (int i = 0; i < field->n_symbols; i++) {
    chances->before[i] = before_by_slot[i - first_slot];
    chances->after[i] =
        after == NULL ? 0 : after_by_slot[i + slots_later - first_slot];
  }
}
