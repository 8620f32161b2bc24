/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reorders soft bits through a table of indices. The compiler's vectorized
 * versions of these loops are slower than scalar code, and the volatile
 * pointers prevent them. */
#ifndef ECALL_GATHER_SCATTER_H
#define ECALL_GATHER_SCATTER_H

#include "hints.h"

#include <stdint.h>

static inline void
ecall_gather (const volatile int16_t *from, const uint16_t *slots, int n_slots,
    int16_t *to)
{
  PARTLY_UNROLLED
  for (int i = 0; i < n_slots; i++)
    to[i] = from[slots[i]];
}

static inline void
ecall_scatter (const int16_t *from, const uint16_t *slots, int n_slots,
    volatile int16_t *to)
{
  PARTLY_UNROLLED
  for (int i = 0; i < n_slots; i++)
    to[slots[i]] = from[i];
}

static inline void
ecall_scatter_add (
    const int16_t *from, const uint16_t *slots, int n_slots, int16_t *to)
{
  PARTLY_UNROLLED
  for (int i = 0; i < n_slots; i++)
    to[slots[i]] = (int16_t) (to[slots[i]] + from[i]);
}

#endif
