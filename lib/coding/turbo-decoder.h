/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A log-MAP turbo decoder, one iteration at a time. It is scratch memory for
 * one attempt and lives on the stack. */
#ifndef ECALL_TURBO_DECODER_H
#define ECALL_TURBO_DECODER_H

#include "kernels/kernels.h"

/* Three trellises' worth, and the second encoder's tail. */
#define ECALL_SOFT_SLOTS (3 * ECALL_TRELLIS_STEPS + ECALL_WINDOWS)

typedef struct {
  /* Both are indexed by ecall_turbo_slot(). The caller fills @channel, with
   * magnitudes up to 8 * ECALL_SOFT_LIMIT, and may change it between
   * iterations. @extrinsic is what the code adds to it. */
  int16_t channel[ECALL_SOFT_SLOTS];
  int16_t extrinsic[ECALL_SOFT_SLOTS];

  const EcallKernels *kernels;
  bool polynomials_swapped;
  /* For each slot of the second trellis, the slot of its bit. */
  uint16_t interleaved_slot[ECALL_TRELLIS_STEPS];
  int16_t from_second[ECALL_TRELLIS_STEPS];
  EcallStateMetrics forward[2], backward[2];
} EcallTurboDecoder;

typedef struct {
  /* Bits that the second half-iteration flipped. */
  int flips;
  /* Roughly how many bits are expected to be wrong, times ECALL_DOUBT_UNIT. */
  int doubt;
} EcallTurboProgress;

#define ECALL_DOUBT_UNIT 256

/* Where a bit of the coded buffer is kept. */
static inline unsigned
ecall_turbo_slot (unsigned coded_bit)
{
  unsigned base = 0, step = coded_bit;

  if (coded_bit >= ECALL_CODED_PARITY2) {
    base = 2 * ECALL_TRELLIS_STEPS;
    step = coded_bit - ECALL_CODED_PARITY2;
  } else if (coded_bit >= ECALL_CODED_PARITY1) {
    base = ECALL_TRELLIS_STEPS;
    step = coded_bit - ECALL_CODED_PARITY1;
  } else if (coded_bit >= ECALL_CODED_TAIL2) {
    return 3 * ECALL_TRELLIS_STEPS + coded_bit - ECALL_CODED_TAIL2;
  }
  return base + step % ECALL_WINDOW_STEPS * ECALL_WINDOWS +
      step / ECALL_WINDOW_STEPS;
}

/* Starts an attempt with no bit known. */
void ecall_turbo_decoder_init (EcallTurboDecoder *decoder,
    const EcallProfile *profile, const EcallKernels *kernels);

EcallTurboProgress ecall_turbo_decoder_iterate (EcallTurboDecoder *decoder);

void ecall_turbo_decoder_decide (
    const EcallTurboDecoder *decoder, uint8_t block[ECALL_BLOCK_BITS]);

#endif
