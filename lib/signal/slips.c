/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/slips.h"

#include "signal/classifier.h"
#include "util.h"

#include <stdlib.h>

/* A symbol's match, times this factor, is the log-likelihood of its timing. The
 * factor is low because neighbouring symbols share a codec's errors, and so are
 * not independent evidence. */
#define NATS_PER_MATCH 6.0f
/* These are the priors for a line that has slipped once: the mean distance
 * between slips, and the probability that a slip has exactly the size that the
 * next fragment shows. */
#define SLIP_INTERVAL_SAMPLES 3000.0f
#define EXACT_SLIP_PROBABILITY 0.01f
#define MAX_SLOTS \
  (ECALL_MAX_FIELD_SYMBOLS + \
      2 * (2 * ECALL_PSAP_TRACK_SAMPLES / ECALL_FAST_SYMBOL_SAMPLES))

/* Returns the log-likelihood that a slot starts at @position. Audio outside the
 * history gives no evidence. */
static float
evidence_at (const EcallField *field, const EcallPulseTemplates *templates,
    int64_t position)
{
  const EcallHistory *history = field->history;

  if (position < history->position - history->n_kept_samples ||
      position + field->pulse->symbol_samples > history->position)
    return 0;
  return NATS_PER_MATCH *
      ecall_match_symbol (templates, ecall_history_audio (history, position),
          ECALL_SILENCE_SHARE * field->level);
}

/* This is the Viterbi algorithm. Its states are the phases of the grid, and
 * each change of phase costs a penalty. */
float
ecall_field_fit (const EcallField *field, const EcallGrid *grid)
{
  const EcallPulseTemplates templates = ecall_pulse_templates (field->pulse, 0);
  const int n_phases = grid->symbol_samples;
  const float slip_penalty = logf (SLIP_INTERVAL_SAMPLES);
  float fits[ECALL_MAX_SYMBOL_SAMPLES] = { 0 }, best = 0;

  for (int i = 0; i < field->n_symbols; i++) {
    const int64_t first = ecall_grid_position (grid, i) - n_phases / 2;
    const float slipped = best - slip_penalty;

    for (int phase = 0; phase < n_phases; phase++) {
      fits[phase] = ECALL_MAX (fits[phase], slipped) +
          evidence_at (field, &templates, first + phase);
      best = ECALL_MAX (best, fits[phase]);
    }
  }
  return best;
}

/* The model's states are the timing before the first slip, the timing after the
 * last slip, and any other timing. The other timings are indexed by their phase
 * relative to the first. */
typedef struct {
  float before, after, other[ECALL_MAX_SYMBOL_SAMPLES];
} SlipStates;

typedef struct {
  int n_phases, after_phase, n_slots;
  /* A slip occurs within one slot with this probability. */
  float probability;
  /* Each slot's likelihoods are scaled so that its best phase has UINT8_MAX. */
  uint8_t likelihood[MAX_SLOTS][ECALL_MAX_SYMBOL_SAMPLES];
} SlipModel;

static void
observe (SlipModel *model, const EcallField *field, const EcallGrid *grid,
    int first_slot)
{
  const EcallPulseTemplates templates = ecall_pulse_templates (field->pulse, 0);

  for (int slot = 0; slot < model->n_slots; slot++) {
    const int64_t position = ecall_grid_position (grid, first_slot + slot);
    float evidence[ECALL_MAX_SYMBOL_SAMPLES], best = 0;

    for (int phase = 0; phase < model->n_phases; phase++) {
      evidence[phase] = evidence_at (field, &templates, position + phase);
      best = ECALL_MAX (best, evidence[phase]);
    }
    for (int phase = 0; phase < model->n_phases; phase++)
      model->likelihood[slot][phase] =
          (uint8_t) (1 + (UINT8_MAX - 1) * expf (evidence[phase] - best));
  }
}

static float
sum_others (const SlipModel *model, const SlipStates *states)
{
  float sum = 0;

  for (int phase = 0; phase < model->n_phases; phase++)
    sum += states->other[phase];
  return sum;
}

