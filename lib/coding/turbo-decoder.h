/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A log-MAP turbo decoder that runs one iteration per call. Its state is
 * scratch memory for one attempt, and lives on the stack. */
#ifndef ECALL_TURBO_DECODER_H
#define ECALL_TURBO_DECODER_H

#include "coding/turbo-encoder.h"
#include "kernels/kernels.h"

/* There are slots for the systematic bits, for each of the two parities, and
 * for the second encoder's tail. */
#define ECALL_SOFT_SLOTS (3 * ECALL_TRELLIS_STEPS + ECALL_TRELLIS_LANES)

typedef struct {
  /* Both arrays are indexed by ecall_turbo_slot(). The caller fills @channel,
   * with magnitudes up to 8 * ECALL_SOFT_LIMIT, and may change it between
   * iterations. The decoder writes its extrinsic information to @extrinsic. */
  _Alignas(64) int16_t channel[ECALL_SOFT_SLOTS];
  int16_t extrinsic[ECALL_SOFT_SLOTS];
  int16_t from_second[ECALL_TRELLIS_STEPS];
  EcallStateMetrics edges[2];

  /* This maps each slot of the second trellis to the slot of the same bit in
   * the first. */
  uint16_t interleaved_slot[ECALL_TRELLIS_STEPS];
  const EcallKernels *kernels;
  bool polynomials_swapped;
} EcallTurboDecoder;

/* Returns the slot that holds a step of the trellis. kernels.h describes the
 * layout. */
static inline unsigned
ecall_trellis_slot (unsigned step)
{
  const unsigned length = 2 * ECALL_TRELLIS_ROWS;
  const unsigned early = step % length, late = length - 1 - early;

  return step / length +
      (early < late ? early * ECALL_TRELLIS_LANES
                    : late * ECALL_TRELLIS_LANES + ECALL_WINDOWS);
}

/* Returns the slot that holds a bit of the coded buffer, in the order of
 * standard.h. */
static inline unsigned
ecall_turbo_slot (unsigned coded_bit)
{
  if (coded_bit >= ECALL_CODED_PARITY2)
    return 2 * ECALL_TRELLIS_STEPS +
        ecall_trellis_slot (coded_bit - ECALL_CODED_PARITY2);
  if (coded_bit >= ECALL_CODED_PARITY1)
    return ECALL_TRELLIS_STEPS +
        ecall_trellis_slot (coded_bit - ECALL_CODED_PARITY1);
  if (coded_bit >= ECALL_CODED_TAIL2)
    return 3 * ECALL_TRELLIS_STEPS + coded_bit - ECALL_CODED_TAIL2;
  return ecall_trellis_slot (coded_bit);
}

/* Lists the slot for every place of the profile's coded buffer. */
void ecall_turbo_list_slots (
    const EcallConventions *conventions, uint16_t slots[ECALL_CODED_BITS]);

/* Prepares the decoder for @profile, with every bit unknown. */
void ecall_turbo_decoder_init (EcallTurboDecoder *decoder,
    const EcallProfile *profile, const EcallKernels *kernels);

/* Makes every bit unknown again, and keeps the profile. */
void ecall_turbo_decoder_reset (EcallTurboDecoder *decoder);

EcallTurboProgress ecall_turbo_decoder_iterate (EcallTurboDecoder *decoder);

void ecall_turbo_decoder_decide (
    const EcallTurboDecoder *decoder, uint8_t block[ECALL_BLOCK_BITS]);

#endif
