/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells from a data field's own pulses where its timing changed. */
#ifndef ECALL_SLIPS_H
#define ECALL_SLIPS_H

#include "signal/history.h"
#include "signal/waveform.h"

#include <math.h>

#define ECALL_MAX_FIELD_SYMBOLS 160

/* Where a field's symbols lie, going by one preamble or fragment. */
typedef struct {
  int64_t start;
  /* Added to @start, and to every symbol's length. */
  float lag, stretch;
  int symbol_samples;
  /* Between the field and the pulses that give this timing. */
  int gap_samples;
} EcallGrid;

static inline int64_t
ecall_grid_position (const EcallGrid *grid, int symbol)
{
  return grid->start + symbol * grid->symbol_samples +
      lrintf (grid->lag + grid->stretch * (float) symbol);
}

typedef struct {
  const EcallHistory *history;
  const EcallPulse *pulse;
  int n_symbols;
  /* The height of the sync pulses. */
  float level;
} EcallField;

/* How well the symbols fit the pace of @grid, at any timing and with any slips,
 * as a log-likelihood. */
float ecall_field_fit (const EcallField *field, const EcallGrid *grid);

/* The chance that each symbol is where @before has it, and where @after has it.
 * Between two slips it is at neither. @after is NULL for a lost fragment. */
typedef struct {
  float before[ECALL_MAX_FIELD_SYMBOLS], after[ECALL_MAX_FIELD_SYMBOLS];
} EcallGridProbabilities;

void ecall_field_locate_slips (const EcallField *field, const EcallGrid *before,
    const EcallGrid *after, EcallGridProbabilities *probabilities);

#endif
