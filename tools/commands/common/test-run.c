/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/test-run.h"

#include <stdio.h>

#include "checks/expectation.h"
#include "report/results.h"
#include "report/text.h"

struct TestRun {
  const TestRunOptions *options;
  gboolean json;
  GstStructure *expected;
  Results results;
};

void
test_run_options_clear (TestRunOptions *options)
{
  g_free (options->expect);
  g_free (options->junit);
  g_free (options->report);
}

static void
judged_call_free (gpointer data)
{
  CallResult *call = data;

  g_free (call->title);
  g_free (call->error);
  g_clear_pointer (&call->verdicts, g_array_unref);
  if (call->figures != NULL)
    g_string_free (call->figures, TRUE);
  g_free (call);
}

/* Without touching what is there. */
static gboolean
can_write (const gchar *path, GError **error)
{
  FILE *file = path != NULL ? fopen (path, "ab") : NULL;

  if (file != NULL)
    fclose (file);
  return path == NULL || file != NULL || tool_write_file (path, "", 0, error);
}

TestRun *
test_run_new (const TestRunOptions *options, const GstEcallTables *tables,
    gboolean json, GError **error)
{
  g_autoptr (GstStructure) expected = options->expect != NULL
      ? expectation_load (options->expect, error)
      : gst_structure_new_empty ("expected");

  if (expected == NULL || !can_write (options->junit, error) ||
      !can_write (options->report, error))
    return NULL;

  TestRun *test_run = g_new (TestRun, 1);

  *test_run = (TestRun){ options, json, g_steal_pointer (&expected),
    { g_ptr_array_new_with_free_func (judged_call_free),
        .inputs = g_ptr_array_new_with_free_func (g_free), .tables = tables } };
  if (options->expect != NULL)
    test_run_add_input (test_run, options->expect);
  return test_run;
}

Audition *
test_run_audition (const TestRun *test_run, const gchar *path)
{
  Audition *audition = audition_new (
      path, test_run->results.tables, test_run->options->report != NULL);

  audition->recording->wants_details = TRUE;
  return audition;
}

static gchar *
checksum_of (const gchar *path)
{
  g_autoptr (GMappedFile) file =
      !g_str_equal (path, "-") && g_file_test (path, G_FILE_TEST_IS_REGULAR)
      ? g_mapped_file_new (path, FALSE, NULL)
      : NULL;
  g_autoptr (GBytes) bytes =
      file != NULL ? g_mapped_file_get_bytes (file) : NULL;
  g_autofree gchar *checksum = bytes != NULL
      ? g_compute_checksum_for_bytes (G_CHECKSUM_SHA256, bytes)
      : NULL;

  return checksum != NULL ? g_strconcat ("SHA-256 ", checksum, NULL)
                          : g_strdup ("no plain file, so no checksum");
}

void
test_run_add_input (TestRun *test_run, const gchar *path)
{
  g_autoptr (GDir) folder =
      test_run->options->report != NULL ? g_dir_open (path, 0, NULL) : NULL;

  for (const gchar *name;
       folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree gchar *file = g_build_filename (path, name, NULL);

    if (g_file_test (file, G_FILE_TEST_IS_REGULAR))
      test_run_add_input (test_run, file);
  }
  if (test_run->options->report != NULL && folder == NULL) {
    g_ptr_array_add (test_run->results.inputs, tool_printable (path));
    g_ptr_array_add (test_run->results.inputs, checksum_of (path));
  }
}

static void
print_verdict (const TestRun *test_run, const Verdict *verdict,
    const GstStructure *subject)
{
  g_autoptr (GstStructure) line = gst_structure_copy (subject);

  gst_structure_set (line, "rule", G_TYPE_STRING, verdict->rule, "verdict",
      G_TYPE_STRING, outcome_name (verdict->finding.outcome), "detail",
      G_TYPE_STRING, verdict->finding.detail, "source", G_TYPE_STRING,
      verdict->source, NULL);
  if (test_run->json)
    print_json (line, TRUE);
  else
    printf ("  %-4s  %-16s  %s [%s]\n",
        verdict->finding.outcome == OUTCOME_FAIL
            ? "FAIL"
            : outcome_name (verdict->finding.outcome),
        verdict->rule, verdict->finding.detail, verdict->source);
}

static GPtrArray *
gather_events (const Recording *recording, const CallLog *call)
{
  GPtrArray *events = timeline_new ();

  g_ptr_array_extend (events, call->events, timeline_copy_event, NULL);
  g_ptr_array_extend (events, call->details, timeline_copy_event, NULL);
  if (recording->has_unread || call->has_unread)
    g_ptr_array_add (events, detail_new (DETAIL_UNREAD, 0));
  timeline_sort (events);
  return events;
}

