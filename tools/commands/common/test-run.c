/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/test-run.h"

#include <stdio.h>

#include "commands/common/result-files.h"
#include "core/call-splitter.h"
#include "report/text.h"

#define MAX_LABEL_BYTES 30
/* The value of "call" in a JSON line that is about no call with an id. */
#define NO_CALL_ID "default"

const GOptionEntry test_run_entries[] = {
  { "expect", 'e', 0, G_OPTION_ARG_FILENAME, &options.expect,
      "An MSD with the true values, and the trigger's time", "FILE.json" },
  { "round-trip", 0, 0, G_OPTION_ARG_STRING, &options.round_trip,
      "The line's round trip (default: measured, up to 2000)", "MS" },
  { "lossy-line", 0, 0, G_OPTION_ARG_NONE, &options.lossy_line,
      "Skip what lost feedback would explain, where it would fail", NULL },
  { "junit", 0, 0, G_OPTION_ARG_FILENAME, &options.junit,
      "Write the verdicts for a CI system", "FILE.xml" },
  { "report", 0, 0, G_OPTION_ARG_FILENAME, &options.report, "Write a report",
      "FILE.html" },
  { 0 },
};

gboolean
test_run_is_wanted (void)
{
  return options.expect != NULL || options.junit != NULL ||
      options.report != NULL || options.round_trip != NULL ||
      options.lossy_line;
}

static gboolean
read_round_trip (gint *milliseconds, GError **error)
{
  guint64 number = 0;

  if (options.round_trip != NULL &&
      !g_ascii_string_to_unsigned (
          options.round_trip, 10, 0, MAX_GIVEN_ROUND_TRIP_MS, &number, NULL))
    return tool_usage_error (error,
        "--round-trip is a whole number of milliseconds from 0 to %d, not "
        "\"%s\"",
        MAX_GIVEN_ROUND_TRIP_MS, options.round_trip);
  *milliseconds = options.round_trip != NULL ? (gint) number : -1;
  return TRUE;
}

TestRun *
test_run_new (const GstEcallTables *tables, GError **error)
{
  g_autoptr (TestRun) run = NEW (TestRun, .results = results_new (tables));

  if (!read_round_trip (&run->round_trip_ms, error) ||
      !result_files_begin (error) ||
      !expectation_load (&run->expected, options.expect, error))
    return NULL;
  if (options.expect != NULL)
    test_run_add_input (run, options.expect);
  return g_steal_pointer (&run);
}

void
test_run_free (TestRun *run)
{
  results_free (run->results);
  expectation_clear (&run->expected);
  g_free (run);
}

void
test_run_add_input (TestRun *run, const gchar *path)
{
  if (options.report != NULL)
    results_add_input (run->results, path);
}

/* Returns the fields that say, in a JSON line, what a verdict is about. */
static GstStructure *
subject_new (const gchar *call_id)
{
  return gst_structure_new ("ecall-verdict", "call", G_TYPE_STRING,
      call_id != NULL ? call_id : NO_CALL_ID, NULL);
}

static void
print_verdict (const Verdict *verdict, const GstStructure *subject)
{
  const Finding *found = &verdict->finding;
  const gchar *name = outcome_name (found->outcome);
  g_autofree gchar *shown = found->outcome > OUTCOME_PASS
      ? g_ascii_strup (name, -1)
      : g_strdup (name);
  GstStructure *line = gst_structure_copy (subject);

  gst_structure_set (line, "rule", G_TYPE_STRING, verdict->rule, "verdict",
      G_TYPE_STRING, name, "detail", G_TYPE_STRING, found->detail, "source",
      G_TYPE_STRING, verdict->source, NULL);
  print_record (line, TRUE, "  %-5s %-16s  %s [%s]\n", shown, verdict->rule,
      found->detail, verdict->source);
}

/* Prints the newest result. It is kept only if a file will need it, so that a
 * long run's memory does not grow. */
static void
print_result (TestRun *run, const CallResult *call, const GstStructure *subject)
{
  GPtrArray *calls = run->results->calls;

  if (!options.json)
    printf ("%s:\n", call->title);
  for (guint i = 0; i < call->verdicts->len; i++)
    print_verdict (&g_array_index (call->verdicts, Verdict, i), subject);
  if (options.junit == NULL && options.report == NULL)
    g_ptr_array_set_size (calls, (gint) calls->len - 1);
}

