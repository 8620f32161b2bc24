/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/turbo-encoder.h"

/* @input and @parity may be the same array. */
static void
encode_constituent (const EcallConventions *conventions, const uint8_t *input,
    uint8_t *tail, uint8_t *parity)
{
  const bool swapped = conventions->polynomials_swapped;
  unsigned state = 0;

  for (int i = 0; i < ECALL_BLOCK_BITS + ECALL_TAIL_BITS; i++) {
    const unsigned feedback = ecall_taps_sum (
        state, swapped ? ECALL_PARITY_TAPS : ECALL_FEEDBACK_TAPS);
    /* During the tail, the input cancels the feedback, which drives the
     * register to zero. */
    const unsigned entering = i < ECALL_BLOCK_BITS ? input[i] ^ feedback : 0;

    if (i >= ECALL_BLOCK_BITS)
      tail[i - ECALL_BLOCK_BITS] = (uint8_t) feedback;
    parity[i] = (uint8_t) (entering ^
        ecall_taps_sum (
            state, swapped ? ECALL_FEEDBACK_TAPS : ECALL_PARITY_TAPS));
    state = entering << 2 | state >> 1;
  }
}

void
ecall_turbo_encode (
    const EcallProfile *profile, uint8_t coded[ECALL_CODED_BITS])
{
  const uint16_t *interleaver = profile->tables->interleaver;
  uint8_t *second = coded + ECALL_CODED_PARITY2;

  for (int i = 0; i < ECALL_BLOCK_BITS; i++) {
    if (profile->conventions->interleaver_inverse)
      second[interleaver[i]] = coded[i];
    else
      second[i] = coded[interleaver[i]];
  }
  encode_constituent (profile->conventions, coded, coded + ECALL_CODED_TAIL1,
      coded + ECALL_CODED_PARITY1);
  encode_constituent (
      profile->conventions, second, coded + ECALL_CODED_TAIL2, second);
}

unsigned
ecall_version_symbol (const EcallProfile *profile,
    const uint8_t coded[ECALL_CODED_BITS], int version, int symbol)
{
  unsigned value = 0;

  for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++)
    value |= (unsigned) coded[ecall_version_bit (
                 profile, version, symbol * ECALL_SYMBOL_BITS + bit)]
        << ECALL_SYMBOL_SHIFT (bit);
  return value;
}
