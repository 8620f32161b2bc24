/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures the audio time from the first sample of the sync frame to the last
 * sample that the receiver needs. The textbook receiver gets the same audio,
 * for comparison. */
#include "bench.h"

#include "support/conditions.h"
#include "support/random-tables.h"
#include "support/textbook.h"

#include <glib.h>
#include <stdio.h>

#define SHORT_MSD_BYTES 38

typedef enum {
  TEXTBOOK,
  OURS,
  OURS_PADDED,
  N_COLUMNS
} Column;

typedef struct {
  /* The time is 0 for a failed call. */
  double seconds[N_COLUMNS];
  unsigned versions, crc_checks;
} Outcome;

typedef struct {
  const Condition *condition;
  EcallModulation modulation;
  /* If this is NULL, each call gets a new random profile. */
  const EcallProfile *profile;
  Outcome *outcomes;
} Row;

static void
run_call (int index, void *data)
{
  const Row *row = data;
  Outcome *outcome = &row->outcomes[index];
  g_autofree int16_t *audio = g_new (int16_t, CALL_MAX_SAMPLES);

  for (Column column = OURS; column <= OURS_PADDED; column++) {
    EcallProfileStore store;
    CallConfig config = condition_call (row->condition,
        column == OURS ? ECALL_MSD_BYTES : SHORT_MSD_BYTES,
        (uint32_t) index + 1);

    config.modulation = row->modulation;
    config.profile = row->profile != NULL
        ? row->profile
        : make_random_profile (&store, 15, (uint32_t) index);

    const CallResult result = call_listen (&config, 0);
    size_t start = 0, needed = 0;

    /* A longer recording starts with the same samples. */
    for (unsigned n_versions = 1;
         n_versions <= ECALL_REDUNDANCY_VERSIONS && needed == 0;
         n_versions *= 2) {
      const size_t n_samples = call_record (&config, n_versions, audio);

      start = n_versions == 1 ? textbook_true_start (&config, audio) : start;
      if (column != OURS)
        break;
      needed = textbook_receive (&config, audio, n_samples, start);
    }
    if (result.n_right == 1 && result.n_wrong == 0)
      outcome->seconds[column] =
          (double) (result.msd_event.position - start) / ECALL_SAMPLE_RATE;
    outcome->crc_checks = MAX (outcome->crc_checks, result.crc_checks);
    if (column == OURS) {
      outcome->seconds[TEXTBOOK] = (double) needed / ECALL_SAMPLE_RATE;
      outcome->versions = result.msd_event.redundancy_versions;
    }
  }
}

/* Prints the mean times of the calls that delivered their MSD, and adds those
 * means to @totals. */
static bool
print_row (Row row, const char *name, int n_calls, double totals[N_COLUMNS])
{
  g_autofree Outcome *outcomes = g_new0 (Outcome, (gsize) n_calls);
  unsigned most_checks = 0;
  int n_in_first = 0;
  bool delivered = true;

  row.outcomes = outcomes;
  bench_parallel (n_calls, run_call, &row);
  printf ("| %s |", name);
  for (Column column = TEXTBOOK; column < N_COLUMNS; column++) {
    double sum = 0;
    int n_failed = 0;

    for (int i = 0; i < n_calls; i++) {
      sum += outcomes[i].seconds[column];
      n_failed += outcomes[i].seconds[column] == 0;
    }
    sum /= MAX (n_calls - n_failed, 1);
    totals[column] += sum;
    printf (n_failed > 0 ? " %.2f (%d failed) |" : " %.2f |", sum, n_failed);
    delivered &= column == TEXTBOOK || n_failed == 0;
  }
  for (int i = 0; i < n_calls; i++) {
    n_in_first += outcomes[i].versions == 1;
    most_checks = MAX (most_checks, outcomes[i].crc_checks);
  }
  printf (" %.0f %% | %u |\n", 100.0 * n_in_first / n_calls, most_checks);
  return delivered;
}

static void
print_heading (const char *title, int n_calls)
{
  printf ("\n## %s, in seconds, %d calls a row\n\n"
          "| Condition | Textbook | 140 random bytes | 38 bytes | In rv0 | "
          "Most CRC checks |\n|---|---|---|---|---|---|\n",
      title, n_calls);
}

bool
bench_time_to_msd (int n_calls)
{
  double totals[N_COLUMNS] = { 0 };
  bool delivered = true;

  print_heading ("Time to MSD", n_calls);
  for (int i = 0; i < N_STANDARD_CONDITIONS; i++) {
    const Row row = { &standard_conditions[i], ECALL_MODULATION_FAST,
      ecall_profile_lab (), NULL };

    delivered &= print_row (row, row.condition->name, n_calls, totals);
  }
  printf ("| **Mean** |");
  for (Column column = TEXTBOOK; column < N_COLUMNS; column++)
    printf (" **%.3f** |", totals[column] / N_STANDARD_CONDITIONS);
  puts (" | |");
  return delivered;
}

bool
bench_carry_over (int n_calls)
{
  static const int sampled[] = { 2, 7, 12, 14 };
  static EcallTables tables;
  const EcallProfile profile = { &tables, &ecall_assumed_conventions };
  const struct {
    const char *name;
    EcallModulation modulation;
    const EcallProfile *profile;
  } kinds[] = {
    { "random tables", ECALL_MODULATION_FAST, &profile },
    { "random profiles", ECALL_MODULATION_FAST, NULL },
    { "robust mode", ECALL_MODULATION_ROBUST, ecall_profile_lab () },
  };
  double totals[N_COLUMNS] = { 0 };
  bool delivered = true;

  make_random_tables (&tables, 1);
  print_heading ("Beyond the standard conditions", n_calls);
  for (int i = 0; i < N_UNSEEN_CONDITIONS; i++) {
    const Row row = { &unseen_conditions[i], ECALL_MODULATION_FAST,
      ecall_profile_lab (), NULL };

    delivered &= print_row (row, row.condition->name, n_calls, totals);
  }
  for (gsize k = 0; k < G_N_ELEMENTS (kinds); k++) {
    for (gsize i = 0; i < G_N_ELEMENTS (sampled); i++) {
      const Row row = { &standard_conditions[sampled[i]], kinds[k].modulation,
        kinds[k].profile, NULL };
      g_autofree gchar *name =
          g_strconcat (kinds[k].name, ", ", row.condition->name, NULL);

      delivered &= print_row (row, name, n_calls, totals);
    }
  }
  return delivered;
}
