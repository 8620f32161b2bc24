/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds an unknown CRC polynomial. Every valid block is a multiple of that
 * polynomial, so it divides the greatest common divisor of several blocks. */
#ifndef CALIBRATE_POLYNOMIAL_H
#define CALIBRATE_POLYNOMIAL_H

#include <glib.h>

#include "standard.h"

/* Holds a descrambled block, with one bit in each byte and the highest power
 * first. */
typedef struct {
  guint8 bits[ECALL_BLOCK_BITS];
} PlainBlock;

/* Returns the polynomial of degree 28 that divides several of @blocks, or 0 if
 * there is not exactly one. It needs at least two different blocks, and
 * tolerates blocks with errors among them. */
guint32 polynomial_find (const PlainBlock *blocks, guint n_blocks);

#endif
