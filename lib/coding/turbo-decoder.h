/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A log-MAP turbo decoder, one iteration at a time. It is scratch memory for
 * one attempt and lives on the stack. */
#ifndef ECALL_TURBO_DECODER_H
#define ECALL_TURBO_DECODER_H

#include "coding/turbo-encoder.h"
#include "kernels/kernels.h"

/* Three trellises' worth, and the second encoder's tail. */
#define ECALL_SOFT_SLOTS (3 * ECALL_TRELLIS_STEPS + ECALL_TRELLIS_LANES)

typedef struct {
  /* Both are indexed by ecall_turbo_slot(). The caller fills @channel, with
   * magnitudes up to 8 * ECALL_SOFT_LIMIT, and may change it between
   * iterations. @extrinsic is what the code adds to it. */
  _Alignas(64) int16_t channel[ECALL_SOFT_SLOTS];
  int16_t extrinsic[ECALL_SOFT_SLOTS];
  int16_t from_second[ECALL_TRELLIS_STEPS];
  EcallStateMetrics edges[2];

  /* For each slot of the second trellis, the slot of its bit. */
  uint16_t interleaved_slot[ECALL_TRELLIS_STEPS];
  const EcallKernels *kernels;
  bool polynomials_swapped;
} EcallTurboDecoder;

/* Where a step of a trellis is kept. */
static inline unsigned
ecall_trellis_slot (unsigned step)
{
  const unsigned length = 2 * ECALL_TRELLIS_ROWS;
  const unsigned early = step % length, late = length - 1 - early;

  return step / length +
      (early < late ? early * ECALL_TRELLIS_LANES
                    : late * ECALL_TRELLIS_LANES + ECALL_WINDOWS);
}

/* Where a bit of the coded buffer is kept. */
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

/* The same for every place of the profile's coded buffer. */
void ecall_turbo_list_slots (
    const EcallConventions *conventions, uint16_t slots[ECALL_CODED_BITS]);

/* Starts an attempt with no bit known. */
void ecall_turbo_decoder_init (EcallTurboDecoder *decoder,
    const EcallProfile *profile, const EcallKernels *kernels);

/* The same again, with the same profile. */
void ecall_turbo_decoder_reset (EcallTurboDecoder *decoder);

EcallTurboProgress ecall_turbo_decoder_iterate (EcallTurboDecoder *decoder);

void ecall_turbo_decoder_decide (
    const EcallTurboDecoder *decoder, uint8_t block[ECALL_BLOCK_BITS]);

#endif
