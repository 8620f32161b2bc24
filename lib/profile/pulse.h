/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The basic waveform of a modulation, clause 5.1.4. */
#ifndef ECALL_PULSE_H
#define ECALL_PULSE_H

#include "standard.h"

#define ECALL_MAX_SYMBOL_SAMPLES 32

/* A pulse that overruns its symbol goes on at the symbol's start. */
typedef struct {
  int symbol_samples, lead_samples, n_samples;
  int16_t samples[ECALL_MAX_SYMBOL_SAMPLES];
} EcallPulse;

/* Table 1: the lower half of the values shift the pulse right, and the upper
 * half mirror them with the pulse negated. */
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

/* The uplink's row whose pulse is @rotation places later, and perhaps negated.
 */
static inline unsigned
ecall_symbol_rotate (unsigned row, unsigned rotation, bool negated)
{
  const unsigned last = ECALL_SYMBOL_VALUES - 1,
                 n_places = ECALL_SYMBOL_VALUES / 2;
  const unsigned place =
      ((row < n_places ? row : last - row) + rotation) % n_places;

  return (row < n_places) != negated ? place : last - place;
}

/* Between neighbouring places of an uplink pulse. */
static inline int
ecall_pulse_spacing (const EcallPulse *pulse)
{
  return ecall_symbol_shift (pulse->symbol_samples, ECALL_SYMBOL_VALUES, 1);
}

/* Moves @pulse round its symbol, by less than a symbol either way. */
static inline void
ecall_pulse_move (EcallPulse *pulse, int n_samples)
{
  pulse->lead_samples =
      (pulse->lead_samples + n_samples + pulse->symbol_samples) %
      pulse->symbol_samples;
}

void ecall_pulse_negate (EcallPulse *pulse);

/* Of the symbol @value of @n_values. @offset counts round the symbol. */
int16_t ecall_pulse_sample (
    const EcallPulse *pulse, unsigned n_values, unsigned value, int offset);

/* The pulse that gives @samples as that symbol. */
EcallPulse ecall_pulse_from_symbol (const int16_t *samples, int symbol_samples,
    unsigned n_values, unsigned value);

/* How one pulse lies against another of the same symbol length. */
typedef struct {
  /* This many samples later, from 0 and round the symbol. */
  int shift;
  /* The correlation coefficient there, negative for a negated pulse. */
  float correlation;
} EcallPulseFit;

EcallPulseFit ecall_pulse_fit (
    const EcallPulse *pulse, const EcallPulse *reference);

/* Against the pulse that we assume, with no zeros before it. */
EcallPulseFit ecall_pulse_fit_assumed (const EcallPulse *pulse);

/* Whether the receivers can work with it. */
EcallStatus ecall_pulse_check (const EcallPulse *pulse, EcallError *error);

#endif
