/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How many calls deliver under each impairment: two-way calls, and a PSAP that
 * only listens. */
#include "bench.h"

#include "support/impairments.h"

#include <glib.h>
#include <stdio.h>

typedef struct {
  int impairment;
  CodecType codec;
  bool two_way;
  gint n_delivered, n_wrong, n_repeated, n_unacknowledged;
} Cell;

static void
run_call (int index, void *data)
{
  Cell *cell = data;
  const CallConfig config = impaired_call (
      cell->impairment, cell->codec, cell->two_way, (uint32_t) index + 1);
  const CallResult result = cell->two_way ? call_run (&config, CALL_PUSH, false)
                                          : call_listen (&config, 0);

  g_atomic_int_add (&cell->n_delivered, result.n_right > 0);
  g_atomic_int_add (&cell->n_repeated, result.n_right > 1);
  g_atomic_int_add (&cell->n_wrong, result.n_wrong);
  g_atomic_int_add (&cell->n_unacknowledged,
      cell->two_way && result.n_right > 0 &&
          result.ivs_result != ECALL_RESULT_OK);
}

bool
bench_real_lines (int n_calls)
{
  Cell total = { 0 };
  bool passed = true;
  size_t n_speech;

  if (recorded_speech (&n_speech) == NULL)
    puts ("codec2-examples is missing, so the speech is synthetic.");
  printf ("\n## Calls of %d that deliver, two-way / only listening\n\n"
          "| Impairment | AMR 12.2 | GSM | AMR 7.4 | AMR 5.9 "
          "|\n|---|---|---|---|---|\n",
      n_calls);
  for (int impairment = 0; impairment < N_IMPAIRMENTS; impairment++) {
    printf ("| %s |", impairment_name (impairment));
    for (int i = 0; i < 2 * N_IMPAIRED_CODECS; i++) {
      Cell cell = { impairment, impaired_codecs[i / 2], .two_way = i % 2 == 0 };

      if (!impairment_applies (impairment, cell.codec)) {
        fputs (cell.two_way ? " n/a" : " |", stdout);
        continue;
      }
      bench_parallel (n_calls, run_call, &cell);
      printf (cell.two_way ? " %d /" : " %d |", cell.n_delivered);
      passed &= cell.n_delivered >= 0.995 * n_calls && cell.n_wrong == 0;
      total.n_wrong += cell.n_wrong;
      total.n_repeated += cell.n_repeated;
      total.n_unacknowledged += cell.n_unacknowledged;
    }
    putchar ('\n');
  }
  printf ("\nWrong MSDs: %d. Delivered twice: %d. Delivered, but the IVS "
          "missed the higher-layer ACK: %d.\n",
      total.n_wrong, total.n_repeated, total.n_unacknowledged);
  return passed;
}
