/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The trellis of the turbo code's constituent encoder, clause 5.1.3.2. */
#ifndef ECALL_TRELLIS_H
#define ECALL_TRELLIS_H

#include "standard.h"

#define ECALL_TRELLIS_STATES 8

static inline unsigned
ecall_taps_sum (unsigned state, unsigned taps)
{
  state &= taps;
  return (state ^ (state >> 1) ^ (state >> 2)) & 1;
}

/* These two functions describe the trellis for the assumed polynomials. If the
 * polynomials are swapped, the trellis stays the same, but each branch's input
 * bit and parity bit change places. */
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

#endif
