/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pulse of a modulation (clause 5.1.4). A symbol's value selects a cyclic
 * shift and a sign for the pulse. */
#ifndef ECALL_PULSE_H
#define ECALL_PULSE_H

#include "standard.h"

#define ECALL_MAX_SYMBOL_SAMPLES 32

/* A pulse starts after @lead_samples zeros. If it runs past the end of its
 * symbol, it continues at the symbol's start. */
typedef struct {
  int symbol_samples, lead_samples, n_samples;
  int16_t samples[ECALL_MAX_SYMBOL_SAMPLES];
} EcallPulse;

/* In Table 1, the lower half of the values shift the pulse ever further to the
 * right. The upper half take the same shifts in reverse order, with the pulse
 * negated. */
static inline int
ecall_symbol_shift (int symbol_samples, unsigned n_values, unsigned value)
{
  return (int) (value < n_values / 2 ? value : n_values - 1 - value) *
      (2 * symbol_samples / (int) n_values);
}

static inline int
ecall_symbol_sign (unsigned n_values, unsigned value)
{
  return value < n_values / 2 ? 1 : -1;
}

/* Returns the row of Table 1 whose uplink pulse lies @rotation positions later
 * than that of @row, and has the opposite sign if @negated is set. */
static inline unsigned
ecall_symbol_rotate (unsigned row, unsigned rotation, bool negated)
{
  const unsigned last = ECALL_SYMBOL_VALUES - 1,
                 n_places = ECALL_SYMBOL_VALUES / 2;
  const unsigned place =
      ((row < n_places ? row : last - row) + rotation) % n_places;

  return (row < n_places) != negated ? place : last - place;
}

/* Returns the distance, in samples, between neighbouring positions of an uplink
 * pulse. */
static inline int
ecall_pulse_spacing (const EcallPulse *pulse)
{
  return ecall_symbol_shift (pulse->symbol_samples, ECALL_SYMBOL_VALUES, 1);
}

/* Shifts @pulse cyclically. @n_samples may be negative, and must be less than a
 * symbol in size. */
static inline void
ecall_pulse_move (EcallPulse *pulse, int n_samples)
{
  pulse->lead_samples =
      (pulse->lead_samples + n_samples + pulse->symbol_samples) %
      pulse->symbol_samples;
}

void ecall_pulse_negate (EcallPulse *pulse);

/* Returns one sample of the symbol @value, in an alphabet of @n_values. @offset
 * is taken modulo the symbol's length. */
int16_t ecall_pulse_sample (
    const EcallPulse *pulse, unsigned n_values, unsigned value, int offset);

/* Recovers the pulse from the @samples of a symbol whose @value is known. */
EcallPulse ecall_pulse_from_symbol (const int16_t *samples, int symbol_samples,
    unsigned n_values, unsigned value);

/* Describes the best alignment of a pulse with a reference pulse of the same
 * symbol length. */
typedef struct {
  /* The pulse is this many samples later than the reference, modulo the
   * symbol's length. */
  int shift;
  /* The correlation coefficient at that shift is negative for a negated
   * pulse. */
  float correlation;
} EcallPulseFit;

EcallPulseFit ecall_pulse_fit (
    const EcallPulse *pulse, const EcallPulse *reference);

/* Aligns @pulse with the pulse that we assume, taken with no zeros before
 * it. */
EcallPulseFit ecall_pulse_fit_assumed (const EcallPulse *pulse);

/* Checks that @pulse is strong and narrow enough for the receivers. */
EcallStatus ecall_pulse_check (const EcallPulse *pulse, EcallError *error);

#endif
