/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/turbo-encoder.h"

static void
encode_constituent (
    const uint8_t *block, const uint16_t *order, uint8_t *tail, uint8_t *parity)
{
  unsigned state = 0;

  for (int i = 0; i < ECALL_BLOCK_BITS + ECALL_TAIL_BITS; i++) {
    unsigned bit;

    if (i < ECALL_BLOCK_BITS) {
      bit = block[order != NULL ? order[i] : i];
    } else {
      /* Cancelling the feedback drives the register to zero. */
      bit = ecall_taps_sum (state, ECALL_FEEDBACK_TAPS);
      tail[i - ECALL_BLOCK_BITS] = (uint8_t) bit;
    }
    parity[i] = (uint8_t) ecall_trellis_parity (state, bit);
    state = ecall_trellis_next (state, bit);
  }
}

void
ecall_turbo_encode (const EcallTables *tables, uint8_t coded[ECALL_CODED_BITS])
{
  encode_constituent (
      coded, NULL, coded + ECALL_CODED_TAIL1, coded + ECALL_CODED_PARITY1);
  encode_constituent (coded, tables->interleaver, coded + ECALL_CODED_TAIL2,
      coded + ECALL_CODED_PARITY2);
}

unsigned
ecall_version_symbol (const EcallTables *tables,
    const uint8_t coded[ECALL_CODED_BITS], int version, int symbol)
{
  const uint16_t *index =
      &tables->versions[version][symbol * ECALL_SYMBOL_BITS];
  unsigned value = 0;

  for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++)
    value |= (unsigned) coded[index[bit]] << ECALL_SYMBOL_SHIFT (bit);
  return value;
}