/* A long path would leave no room for the part that tells the inputs apart. */
static gchar *
label_of (const gchar *name)
{
  g_autofree gchar *base = g_path_get_basename (name);

  return tool_printable (strlen (name) > MAX_LABEL_BYTES ? base : name);
}

/* @name begins the call's title. */
static void
add_call (TestRun *run, const CallLog *log, const Criteria *criteria,
    const gchar *name, GstStructure *subject)
{
  const Scenario *scenario = criteria->scenario;
  g_autoptr (GString) title = g_string_new (name);

  if (scenario != NULL)
    g_string_append_printf (title, ", %s", scenario->name);
  if (log->title != NULL)
    g_string_append_printf (title, " (%s)", log->title);

  CallResult *call =
      results_add (run->results, title->str, check_call (log, criteria));

  call->label = label_of (name);
  if (scenario != NULL) {
    const Verdict *verdict = verdicts_find (call->verdicts, "scenario");

    gst_structure_set (
        subject, "scenario", G_TYPE_STRING, scenario->name, NULL);
    call->scenario = scenario->name;
    call->provocation = scenario->description;
    run->scenario_counts[verdict->finding.outcome]++;
  }
  if (options.report != NULL)
    call->figures = html_report_draw_figures (log, &criteria->expected->msd);
  print_result (run, call, subject);
}

/* The options win over what a stored call has. The criteria may point to
 * @stored, which the caller clears. */
static gboolean
choose_criteria (const TestRun *run, const LiveTest *test, Criteria *criteria,
    Expectation *stored, GError **error)
{
  *criteria = (Criteria){ &run->expected, PARTY_BOTH,
    .round_trip_ms = run->round_trip_ms, .is_lossy = options.lossy_line };
  if (test == NULL)
    return TRUE;
  criteria->party = test->at_psap ? PARTY_VEHICLE : PARTY_PSAP;
  criteria->is_lossy |= test->is_lossy;
  if (criteria->round_trip_ms < 0)
    criteria->round_trip_ms = test->round_trip_ms;
  if (test->scenario != NULL &&
      (criteria->scenario = scenario_find (test->scenario, test->at_psap)) ==
          NULL)
    return gst_ecall_refuse (
        error, "this release has no scenario \"%s\"", test->scenario);
  if (test->expected == NULL || options.expect != NULL)
    return TRUE;
  criteria->expected = stored;
  return expectation_parse (
      stored, (const guint8 *) test->expected, strlen (test->expected), error);
}

/* Adds to @calls the calls in @log, and to @parts those that it has made. A
 * scenario has one call by its nature. */
static void
collect_calls (const CallLog *log, GPtrArray *calls, GPtrArray *parts)
{
  GPtrArray *found = log->live_test == NULL || log->live_test->scenario == NULL
      ? call_log_split (log)
      : NULL;

  if (found == NULL) {
    g_ptr_array_add (calls, (gpointer) log);
    return;
  }
  g_ptr_array_extend (calls, found, NULL, NULL);
  g_ptr_array_extend_and_steal (parts, found);
}

void
test_run_add_recording (TestRun *run, const Recording *recording)
{
  g_autoptr (GPtrArray) calls = g_ptr_array_new (),
                        parts = g_ptr_array_new_with_free_func (call_log_free);

  for (guint i = 0; i < recording->calls->len; i++)
    collect_calls (recording->calls->pdata[i], calls, parts);
  for (guint i = 0; i < calls->len; i++) {
    const CallLog *log = calls->pdata[i];
    g_autofree gchar *name = calls->len > 1
        ? g_strdup_printf ("%s, call %u", recording->name, i + 1)
        : g_strdup (recording->name);
    g_autoptr (GstStructure) subject = subject_new (log->id);
    g_autoptr (GError) error = NULL;
    Expectation stored = { .fields = NULL };
    Criteria criteria;

    gst_structure_set (subject, "file", G_TYPE_STRING, recording->name,
        "number", G_TYPE_UINT, i + 1, NULL);
    if (log->live_test != NULL && log->has_unread)
      test_run_add_unread (
          run, recording->name, "part of the stored call was not read");
    else if (choose_criteria (run, log->live_test, &criteria, &stored, &error))
      add_call (run, log, &criteria, name, subject);
    else
      test_run_add_unread (run, recording->name, error->message);
    expectation_clear (&stored);
  }
}