static GString *
draw_figures (const TestRun *test_run, const Audition *audition,
    const CallLog *call, gboolean is_bare)
{
  g_autoptr (GPtrArray) lanes = g_ptr_array_new ();

  g_ptr_array_set_size (lanes, (gint) audition->envelopes->len);
  for (guint i = 0; i < call->channels->len; i++) {
    const guint number = ((AudioChannel *) call->channels->pdata[i])->number;

    lanes->pdata[number] = audition->envelopes->pdata[number];
  }
  return html_report_draw_figures (
      call->events, is_bare ? NULL : lanes, test_run->expected);
}

static gchar *
title_of (const Recording *recording, guint index, const Scenario *scenario)
{
  const CallLog *call = recording->calls->pdata[index];
  g_autoptr (GString) title = g_string_new (recording->name);

  if (recording->calls->len > 1)
    g_string_append_printf (title, ", call %u", index + 1);
  if (scenario->name != NULL)
    g_string_append_printf (title, ", %s", scenario->name);
  if (call->title != NULL)
    g_string_append_printf (title, " (%s)", call->title);
  return tool_printable (title->str);
}

void
test_run_add_calls (TestRun *test_run, const Audition *audition, Party party,
    const Scenario *scenario)
{
  const Recording *recording = audition->recording;

  for (guint i = 0; i < recording->calls->len; i++) {
    const CallLog *call = recording->calls->pdata[i];
    g_autoptr (GPtrArray) events = gather_events (recording, call);
    g_autoptr (GstStructure) subject = gst_structure_new ("ecall-verdict",
        "call", G_TYPE_STRING, call->id != NULL ? call->id : "default", NULL);
    const Evidence evidence = { events, test_run->expected };
    CallResult *judged = g_new (CallResult, 1);

    *judged =
        (CallResult){ title_of (recording, i, scenario), .scenario = scenario,
          .verdicts = verdicts_reach (&evidence, party, scenario),
          .figures = audition->envelopes != NULL
              ? draw_figures (test_run, audition, call,
                    first_of (&evidence, "bare") != NULL)
              : NULL };
    if (party == PARTY_BOTH)
      gst_structure_set (subject, "file", G_TYPE_STRING, recording->name,
          "number", G_TYPE_UINT, i + 1, NULL);
    if (scenario->name != NULL)
      gst_structure_set (
          subject, "scenario", G_TYPE_STRING, scenario->name, NULL);
    if (!test_run->json)
      printf ("%s:\n", judged->title);
    for (guint k = 0; k < judged->verdicts->len; k++) {
      const Verdict *verdict = &g_array_index (judged->verdicts, Verdict, k);

      print_verdict (test_run, verdict, subject);
      judged->counts[verdict->finding.outcome]++;
      test_run->results.counts[verdict->finding.outcome]++;
    }
    if (test_run->options->junit != NULL || test_run->options->report != NULL)
      g_ptr_array_add (test_run->results.calls, judged);
    else
      judged_call_free (judged);
  }
}

void
test_run_add_error (TestRun *test_run, const gchar *title, const gchar *cause)
{
  const CallResult call = { tool_printable (title), tool_printable (cause),
    .scenario = &no_scenario };

  g_ptr_array_add (test_run->results.calls, g_memdup2 (&call, sizeof call));
  test_run->results.n_errors++;
}

static gboolean
write_file (const gchar *path, GString *(*format) (const Results *results),
    const Results *results)
{
  g_autoptr (GString) text = path != NULL ? format (results) : NULL;
  g_autoptr (GError) error = NULL;

  return text == NULL || tool_write_file (path, text->str, text->len, &error) ||
      tool_fail (error) == STATUS_OK;
}

Status
test_run_close (TestRun *test_run)
{
  const Results *results = &test_run->results;
  const gboolean junit_written =
      write_file (test_run->options->junit, junit_format, results);
  const gboolean all_well =
      write_file (test_run->options->report, html_report_format, results) &&
      junit_written && results->counts[OUTCOME_FAIL] + results->n_errors == 0;

  if (!test_run->json)
    printf ("%u passed, %u failed, %u skipped%s. This is no certification.\n",
        results->counts[OUTCOME_PASS], results->counts[OUTCOME_FAIL],
        results->counts[OUTCOME_SKIP],
        results->n_errors > 0 ? ", and not all could be judged" : "");
  g_ptr_array_unref (results->calls);
  g_ptr_array_unref (results->inputs);
  gst_structure_free (test_run->expected);
  g_free (test_run);
  return all_well ? STATUS_OK : STATUS_FAILED;
}
