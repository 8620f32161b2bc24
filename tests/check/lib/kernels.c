/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every vector kernel that this CPU runs gives exactly what the portable one
 * does. */
#include "check.h"

#include "channel/random.h"
#include "kernels/kernels.h"

typedef struct {
  int16_t fragment[ECALL_BLOCK_SAMPLES], preamble[ECALL_BLOCK_SAMPLES],
      peaks[2];
  int16_t extrinsic[2][ECALL_TRELLIS_STEPS];
  EcallStateMetrics edges[2];
  EcallSymbolBits bits;
  int32_t sums[12];
} Results;

static void
fill (EcallRandom *random, void *values, size_t n_bytes, int limit)
{
  for (size_t i = 0; i < n_bytes / sizeof (int16_t); i++)
    ((int16_t *) values)[i] =
        (int16_t) ecall_random_int (random, -limit, limit);
}

/* The larger limits drive the arithmetic into saturation. */
static void
run_kernels (const EcallKernels *kernels, int seed, Results *results)
{
  static const int limits[] = { 20, 256, 8000, INT16_MAX };
  static int16_t input[2 * ECALL_TRELLIS_STEPS];
  static EcallStateMetrics scratch[ECALL_WINDOW_STEPS];
  const int limit = limits[seed % N_CASES (limits)];
  const EcallTrellisPass pass = { input, input + ECALL_TRELLIS_STEPS,
    results->extrinsic[0], results->extrinsic[1], &results->edges[0],
    &results->edges[1], scratch };
  EcallRandom random = { (uint64_t) seed };

  fill (&random, results, sizeof *results, limit);
  fill (&random, input, sizeof input, limit);
  kernels->correlate (input + 2000 + seed, results->fragment, results->preamble,
      results->peaks);
  kernels->trellis_pass (&pass);
  kernels->demap ((const int8_t *) input, results->bits, ECALL_SYMBOL_SLOTS);
  kernels->multiply ((const int8_t *) input + seed, input + 1500,
      16 * (1 + seed), 12, results->sums);
}

GST_START_TEST (test_same_as_portable)
{
  static Results expected, results;
  const EcallKernels *kernels;

  run_kernels (&ecall_kernels_portable, __i__, &expected);
  for (size_t rank = 0; (kernels = ecall_kernels_get (rank)) != NULL; rank++) {
    run_kernels (kernels, __i__, &results);
    fail_unless (memcmp (&results, &expected, sizeof results) == 0,
        "%s differs", kernels->name);
  }
}
GST_END_TEST

GST_START_TEST (test_vector_kernels_are_chosen)
{
#if defined(__aarch64__)
  fail_unless_equals_string (ecall_kernels_get (0)->name, "neon");
#elif defined(__x86_64__)
  fail_unless_equals_string (ecall_kernels_get (0)->name,
      __builtin_cpu_supports ("avx2") ? "avx2" : "sse2");
#else
  fail_unless (ecall_kernels_get (0) != NULL);
#endif
}
GST_END_TEST

static Suite *
kernels_suite (void)
{
  Suite *suite = suite_create ("kernels");
  TCase *tcase = add_case (suite);

  if (ecall_kernels_get (1) != NULL)
    tcase_add_loop_test (tcase, test_same_as_portable, 0, 8);
  else
    note_skipped ("test_same_as_portable", "this CPU has no other kernels");
  tcase_add_test (tcase, test_vector_kernels_are_chosen);
  return suite;
}

GST_CHECK_MAIN (kernels)
