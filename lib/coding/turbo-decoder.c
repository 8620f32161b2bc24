/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/turbo-decoder.h"

#include "coding/gather-scatter.h"
#include "util.h"

#include <string.h>

#define STEPS ECALL_TRELLIS_STEPS
/* The trellis has one extra step after the tail, which only fills up the last
 * window. */
#define FILLER_SLOT ecall_trellis_slot (STEPS - 1)

_Static_assert(ECALL_BLOCK_BITS + ECALL_TAIL_BITS + 1 == STEPS,
    "the windows cover the trellis");
_Static_assert(ECALL_CODED_TAIL1 == ECALL_BLOCK_BITS,
    "the first tail continues the block");

static void
list_steps (unsigned base, int n_steps, uint16_t *slots)
{
  enum {
    LENGTH = 2 * ECALL_TRELLIS_ROWS
  };
  uint16_t first_window[LENGTH];

  for (unsigned step = 0; step < LENGTH; step++)
    first_window[step] = (uint16_t) (base + ecall_trellis_slot (step));
  for (int window = 0; window < ECALL_WINDOWS; window++) {
    for (int step = 0; step < ECALL_MIN (n_steps - window * LENGTH, LENGTH);
         step++)
      *slots++ = (uint16_t) (first_window[step] + window);
  }
}

void
ecall_turbo_list_slots (
    const EcallConventions *conventions, uint16_t slots[ECALL_CODED_BITS])
{
  list_steps (0, ECALL_BLOCK_BITS, slots);
  for (unsigned place = ECALL_BLOCK_BITS; place < ECALL_CODED_BITS;) {
    const unsigned bit = ecall_coded_bit (conventions, place);
    const uint16_t slot = (uint16_t) ecall_turbo_slot (bit);

    if (bit < ECALL_CODED_PARITY1) {
      slots[place++] = slot;
    } else {
      list_steps (slot, STEPS - 1, slots + place);
      place += STEPS - 1;
    }
  }
}

void
ecall_turbo_decoder_reset (EcallTurboDecoder *decoder)
{
  memset (decoder, 0, offsetof (EcallTurboDecoder, interleaved_slot));
  decoder->channel[FILLER_SLOT] = ECALL_SOFT_LIMIT;
}

void
ecall_turbo_decoder_init (EcallTurboDecoder *decoder,
    const EcallProfile *profile, const EcallKernels *kernels)
{
  const bool inverse = profile->conventions->interleaver_inverse;
  uint16_t slots[STEPS];

  decoder->kernels = kernels;
  decoder->polynomials_swapped = profile->conventions->polynomials_swapped;
  list_steps (0, STEPS, slots);
  for (unsigned i = 0; i < ECALL_BLOCK_BITS; i++) {
    const uint16_t other = slots[profile->tables->interleaver[i]];

    if (inverse)
      decoder->interleaved_slot[other] = slots[i];
    else
      decoder->interleaved_slot[slots[i]] = other;
  }
  /* The two trellises do not share the steps after the block, so any
   * permutation will do for those. */
  for (unsigned step = ECALL_BLOCK_BITS; step < STEPS; step++)
    decoder->interleaved_slot[slots[step]] = slots[step];
  ecall_turbo_decoder_reset (decoder);
}

/* Each window starts from where its neighbours ended in the last iteration. The
 * trellis as a whole starts and ends in state 0. */
static void
hand_over_edges (EcallStateMetrics edges)
{
  enum {
    N_MOVED = ECALL_WINDOWS - 1
  };

  for (int state = 1; state < ECALL_TRELLIS_STATES; state++) {
    int16_t *starts = edges[state], *ends = starts + ECALL_WINDOWS;
    int16_t old_starts[N_MOVED];

    memcpy (old_starts, starts + 1, sizeof old_starts);
    memcpy (starts + 1, ends, sizeof old_starts);
    memcpy (ends, old_starts, sizeof old_starts);
    starts[0] = ends[N_MOVED] = ECALL_IMPOSSIBLE;
  }
}

static void
run_constituent (EcallTurboDecoder *decoder, int which,
    const int16_t *systematic, int16_t *extrinsic)
{
  const int16_t *parity = &decoder->channel[(1 + which) * STEPS];
  int16_t *parity_extrinsic = &decoder->extrinsic[(1 + which) * STEPS];
  const bool swapped = decoder->polynomials_swapped;
  const EcallTrellisPass pass = {
    .systematic = swapped ? parity : systematic,
    .parity = swapped ? systematic : parity,
    .systematic_extrinsic = swapped ? parity_extrinsic : extrinsic,
    .parity_extrinsic = swapped ? extrinsic : parity_extrinsic,
    .edges = &decoder->edges[which],
  };

  hand_over_edges (decoder->edges[which]);
  decoder->kernels->trellis_pass (&pass);
}

EcallTurboProgress
ecall_turbo_decoder_iterate (EcallTurboDecoder *decoder)
{
  _Alignas(64) int16_t posterior[STEPS], interleaved[STEPS], passed_on[STEPS];
  const EcallKernels *kernels = decoder->kernels;
  const uint16_t *slots = decoder->interleaved_slot;

  kernels->add (decoder->channel, decoder->from_second, STEPS, posterior);
  run_constituent (decoder, 0, posterior, decoder->extrinsic);

  kernels->add (posterior, decoder->extrinsic, STEPS, posterior);
  kernels->add (decoder->channel, decoder->extrinsic, STEPS, passed_on);
  ecall_gather (passed_on, slots, STEPS, interleaved);
  for (unsigned i = 0; i < ECALL_TAIL_BITS; i++)
    interleaved[ecall_turbo_slot (ECALL_BLOCK_BITS + i)] =
        decoder->channel[ecall_turbo_slot (ECALL_CODED_TAIL2 + i)];
  run_constituent (decoder, 1, interleaved, passed_on);

  for (unsigned i = 0; i < ECALL_TAIL_BITS; i++)
    passed_on[ecall_turbo_slot (ECALL_BLOCK_BITS + i)] = 0;
  ecall_scatter (passed_on, slots, STEPS, decoder->from_second);
  return kernels->join_passes (
      decoder->channel, posterior, decoder->from_second, decoder->extrinsic);
}

void
ecall_turbo_decoder_decide (
    const EcallTurboDecoder *decoder, uint8_t block[ECALL_BLOCK_BITS])
{
  uint16_t slots[ECALL_BLOCK_BITS];

  list_steps (0, ECALL_BLOCK_BITS, slots);
  for (unsigned bit = 0; bit < ECALL_BLOCK_BITS; bit++)
    block[bit] =
        decoder->channel[slots[bit]] + decoder->extrinsic[slots[bit]] < 0;
}
