/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where the timing changed within a data field.
 *
 * A slip is a run of samples that the line has inserted or dropped. The sync
 * fragment after a field shows that a slip has happened, but not where. The
 * data itself shows where: a slot that is cut at the right timing holds one
 * pulse at one of four positions, and a slot cut elsewhere does not. A hidden
 * Markov model follows that evidence from the fragment before the field to the
 * fragment after it. A slip of whole symbols leaves no such evidence. */
#ifndef ECALL_SLIPS_H
#define ECALL_SLIPS_H

#include "signal/history.h"
#include "signal/waveform.h"

#include <math.h>

#define ECALL_MAX_FIELD_SYMBOLS 160

/* A grid gives the positions of a field's symbols, according to one preamble or
 * fragment. */
typedef struct {
  int64_t start;
  /* @lag is added to @start, and @stretch to the length of every symbol. Both
   * are in samples. */
  float lag, stretch;
  int symbol_samples;
  /* The sync pulses that gave this timing are this far from the field. */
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
  /* The level is the height of the sync pulses. */
  float level;
} EcallField;

/* Returns the log-likelihood that the field has the symbol rate of @grid,
 * allowing for any phase and any slips. */
float ecall_field_fit (const EcallField *field, const EcallGrid *grid);

/* These are the probabilities that each symbol lies on the grid from before the
 * field, and on the grid from after it. A symbol between two slips lies on
 * neither. The grid @after is NULL if the fragment after the field was lost. */
typedef struct {
  float before[ECALL_MAX_FIELD_SYMBOLS], after[ECALL_MAX_FIELD_SYMBOLS];
} EcallGridProbabilities;

void ecall_field_locate_slips (const EcallField *field, const EcallGrid *before,
    const EcallGrid *after, EcallGridProbabilities *probabilities);

#endif
