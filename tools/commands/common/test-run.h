/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What check, psap and ivs do with each call log: they have it judged, and
 * print the verdicts. The files and the exit status at the end come from the
 * same verdicts. */
#ifndef COMMANDS_COMMON_TEST_RUN_H
#define COMMANDS_COMMON_TEST_RUN_H

#include "checks/verdicts.h"
#include "commands/common/command.h"
#include "read/recording.h"
#include "report/results.h"

extern const GOptionEntry test_run_entries[];

typedef struct {
  Expectation expected;
  /* This is -1 unless --round-trip gives it. */
  gint round_trip_ms;
  Results *results;
  /* Counts the verdicts of scenarios. */
  guint scenario_counts[N_OUTCOMES];
} TestRun;

/* Whether the options ask for verdicts. */
gboolean test_run_is_wanted (void);

/* Fails at once if a file that the options name cannot be read or written.
 * @tables must outlive the run. */
TestRun *test_run_new (const GstEcallTables *tables, GError **error);
void test_run_free (TestRun *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestRun, test_run_free)

/* Writes the files, and returns whether the run has passed. */
gboolean test_run_finish (TestRun *run);

/* Lists a file, or a folder's files, with checksums in the report. */
void test_run_add_input (TestRun *run, const gchar *path);

/* Judges both sides of each call, or a stored call as it was judged live. */
void test_run_add_recording (TestRun *run, const Recording *recording);

/* Returns the live_test for a call that is about to begin. @scenario is NULL
 * for an ordinary call. */
LiveTest *test_run_describe (
    const TestRun *run, gboolean at_psap, const Scenario *scenario);

/* Judges the far end of a call that has a live_test. */
void test_run_add_live_call (TestRun *run, const CallLog *log, guint number);

/* Each of these gives the verdict error: to an input that could not be read, to
 * a scenario that had no call, and to the run as a whole. */
void test_run_add_unread (TestRun *run, const gchar *path, const gchar *cause);
void test_run_add_unplayed (
    TestRun *run, const Scenario *scenario, const gchar *cause);
void test_run_add_error (TestRun *run, const gchar *cause);

#endif
