/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a CRC's polynomial from blocks that carry it. */
#ifndef CALIBRATE_POLYNOMIAL_H
#define CALIBRATE_POLYNOMIAL_H

#include <glib.h>

#include "standard.h"

/* One bit a byte, the highest power first, and not scrambled. */
typedef struct {
  guint8 bits[ECALL_BLOCK_BITS];
} PlainBlock;

/* The one polynomial of degree 28 that divides several of @blocks, or 0. It
 * takes two different blocks at least; wrong ones do no harm. */
guint32 polynomial_find (const PlainBlock *blocks, guint n_blocks);

#endif