LiveTest *
test_run_describe (
    const TestRun *run, gboolean at_psap, const Scenario *scenario)
{
  return NEW (LiveTest, at_psap,
      scenario != NULL ? g_strdup (scenario->name) : NULL,
      options.expect != NULL
          ? g_strchomp (format_json (run->expected.fields, FALSE))
          : NULL,
      run->round_trip_ms, options.lossy_line);
}

void
test_run_add_live_call (TestRun *run, const CallLog *log, guint number)
{
  g_autoptr (GPtrArray) calls = g_ptr_array_new (),
                        parts = g_ptr_array_new_with_free_func (call_log_free);
  Criteria criteria;

  /* This cannot fail, since the live_test was made from our own options. */
  choose_criteria (run, log->live_test, &criteria, NULL, NULL);
  collect_calls (log, calls, parts);
  for (guint i = 0; i < calls->len; i++) {
    g_autofree gchar *name = calls->len > 1
        ? g_strdup_printf ("Call %u, eCall %u", number, i + 1)
        : g_strdup_printf ("Call %u", number);
    g_autoptr (GstStructure) subject = subject_new (log->id);

    add_call (run, calls->pdata[i], &criteria, name, subject);
  }
}

void
test_run_add_unread (TestRun *run, const gchar *path, const gchar *cause)
{
  g_autofree gchar *name = g_filename_display_name (path);
  g_autoptr (GstStructure) subject = subject_new (NULL);

  gst_structure_set (
      subject, "file", G_TYPE_STRING, name, "number", G_TYPE_UINT, 0u, NULL);
  print_result (
      run, results_add_error (run->results, name, "input", cause), subject);
}

void
test_run_add_unplayed (
    TestRun *run, const Scenario *scenario, const gchar *cause)
{
  g_autoptr (GstStructure) subject = subject_new (NULL);

  gst_structure_set (subject, "scenario", G_TYPE_STRING, scenario->name, NULL);
  print_result (run,
      results_add_error (run->results, scenario->name, "scenario", cause),
      subject);
}

void
test_run_add_error (TestRun *run, const gchar *cause)
{
  g_autoptr (GstStructure) subject = subject_new (NULL);

  print_result (
      run, results_add_error (run->results, "The run", "run", cause), subject);
}

/* Returns why a run with no failure and no error is no success, or NULL. */
static const gchar *
explain_empty_run (const TestRun *run)
{
  const guint *counts = run->results->counts;

  if (outcome_of_all (counts) > OUTCOME_PASS)
    return NULL;
  if (counts[OUTCOME_PASS] == 0)
    return counts[OUTCOME_SKIP] == 0 ? "there was no call to judge"
                                     : "every rule was skipped";
  if (run->scenario_counts[OUTCOME_SKIP] > 0 &&
      run->scenario_counts[OUTCOME_PASS] == 0)
    return "every scenario was skipped";
  return NULL;
}

typedef gboolean WriteFunc (const Results *results, GError **error);

static gboolean
write_file (TestRun *run, WriteFunc *write)
{
  g_autoptr (GError) error = NULL;

  if (write (run->results, &error))
    return TRUE;
  tool_print_error (error);
  test_run_add_error (run, error->message);
  return FALSE;
}

/* A file that cannot be written is an error of the run, and goes into the other
 * one. A pipe cannot be written again, so it comes last. */
static void
write_files (TestRun *run)
{
  WriteFunc *first = result_files_write_report,
            *second = result_files_write_junit;
  const gchar *first_path = options.report;

  if (result_files_is_stream (options.report)) {
    first = result_files_write_junit;
    second = result_files_write_report;
    first_path = options.junit;
  }

  const gboolean has_first = write_file (run, first);

  if (!write_file (run, second) && has_first &&
      !result_files_is_stream (first_path))
    write_file (run, first);
}

gboolean
test_run_finish (TestRun *run)
{
  const gchar *cause = explain_empty_run (run);

  if (cause != NULL)
    test_run_add_error (run, cause);
  if (fflush (stdout) != 0 || ferror (stdout))
    test_run_add_error (run, "the verdicts could not be printed");
  write_files (run);

  g_autofree gchar *counts = format_counts (run->results->counts);

  if (!options.json)
    printf ("%s. This is no certification.\n", counts);
  return outcome_of_all (run->results->counts) == OUTCOME_PASS;
}
