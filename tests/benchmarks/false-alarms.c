/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Ten hours of each sound that is not the modem. */
#include "bench.h"

#include "support/decoys.h"

#include <stdio.h>

typedef struct {
  int n_seconds;
  int n_alarms[N_DECOYS];
} Run;

static void
play_decoy (int decoy, void *data)
{
  Run *run = data;

  run->n_alarms[decoy] = decoy_count_alarms (decoy, run->n_seconds);
}

bool
bench_false_alarms (int n_calls)
{
  Run run = { .n_seconds = 180 * n_calls };
  bool passed = true;

  bench_parallel (N_DECOYS, play_decoy, &run);
  printf ("\n## False alarms in %d minutes of each sound\n\n| Sound | Messages "
          "or muted frames |\n|---|---|\n",
      run.n_seconds / 60);
  for (int decoy = 0; decoy < N_DECOYS; decoy++) {
    printf (
        run.n_alarms[decoy] < 0 ? "| %s | not installed |\n" : "| %s | %d |\n",
        decoy_name (decoy), run.n_alarms[decoy]);
    passed &= run.n_alarms[decoy] <= 0;
  }
  return passed;
}
