/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The turbo encoder and the redundancy versions, clauses 5.1.3.2 and 5.1.3.3.
 */
#ifndef ECALL_TURBO_ENCODER_H
#define ECALL_TURBO_ENCODER_H

#include "standard.h"

#define ECALL_TRELLIS_STATES 8

static inline unsigned
ecall_taps_sum (unsigned state, unsigned taps)
{
  state &= taps;
  return (state ^ (state >> 1) ^ (state >> 2)) & 1;
}

static inline unsigned
ecall_trellis_next (unsigned state, unsigned bit)
{
  return ((bit ^ ecall_taps_sum (state, ECALL_FEEDBACK_TAPS)) << 2) |
      (state >> 1);
}

static inline unsigned
ecall_trellis_parity (unsigned state, unsigned bit)
{
  return bit ^ ecall_taps_sum (state, ECALL_FEEDBACK_TAPS ^ ECALL_PARITY_TAPS);
}

/* Fills @coded from the block in its first ECALL_BLOCK_BITS entries. */
void ecall_turbo_encode (
    const EcallTables *tables, uint8_t coded[ECALL_CODED_BITS]);

/* The value, 0 to 7, of one symbol of one redundancy version. */
unsigned ecall_version_symbol (const EcallTables *tables,
    const uint8_t coded[ECALL_CODED_BITS], int version, int symbol);

#endif
