/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures how many calls deliver their MSD on hard lines, and at what strength
 * each impairment makes calls fail. */
#include "bench.h"

#include "support/impairments.h"

#include <glib.h>
#include <stdio.h>

typedef struct {
  Impairment impairment;
  int value;
  CodecType codec;
  CallKind kind;
  /* Unless this is -1, each call ends at its MSD, and no more calls start once
   * more than this many have failed. */
  int n_may_fail;
  gint n_run, n_failed, n_wrong, n_repeated, n_unacknowledged, total_samples;
} Cell;

static void
run_call (int index, void *data)
{
  Cell *cell = data;
  const bool searching = cell->n_may_fail >= 0;

  if (searching && g_atomic_int_get (&cell->n_failed) > cell->n_may_fail)
    return;

  const CallConfig config = impaired_call (cell->impairment, cell->value,
      cell->codec, cell->kind, (uint32_t) index + 1);
  const CallResult result =
      call_run (&config, cell->kind, searching || cell->kind == CALL_STRICT);

  g_atomic_int_inc (&cell->n_run);
  g_atomic_int_add (&cell->n_failed, result.n_right == 0);
  g_atomic_int_add (&cell->n_repeated, result.n_right > 1);
  g_atomic_int_add (&cell->n_wrong, result.n_wrong);
  g_atomic_int_add (&cell->n_unacknowledged,
      cell->kind <= CALL_PULL && result.n_right > 0 &&
          result.ivs_result != ECALL_RESULT_OK);
  g_atomic_int_add (&cell->total_samples, (gint) result.msd_event.position);
}

static void
run_cell (Cell *cell, int n_calls, Cell *total)
{
  bench_parallel (n_calls, run_call, cell);
  total->n_run += cell->n_run;
  total->n_wrong += cell->n_wrong;
  total->n_repeated += cell->n_repeated;
  total->n_unacknowledged += cell->n_unacknowledged;
}

bool
bench_hard_lines (int n_calls)
{
  Cell total = { 0 };
  bool passed = true;

  printf ("\n## Calls of %d that deliver through AMR 12.2, and the mean "
          "seconds to the MSD\n\n"
          "| Line | Push | Pull | Literal IVS | Only listening "
          "|\n|---|---|---|---|---|\n",
      n_calls);
  for (const HardLine *line = hard_lines; line < hard_lines + N_HARD_LINES;
       line++) {
    printf (
        "| %s: %d |", impairment_scales[line->impairment].name, line->value);
    for (CallKind kind = CALL_PUSH; kind <= CALL_BLIND; kind++) {
      Cell cell = { line->impairment, line->value, CODEC_AMR_122, kind,
        .n_may_fail = -1 };

      run_cell (&cell, n_calls, &total);
      printf (" %d, %.1f s |", n_calls - cell.n_failed,
          (double) cell.total_samples / ECALL_SAMPLE_RATE /
              MAX (n_calls - cell.n_failed, 1));
      passed &= cell.n_failed <= n_calls / 100;
    }
    putchar ('\n');
  }
  printf ("\nWrong MSDs: %d. Delivered twice: %d. Delivered, but our IVS "
          "missed the higher-layer ACK: %d.\n",
      total.n_wrong, total.n_repeated, total.n_unacknowledged);
  return passed && total.n_wrong == 0;
}

/* The search starts from the worst value, because a few calls are enough to
 * show that a value fails. */
static void
print_breaking_point (Cell start, int n_calls, Cell *total)
{
  const ImpairmentScale *scale = &impairment_scales[start.impairment];

  for (start.value = scale->worst;; start.value += scale->step) {
    Cell cell = start;

    run_cell (&cell, n_calls, total);
    if (cell.n_failed <= cell.n_may_fail) {
      printf (scale->step == 0             ? " passes |"
              : cell.value == scale->worst ? " %d* |"
                                           : " %d |",
          cell.value);
      return;
    }
    if (cell.value == scale->mildest) {
      fputs (" fails |", stdout);
      return;
    }
  }
}

bool
bench_breaking_points (int n_calls)
{
  static const struct {
    CodecType codec;
    CallKind kind;
  } columns[] = { { CODEC_AMR_122, CALL_PUSH }, { CODEC_AMR_122, CALL_STRICT },
    { CODEC_AMR_122, CALL_BLIND }, { CODEC_AMR_59, CALL_PUSH },
    { CODEC_GSM, CALL_PUSH } };
  Cell total = { 0 };
  size_t n_speech;

  if (recorded_speech (&n_speech) == NULL)
    puts ("codec2-examples is missing, so the speech is synthetic.");
  printf ("\n## The worst value at which 99 %% of %d calls deliver; * is the "
          "worst tried\n\n"
          "| Impairment | AMR 12.2 | Literal IVS | Only listening | AMR 5.9 | "
          "GSM |\n|---|---|---|---|---|---|\n",
      n_calls);
  for (Impairment impairment = IMPAIR_NOTHING + 1; impairment < N_IMPAIRMENTS;
       impairment++) {
    printf ("| %s |", impairment_scales[impairment].name);
    for (gsize i = 0; i < G_N_ELEMENTS (columns); i++) {
      if (impairment_applies (impairment, columns[i].codec))
        print_breaking_point (
            (Cell){ impairment, 0, columns[i].codec, columns[i].kind,
                .n_may_fail = n_calls / 100 },
            n_calls, &total);
      else
        fputs (" n/a |", stdout);
    }
    putchar ('\n');
  }
  printf ("\nWrong MSDs in %d calls: %d.\n", total.n_run, total.n_wrong);
  return total.n_wrong == 0;
}
