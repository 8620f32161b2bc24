/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts the false alarms that each talk-off sound causes, in three minutes of
 * audio for each call that is asked for. */
#include "bench.h"

#include "support/talk-off.h"

#include <stdio.h>

typedef struct {
  int n_seconds;
  int n_alarms[N_TALK_OFF_SOUNDS];
} Run;

static void
play_sound (int sound, void *data)
{
  Run *run = data;

  run->n_alarms[sound] = talk_off_count_alarms (sound, run->n_seconds);
}

bool
bench_false_alarms (int n_calls)
{
  Run run = { .n_seconds = 180 * n_calls };
  bool passed = true;

  bench_parallel (N_TALK_OFF_SOUNDS, play_sound, &run);
  printf ("\n## False alarms in %d minutes of each sound\n\n| Sound | Messages "
          "or muted frames |\n|---|---|\n",
      run.n_seconds / 60);
  for (int sound = 0; sound < N_TALK_OFF_SOUNDS; sound++) {
    printf (
        run.n_alarms[sound] < 0 ? "| %s | not installed |\n" : "| %s | %d |\n",
        talk_off_sound_name (sound), run.n_alarms[sound]);
    passed &= run.n_alarms[sound] <= 0;
  }
  return passed;
}
