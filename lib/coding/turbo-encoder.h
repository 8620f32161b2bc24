/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The turbo encoder and the redundancy versions (clauses 5.1.3.2 and
 * 5.1.3.3). */
#ifndef ECALL_TURBO_ENCODER_H
#define ECALL_TURBO_ENCODER_H

#include "kernels/trellis.h"
#include "profile/conventions.h"

/* Encodes the block in the first ECALL_BLOCK_BITS entries of @coded, and
 * appends the tails and parities in the order of standard.h. */
void ecall_turbo_encode (
    const EcallProfile *profile, uint8_t coded[ECALL_CODED_BITS]);

/* Converts a @place in the profile's coded buffer to an index in the order of
 * standard.h. */
static inline unsigned
ecall_coded_bit (const EcallConventions *conventions, unsigned place)
{
  static const unsigned starts[ECALL_N_PARTS + 1] = { ECALL_CODED_TAIL1,
    ECALL_CODED_TAIL2, ECALL_CODED_PARITY1, ECALL_CODED_PARITY2,
    ECALL_CODED_BITS };
  const uint8_t *part = conventions->buffer_order;

  if (place < ECALL_BLOCK_BITS)
    return place;
  for (place -= ECALL_BLOCK_BITS; place >= starts[*part + 1] - starts[*part];
       part++)
    place -= starts[*part + 1] - starts[*part];
  return starts[*part] + place;
}

/* Returns which coded bit, in the order of standard.h, is sent as bit @index of
 * @version. */
static inline unsigned
ecall_version_bit (const EcallProfile *profile, int version, int index)
{
  return ecall_coded_bit (
      profile->conventions, profile->tables->versions[version][index]);
}

/* Returns the three bits of one symbol of a redundancy version, with the first
 * bit highest. */
unsigned ecall_version_symbol (const EcallProfile *profile,
    const uint8_t coded[ECALL_CODED_BITS], int version, int symbol);

#endif