static void
weigh_states (const SlipModel *model, int slot, float scale, SlipStates *states)
{
  const uint8_t *likelihood = model->likelihood[slot];

  states->before *= scale * (float) likelihood[0];
  states->after *= scale * (float) likelihood[model->after_phase];
  for (int phase = 0; phase < model->n_phases; phase++)
    states->other[phase] *= scale * (float) likelihood[phase];
}

/* Advances @states over a time in which a slip occurs with @probability. */
static void
step_forward (const SlipModel *model, float probability, SlipStates *states)
{
  const float slipping =
      probability * (states->before + sum_others (model, states));

  states->before *= 1 - probability;
  states->after =
      states->after * (1 - probability) + slipping * EXACT_SLIP_PROBABILITY;
  for (int phase = 0; phase < model->n_phases; phase++)
    states->other[phase] = states->other[phase] * (1 - probability) +
        slipping / (float) model->n_phases;
}

static void
step_backward (const SlipModel *model, float probability, SlipStates *states)
{
  const float slipping = probability *
      (states->after * EXACT_SLIP_PROBABILITY +
          sum_others (model, states) / (float) model->n_phases);

  states->before = states->before * (1 - probability) + slipping;
  states->after *= 1 - probability;
  for (int phase = 0; phase < model->n_phases; phase++)
    states->other[phase] = states->other[phase] * (1 - probability) + slipping;
}

static float
probability_in (int n_samples)
{
  return 1 - expf ((float) -n_samples / SLIP_INTERVAL_SAMPLES);
}

/* Computes each slot's posterior probability of the states "before" and
 * "after". @forward holds the weights of the states at the start of the field,
 * and @backward those at its end. */
static void
forward_backward (const SlipModel *model, SlipStates forward,
    SlipStates backward, float *before, float *after)
{
  float scales[MAX_SLOTS] = { 0 };

  for (int slot = 0; slot < model->n_slots; slot++) {
    step_forward (model, model->probability, &forward);
    scales[slot] = 1 /
        (UINT8_MAX *
            (forward.before + forward.after + sum_others (model, &forward)));
    weigh_states (model, slot, scales[slot], &forward);
    before[slot] = forward.before;
    after[slot] = forward.after;
  }

  float total =
      forward.before * backward.before + forward.after * backward.after;

  for (int phase = 0; phase < model->n_phases; phase++)
    total += forward.other[phase] * backward.other[phase];
  for (int slot = model->n_slots - 1; slot >= 0; slot--) {
    before[slot] *= backward.before / total;
    after[slot] *= backward.after / total;
    weigh_states (model, slot, scales[slot], &backward);
    step_backward (model, model->probability, &backward);
  }
}

void
ecall_field_locate_slips (const EcallField *field, const EcallGrid *before,
    const EcallGrid *after, EcallGridProbabilities *probabilities)
{
  const int length = before->symbol_samples, middle = field->n_symbols / 2;
  const int shift = after == NULL ? 0
                                  : (int) (ecall_grid_position (after, middle) -
                                        ecall_grid_position (before, middle));
  const int phase = (shift % length + length) % length,
            slots_later = (shift - phase) / length;
  const int first_slot = ECALL_MIN (slots_later, 0);
  SlipModel model = { length, phase, field->n_symbols + abs (slots_later),
    probability_in (length), { { 0 } } };
  SlipStates forward = { .before = 1 },
             backward = { .after = 1, .before = abs (shift) <= 1 ? 1.0f : 0 };
  float before_by_slot[MAX_SLOTS] = { 0 }, after_by_slot[MAX_SLOTS] = { 0 };

  if (after != NULL) {
    step_backward (&model, probability_in (after->gap_samples), &backward);
  } else {
    for (int other = 0; other < length; other++)
      backward.other[other] = 1;
  }
  step_forward (&model, probability_in (before->gap_samples), &forward);
  observe (&model, field, before, first_slot);
  forward_backward (&model, forward, backward, before_by_slot, after_by_slot);
  for (int i = 0; i < field->n_symbols; i++) {
    probabilities->before[i] = before_by_slot[i - first_slot];
    probabilities->after[i] =
        after == NULL ? 0 : after_by_slot[i + slots_later - first_slot];
  }
}
