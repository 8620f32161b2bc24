/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Judges calls, prints their verdicts, and files them as JUnit and as a report.
 */
#ifndef COMMANDS_COMMON_TEST_RUN_H
#define COMMANDS_COMMON_TEST_RUN_H

#include "checks/verdicts.h"
#include "commands/common/command.h"
#include "read/analyzer.h"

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

typedef struct TestRun TestRun;

/* Fails at once if a file cannot be read or written. @options must outlive it.
 */
TestRun *test_run_new (const TestRunOptions *options,
    const GstEcallTables *tables, gboolean json, GError **error);

/* Writes the files. Fails if that does, or any verdict. */
Status test_run_close (TestRun *test_run);

/* With what the rules and the report need. */
Audition *test_run_audition (const TestRun *test_run, const gchar *path);

/* For the report's checksums. */
void test_run_add_input (TestRun *test_run, const gchar *path);

/* Judges each call of a finished @audition. */
void test_run_add_calls (TestRun *test_run, const Audition *audition,
    Party party, const Scenario *scenario);

/* For what could not be judged at all. It counts as a failure. */
void test_run_add_error (
    TestRun *test_run, const gchar *title, const gchar *cause);

#endif
