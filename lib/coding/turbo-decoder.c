/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/turbo-decoder.h"

#include "util.h"

#include <string.h>

#define STEPS ECALL_TRELLIS_STEPS
#define IMPOSSIBLE (-8 * ECALL_SOFT_LIMIT)
/* The one step after the tail only fills the last window. */
#define FILLER_SLOT (STEPS - 1)

_Static_assert(ECALL_BLOCK_BITS + ECALL_TAIL_BITS + 1 == STEPS,
    "the windows cover the trellis");
_Static_assert(ECALL_CODED_TAIL1 == ECALL_BLOCK_BITS,
    "the first tail continues the block");

void
ecall_turbo_decoder_init (EcallTurboDecoder *decoder,
    const EcallProfile *profile, const EcallKernels *kernels)
{
  const bool inverse = profile->conventions->interleaver_inverse;

  memset (decoder, 0, sizeof *decoder);
  decoder->kernels = kernels;
  decoder->channel[FILLER_SLOT] = ECALL_SOFT_LIMIT;
  decoder->polynomials_swapped = profile->conventions->polynomials_swapped;
  for (unsigned i = 0; i < ECALL_BLOCK_BITS; i++) {
    const unsigned slot = ecall_turbo_slot (i),
                   other = ecall_turbo_slot (profile->tables->interleaver[i]);

    decoder->interleaved_slot[inverse ? other : slot] =
        (uint16_t) (inverse ? slot : other);
  }
  /* Any permutation will do for the steps that are not shared. */
  for (unsigned step = ECALL_BLOCK_BITS; step < ECALL_CODED_TAIL2; step++)
    decoder->interleaved_slot[ecall_turbo_slot (step)] =
        (uint16_t) ecall_turbo_slot (step);
  decoder->interleaved_slot[FILLER_SLOT] = FILLER_SLOT;
}

/* Each window starts from where its neighbour ended in the last iteration. The
 * trellis as a whole starts and ends in state 0. */
static void
hand_over_edges (EcallStateMetrics forward, EcallStateMetrics backward)
{
  const size_t moved_bytes = (ECALL_WINDOWS - 1) * sizeof (int16_t);

  for (int state = 0; state < ECALL_TRELLIS_STATES; state++) {
    memmove (&forward[state][1], &forward[state][0], moved_bytes);
    memmove (&backward[state][0], &backward[state][1], moved_bytes);
    forward[state][0] = state == 0 ? 0 : IMPOSSIBLE;
    backward[state][ECALL_WINDOWS - 1] = forward[state][0];
  }
}

static void
run_constituent (EcallTurboDecoder *decoder, int which,
    const int16_t *systematic, int16_t *extrinsic)
{
  EcallStateMetrics scratch[ECALL_WINDOW_STEPS];
  const int16_t *parity = &decoder->channel[(1 + which) * STEPS];
  int16_t *parity_extrinsic = &decoder->extrinsic[(1 + which) * STEPS];
  const bool swapped = decoder->polynomials_swapped;
  const EcallTrellisPass pass = {
    .systematic = swapped ? parity : systematic,
    .parity = swapped ? systematic : parity,
    .systematic_extrinsic = swapped ? parity_extrinsic : extrinsic,
    .parity_extrinsic = swapped ? extrinsic : parity_extrinsic,
    .forward = &decoder->forward[which],
    .backward = &decoder->backward[which],
    .scratch = scratch,
  };

  hand_over_edges (decoder->forward[which], decoder->backward[which]);
  decoder->kernels->trellis_pass (&pass);
}

/* Falls from ECALL_DOUBT_UNIT / 2 for an open bit to 0 at 6 nats, as the chance
 * of an error does. */
static inline int16_t
doubt_of (int16_t soft)
{
  int16_t magnitude = (int16_t) ECALL_MAX (soft, (int16_t) -soft);
  int16_t steep =
      (int16_t) ECALL_MAX ((int16_t) (2 * ECALL_NAT + 2 - magnitude), 0);
  int16_t shallow =
      (int16_t) ECALL_MAX ((int16_t) (6 * ECALL_NAT - magnitude), 0);

  return (int16_t) (5 * steep + (shallow >> 1));
}

EcallTurboProgress
ecall_turbo_decoder_iterate (EcallTurboDecoder *decoder)
{
  int16_t input[STEPS], from_first[STEPS], interleaved[STEPS], output[STEPS];
  EcallTurboProgress progress = { 0, 0 };

  for (int i = 0; i < STEPS; i++)
    input[i] = (int16_t) (decoder->channel[i] + decoder->from_second[i]);
  run_constituent (decoder, 0, input, from_first);

  for (int i = 0; i < STEPS; i++)
    output[i] = (int16_t) (decoder->channel[i] + from_first[i]);
  for (int i = 0; i < STEPS; i++)
    interleaved[i] = output[decoder->interleaved_slot[i]];
  for (unsigned i = 0; i < ECALL_TAIL_BITS; i++)
    interleaved[ecall_turbo_slot (ECALL_BLOCK_BITS + i)] =
        decoder->channel[ecall_turbo_slot (ECALL_CODED_TAIL2 + i)];
  run_constituent (decoder, 1, interleaved, output);

  for (unsigned i = 0; i < ECALL_TAIL_BITS; i++)
    output[ecall_turbo_slot (ECALL_BLOCK_BITS + i)] = 0;
  for (int i = 0; i < STEPS; i++)
    decoder->from_second[decoder->interleaved_slot[i]] = output[i];

  for (int i = 0; i < STEPS; i++) {
    int16_t extrinsic = (int16_t) (from_first[i] + decoder->from_second[i]);
    int16_t halfway = (int16_t) (input[i] + from_first[i]);
    int16_t belief = (int16_t) (decoder->channel[i] + extrinsic);

    decoder->extrinsic[i] = extrinsic;
    progress.flips += (int16_t) (halfway ^ belief) < 0;
    progress.doubt += doubt_of (belief);
  }
  return progress;
}

void
ecall_turbo_decoder_decide (
    const EcallTurboDecoder *decoder, uint8_t block[ECALL_BLOCK_BITS])
{
  for (unsigned bit = 0; bit < ECALL_BLOCK_BITS; bit++) {
    unsigned slot = ecall_turbo_slot (bit);

    block[bit] = decoder->channel[slot] + decoder->extrinsic[slot] < 0;
  }
}
