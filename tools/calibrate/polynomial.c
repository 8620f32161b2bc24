/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/polynomial.h"

#include <string.h>

#include "profile/conventions.h"

/* Two blocks share a further factor of degree d by chance about once in 2^d
 * cases. Such factors are allowed for up to this degree. */
#define MAX_CHANCE_DEGREE 14

/* Returns -1 for the zero polynomial. */
static gint
degree_of (const PlainBlock *block)
{
  const guint8 *first = memchr (block->bits, 1, sizeof block->bits);

  return first != NULL ? ECALL_BLOCK_BITS - 1 - (gint) (first - block->bits)
                       : -1;
}

/* Returns the greatest common divisor, by Euclid's algorithm over GF(2). */
static PlainBlock
common_divisor (PlainBlock a, PlainBlock b)
{
  PlainBlock *larger = &a, *smaller = &b;

  for (gint degree; (degree = degree_of (smaller)) >= 0;) {
    PlainBlock *remainder = larger;

    for (gint at = 0; at + degree < ECALL_BLOCK_BITS; at++) {
      const gboolean set = remainder->bits[at];

      for (gint i = 0; set && i <= degree; i++)
        remainder->bits[at + i] ^=
            smaller->bits[ECALL_BLOCK_BITS - 1 - degree + i];
    }
    larger = smaller;
    smaller = remainder;
  }
  return *larger;
}

/* Returns the quotient, or 0 if the division leaves a remainder. */
static guint64
quotient_of (guint64 dividend, gint dividend_degree, guint64 divisor,
    gint divisor_degree)
{
  guint64 quotient = 0;

  for (gint shift = dividend_degree - divisor_degree; shift >= 0; shift--) {
    if (dividend >> (shift + divisor_degree) & 1) {
      dividend ^= divisor << shift;
      quotient |= (guint64) 1 << shift;
    }
  }
  return dividend == 0 ? quotient : 0;
}

static guint32
only_factor (const PlainBlock *product)
{
  const gint degree = degree_of (product), spare = degree - ECALL_CRC_BITS;
  guint64 bits = 0;
  guint32 found = 0;

  if (spare < 0 || spare > MAX_CHANCE_DEGREE)
    return 0;
  for (gint i = ECALL_BLOCK_BITS - 1 - degree; i < ECALL_BLOCK_BITS; i++)
    bits = bits << 1 | product->bits[i];
  for (guint64 other = (guint64) 1 << spare; other < (guint64) 2 << spare;
       other++) {
    const guint32 factor = (guint32) quotient_of (bits, degree, other, spare);

    if (ecall_is_crc_polynomial (factor) && found != 0)
      return 0;
    if (ecall_is_crc_polynomial (factor))
      found = factor;
  }
  return found;
}

guint32
polynomial_find (const PlainBlock *blocks, guint n_blocks)
{
  guint32 found = 0;

  for (guint first = 0; first < n_blocks && found == 0; first++) {
    PlainBlock shared = blocks[first];

    for (guint i = first + 1; i < n_blocks; i++) {
      const PlainBlock divisor = common_divisor (shared, blocks[i]);

      if (degree_of (&divisor) >= ECALL_CRC_BITS)
        shared = divisor;
    }
    found = only_factor (&shared);
  }
  return found;
}
