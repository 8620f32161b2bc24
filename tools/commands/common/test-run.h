/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What check, psap and ivs do with each call log: they have it judged, print
 * the verdicts, and at the end write all results as JUnit and as a report. */
#ifndef COMMANDS_COMMON_TEST_RUN_H
#define COMMANDS_COMMON_TEST_RUN_H

#include "checks/verdicts.h"
#include "commands/common/command.h"
#include "report/results.h"

#define TEST_RUN_OPTIONS \
  { "expect", 'e', 0, G_OPTION_ARG_FILENAME, &options.expect, \
    "An MSD with the true values, and the trigger's time", "FILE.json" }, \
      { "junit", 0, 0, G_OPTION_ARG_FILENAME, &options.junit, \
        "Write the verdicts for a CI system", "FILE.xml" }, \
  { \
    "report", 0, 0, G_OPTION_ARG_FILENAME, &options.report, "Write a report", \
        "FILE.html" \
  }

typedef struct {
  Expectation expected;
  Results results;
} TestRun;

/* Fails at once if a file that the options name cannot be read or written.
 * @tables must outlive the run. */
gboolean test_run_open (
    TestRun *run, const GstEcallTables *tables, GError **error);

/* Writes the files, and clears @run. Fails if a verdict or a write has. */
gboolean test_run_close (TestRun *run);

/* Lists a file, or a folder's files, with checksums in the report. */
void test_run_add_input (TestRun *run, const gchar *path);

/* Judges both sides of each call. */
void test_run_add_recording (TestRun *run, const Recording *recording);

/* Judges @far_end. @scenario is NULL for an ordinary call. */
void test_run_add_live_call (TestRun *run, const CallLog *log, guint number,
    Party far_end, const Scenario *scenario);

/* Notes something that could not be judged at all, which fails the run. */
void test_run_add_error (TestRun *run, const gchar *title, const gchar *cause);

#endif
