/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every vector kernel that this CPU runs gives exactly what the portable one
 * does. */
#include "check.h"

#include "channel/random.h"
#include "kernels/kernels.h"

#define N_ROWS 32

typedef struct {
  int16_t fragment[ECALL_BLOCK_SAMPLES], preamble[ECALL_BLOCK_SAMPLES],
      peaks[2];
  int16_t extrinsic[2][ECALL_TRELLIS_STEPS], sums[ECALL_TRELLIS_STEPS];
  EcallStateMetrics edges;
  EcallSymbolBits bits, demapped;
  int16_t rectified[N_ROWS], fixed[N_ROWS];
  int32_t products[2 * ECALL_CORRELATION_LAGS];
  EcallTurboProgress progress;
  EcallPitchMatch pitch;
  float outputs[3 * N_ROWS], memory[N_ROWS];
} Results;

static int16_t input[2 * ECALL_TRELLIS_STEPS];

static void
fill (EcallRandom *random, void *values, size_t n_bytes, int limit)
{
  for (size_t i = 0; i < n_bytes / sizeof (int16_t); i++)
    ((int16_t *) values)[i] =
        (int16_t) ecall_random_int (random, -limit, limit);
}

static void
run_decoding (const EcallKernels *kernels, Results *results)
{
  const int16_t *other = input + ECALL_TRELLIS_STEPS;
  const EcallTrellisPass pass = { input, other, results->extrinsic[0],
    results->extrinsic[1], &results->edges };

  kernels->trellis_pass (&pass);
  kernels->trellis_pass (&pass);
  kernels->add (input, other, ECALL_TRELLIS_STEPS, results->sums);
  results->progress = kernels->join_passes (
      input, other, results->extrinsic[1], results->extrinsic[0]);
  memcpy (results->bits, input, sizeof results->bits);
  kernels->demap ((const int8_t *) input, results->bits, results->demapped,
      ECALL_VERSION_SYMBOLS);
}

static void
run_network (const EcallKernels *kernels, int seed, Results *results)
{
  float scale[3 * N_ROWS], bias[3 * N_ROWS];
  EcallLayer layer = { 8 * (1 + seed % 5), 3 * N_ROWS,
    (const int8_t *) input + seed, scale, bias };

  for (int i = 0; i < 3 * N_ROWS; i++) {
    scale[i] = 1e-6f * (float) (1 + i);
    bias[i] = (float) (i % 7) - 3;
  }
  kernels->apply (&layer, input + 1500, results->outputs);
  kernels->gru_step (
      results->outputs, bias, N_ROWS, results->memory, results->fixed);
  layer.n_outputs = N_ROWS;
  kernels->apply_rectified (&layer, input + 1700, results->rectified);
}

static void
run_kernels (const EcallKernels *kernels, int seed, Results *results)
{
  static const int limits[] = { 20, 256, 2000, 8 * ECALL_SOFT_LIMIT };
  EcallRandom random = { (uint64_t) seed };

  memset (results, 0, sizeof *results);
  fill (&random, input, sizeof input, limits[seed % N_CASES (limits)]);
  run_decoding (kernels, results);
  run_network (kernels, seed, results);
  kernels->cross_correlate (input, 2 + 2 * seed, input + 100 + seed,
      N_CASES (results->products), results->products);
  fill (&random, input, sizeof input, 256);
  kernels->correlate_sync (input + 2000 + seed, results->fragment,
      results->preamble, results->peaks);
  fill (&random, input, sizeof input, INT16_MAX >> seed);
  results->pitch = kernels->find_pitch (input + 1);
}

static bool
have_same_bytes (const void *a, const void *b, size_t n_bytes)
{
  return memcmp (a, b, n_bytes) == 0;
}

GST_START_TEST (test_same_as_portable)
{
  static Results expected, results;
  const EcallKernels *kernels;

  run_kernels (&ecall_kernels_portable, __i__, &expected);
  for (size_t rank = 0; (kernels = ecall_kernels_get (rank)) != NULL; rank++) {
    run_kernels (kernels, __i__, &results);
    fail_unless (have_same_bytes (&results, &expected, sizeof results),
        "%s differs", kernels->name);
  }
}
GST_END_TEST

/* The input is at full scale, where the sums come closest to overflowing. */
GST_START_TEST (test_pitch_lag_is_found)
{
  const int lag = ECALL_PITCH_MIN_LAG + __i__ * (ECALL_PITCH_LAGS - 1) / 3;
  EcallRandom random = { (uint64_t) __i__ };

  fill (&random, input, sizeof input, INT16_MAX);
  for (int i = ECALL_PITCH_SPAN - ECALL_PITCH_SAMPLES; i <= ECALL_PITCH_SPAN;
       i++)
    input[i] = (int16_t) (input[i - lag] / 2);

  const EcallPitchMatch pitch = ecall_kernels_get (0)->find_pitch (input + 1);

  fail_unless_equals_int (pitch.lag, lag);
  fail_unless (pitch.correlation > 0.99f && fabsf (pitch.gain - 0.5f) < 0.01f);
}
GST_END_TEST

GST_START_TEST (test_vector_kernels_are_chosen)
{
#if defined(__aarch64__) || defined(__ARM_PCS_VFP)
  fail_unless_equals_string (ecall_kernels_get (0)->name, "neon");
#elif defined(__x86_64__)
  fail_unless_equals_string (ecall_kernels_get (0)->name,
      __builtin_cpu_supports ("avx512vnni") ? "avx512"
          : __builtin_cpu_supports ("avx2") ? "avx2"
                                            : "sse2");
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
  tcase_add_loop_test (tcase, test_pitch_lag_is_found, 0, 4);
  tcase_add_test (tcase, test_vector_kernels_are_chosen);
  return suite;
}

GST_CHECK_MAIN (kernels)
