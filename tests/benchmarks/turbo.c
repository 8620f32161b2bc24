/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares our turbo decoder with that of IT++, at rate 1/3 in Gaussian
 * noise. */
#include "bench.h"

#include "channel/line.h"
#include "coding/turbo-decoder.h"
#include "itpp-turbo.h"

#include <stdio.h>
#include <string.h>

#define ITERATIONS 8
#define TIMED_BLOCKS 200

static void
make_block (EcallRandom *random, double eb_n0_db,
    uint8_t coded[ECALL_CODED_BITS], double soft[ECALL_CODED_BITS])
{
  const double variance =
      ECALL_CODED_BITS / (2.0 * ECALL_BLOCK_BITS * pow (10, eb_n0_db / 10));

  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    coded[i] = ecall_random_next (random) & 1;
  ecall_turbo_encode (ecall_profile_lab (), coded);
  for (int i = 0; i < ECALL_CODED_BITS; i++)
    soft[i] = 2 *
        ((coded[i] ? -1 : 1) +
            sqrt (variance) * ecall_random_gaussian (random)) /
        variance;
}

/* Decodes one block, and returns the CPU time. If @kernels is NULL, IT++ does
 * the decoding. */
static double
decode (const EcallKernels *kernels, const double soft[ECALL_CODED_BITS],
    uint8_t block[ECALL_BLOCK_BITS])
{
  EcallTurboDecoder decoder;
  int16_t fixed[ECALL_CODED_BITS];
  uint16_t slots[ECALL_CODED_BITS];

#ifdef HAVE_ITPP
  if (kernels == NULL)
    return itpp_turbo_decode (ecall_tables_lab (), ITERATIONS, soft, block);
#endif
  for (int i = 0; i < ECALL_CODED_BITS; i++)
    fixed[i] = ecall_clip_sample (soft[i] * ECALL_NAT);

  const double start = bench_seconds ();

  ecall_turbo_decoder_init (&decoder, ecall_profile_lab (), kernels);
  ecall_turbo_list_slots (&ecall_assumed_conventions, slots);
  for (unsigned i = 0; i < ECALL_CODED_BITS; i++)
    decoder.channel[slots[i]] = fixed[i];
  for (int i = 0; i < ITERATIONS; i++)
    ecall_turbo_decoder_iterate (&decoder);
  ecall_turbo_decoder_decide (&decoder, block);
  return bench_seconds () - start;
}

/* Returns the block error rate. Every decoder gets the same blocks. */
static double
measure (
    const EcallKernels *kernels, double eb_n0_db, int n_blocks, double *seconds)
{
  EcallRandom random = { 1 };
  int n_wrong = 0;

  *seconds = 0;
  for (int i = 0; i < n_blocks; i++) {
    uint8_t coded[ECALL_CODED_BITS], block[ECALL_BLOCK_BITS];
    double soft[ECALL_CODED_BITS];

    make_block (&random, eb_n0_db, coded, soft);
    *seconds += decode (kernels, soft, block) / n_blocks;
    n_wrong += memcmp (block, coded, sizeof block) != 0;
  }
  return (double) n_wrong / n_blocks;
}

bool
bench_turbo (int n_calls)
{
  const EcallKernels *kernels;
  double seconds, itpp_seconds = NAN;

  printf ("\n## Turbo decoder, %d iterations, no early stop\n\n| Decoder | "
          "Microseconds | Times IT++ |\n|---|---|---|\n",
      ITERATIONS);
#ifdef HAVE_ITPP
  measure (NULL, 1, TIMED_BLOCKS, &itpp_seconds);
  printf ("| IT++ LOGMAX | %.0f | 1 |\n", 1e6 * itpp_seconds);
#endif
  for (size_t rank = 0; (kernels = ecall_kernels_get (rank)) != NULL; rank++) {
    measure (kernels, 1, TIMED_BLOCKS, &seconds);
    printf ("| %s | %.0f | %.1f |\n", kernels->name, 1e6 * seconds,
        itpp_seconds / seconds);
  }

  printf ("\n| Eb/N0, dB | Block errors of %d, ours | IT++ |\n|---|---|---|\n",
      10 * n_calls);
  for (int tenths = 6; tenths <= 12; tenths += 2) {
    double itpp_rate = NAN;

#ifdef HAVE_ITPP
    itpp_rate = measure (NULL, tenths / 10.0, 10 * n_calls, &seconds);
#endif
    printf ("| %.1f | %.2f %% | %.2f %% |\n", tenths / 10.0,
        100 *
            measure (
                ecall_kernels_get (0), tenths / 10.0, 10 * n_calls, &seconds),
        100 * itpp_rate);
  }
  return true;
}
