/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What check, psap and ivs do with each call log: they have it judged, print
 * the verdicts, and at the end write all results as JUnit and as a report. */
#ifndef COMMANDS_COMMON_TEST_RUN_H
#define COMMANDS_COMMON_TEST_RUN_H

#include "checks/verdicts.h"
#include "commands/common/command.h"
#include "report/results.h"

typedef struct {
  gchar *expect, *junit, *report;
} TestRunOptions;

#define TEST_RUN_OPTIONS(options) \
  { "expect", 'e', 0, G_OPTION_ARG_FILENAME, &(options)->expect, \
    "An MSD with the true values, and the trigger's time", "FILE.json" }, \
      { "junit", 0, 0, G_OPTION_ARG_FILENAME, &(options)->junit, \
        "Write the verdicts for a CI system", "FILE.xml" }, \
  { \
    "report", 0, 0, G_OPTION_ARG_FILENAME, &(options)->report, \
        "Write a report", "FILE.html" \
  }

void test_run_options_clear (TestRunOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (TestRunOptions, test_run_options_clear)

typedef struct {
  const TestRunOptions *options;
  gboolean json;
  Expectation expected;
  Results results;
} TestRun;

/* Fails at once if a file cannot be read or written. @options and @tables must
 * outlive the run. */
TestRun *test_run_new (const TestRunOptions *options,
    const GstEcallTables *tables, gboolean json, GError **error);

/* Writes the files, and frees @run. Fails if a verdict or a write has. */
Status test_run_close (TestRun *run);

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
