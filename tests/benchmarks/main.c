/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "bench.h"

#include <glib.h>
#include <stdio.h>
#include <time.h>

typedef struct {
  void (*func) (int index, void *data);
  void *data;
} Job;

static const struct {
  const char *name;
  bool (*run) (int n_calls);
} benchmarks[] = {
  { "time", bench_time_to_msd },
  { "carry-over", bench_carry_over },
  { "turbo", bench_turbo },
  { "cpu", bench_cpu },
  { "lines", bench_hard_lines },
  { "breaking-points", bench_breaking_points },
  { "false-alarms", bench_false_alarms },
};

static void
run_job (gpointer number, gpointer user_data)
{
  const Job *job = user_data;

  job->func (GPOINTER_TO_INT (number) - 1, job->data);
}

void
bench_parallel (int n, void (*func) (int index, void *data), void *data)
{
  Job job = { func, data };
  GThreadPool *pool = g_thread_pool_new (
      run_job, &job, (gint) g_get_num_processors (), FALSE, NULL);

  for (int i = 0; i < n; i++)
    g_thread_pool_push (pool, GINT_TO_POINTER (i + 1), NULL);
  g_thread_pool_free (pool, FALSE, TRUE);
}

double
bench_seconds (void)
{
  struct timespec now;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return (double) now.tv_sec + 1e-9 * (double) now.tv_nsec;
}

int
main (int argc, char **argv)
{
  gint n_calls = 200, n_run = 0;
  const GOptionEntry options[] = {
    { "calls", 'n', 0, G_OPTION_ARG_INT, &n_calls, "Calls a row (200)", "N" },
    { 0 },
  };
  g_autoptr (GOptionContext) context = g_option_context_new (
      "[time|carry-over|turbo|cpu|lines|breaking-points|false-alarms]...");
  bool passed = true;

  g_option_context_add_main_entries (context, options, NULL);
  setvbuf (stdout, NULL, _IOLBF, 0);
  if (g_option_context_parse (context, &argc, &argv, NULL) && n_calls > 0) {
    for (gsize i = 0; i < G_N_ELEMENTS (benchmarks); i++) {
      if (argc > 1 &&
          !g_strv_contains (
              (const gchar *const *) argv + 1, benchmarks[i].name))
        continue;
      passed &= benchmarks[i].run (n_calls);
      n_run++;
    }
  }
  if (n_run >= MAX (argc - 1, 1))
    return passed ? 0 : 1;

  g_autofree gchar *help = g_option_context_get_help (context, TRUE, NULL);

  fputs (help, stderr);
  return 2;
}
