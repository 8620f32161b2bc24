/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/test-run.h"

#include <stdio.h>

#include "report/text.h"

static void
call_result_free (gpointer data)
{
  CallResult *call = data;

  g_free (call->title);
  g_free (call->error);
  g_array_unref (call->verdicts);
  g_free (call->figures);
  g_free (call);
}

/* This leaves the contents of an existing file as they are. */
static gboolean
can_write (const gchar *path, GError **error)
{
  FILE *file = path != NULL ? fopen (path, "ab") : NULL;

  if (file != NULL)
    fclose (file);
  return path == NULL || file != NULL || tool_write_file (path, "", 0, error);
}

gboolean
test_run_open (TestRun *run, const GstEcallTables *tables, GError **error)
{
  if (!expectation_load (&run->expected, options.expect, error) ||
      !can_write (options.junit, error) || !can_write (options.report, error)) {
    expectation_clear (&run->expected);
    return FALSE;
  }
  run->results = (Results){ g_ptr_array_new_with_free_func (call_result_free),
    .inputs = g_ptr_array_new_with_free_func (g_free), .tables = tables };
  if (options.expect != NULL)
    test_run_add_input (run, options.expect);
  return TRUE;
}

static gchar *
checksum_of (const gchar *path)
{
  g_autoptr (GMappedFile) file =
      !g_str_equal (path, "-") && g_file_test (path, G_FILE_TEST_IS_REGULAR)
      ? g_mapped_file_new (path, FALSE, NULL)
      : NULL;

  if (file == NULL)
    return g_strdup ("no plain file, so no checksum");

  g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (file);
  g_autofree gchar *checksum =
      g_compute_checksum_for_bytes (G_CHECKSUM_SHA256, bytes);

  return g_strconcat ("SHA-256 ", checksum, NULL);
}

void
test_run_add_input (TestRun *run, const gchar *path)
{
  g_autoptr (GDir) folder =
      options.report != NULL ? g_dir_open (path, 0, NULL) : NULL;

  for (const gchar *name;
       folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree gchar *file = g_build_filename (path, name, NULL);

    if (g_file_test (file, G_FILE_TEST_IS_REGULAR))
      test_run_add_input (run, file);
  }
  if (options.report != NULL && folder == NULL) {
    g_ptr_array_add (run->results.inputs, tool_printable (path));
    g_ptr_array_add (run->results.inputs, checksum_of (path));
  }
}

static void
print_verdict (const Verdict *verdict, const GstStructure *subject)
{
  const Finding *found = &verdict->finding;
  GstStructure *line = gst_structure_copy (subject);

  gst_structure_set (line, "rule", G_TYPE_STRING, verdict->rule, "verdict",
      G_TYPE_STRING, outcome_name (found->outcome), "detail", G_TYPE_STRING,
      found->detail, "source", G_TYPE_STRING, verdict->source, NULL);
  print_record (line, TRUE, "  %-4s  %-16s  %s [%s]\n",
      found->outcome == OUTCOME_FAIL ? "FAIL" : outcome_name (found->outcome),
      verdict->rule, found->detail, verdict->source);
}

/* @name begins the call's title. @subject has the fields that say, in a JSON
 * line, which call a verdict is about. */
static void
add_call (TestRun *run, const CallLog *log, const gchar *name,
    const GstStructure *subject, Party party, const Scenario *scenario)
{
  g_autofree gchar *title = log->title != NULL
      ? g_strdup_printf ("%s (%s)", name, log->title)
      : g_strdup (name);
  CallResult *call = NEW (CallResult, tool_printable (title),
      .provocation = scenario != NULL ? scenario->description : NULL,
      .verdicts = check_call (log, &run->expected, party, scenario));

  if (options.report != NULL)
    call->figures = html_report_draw_figures (log, &run->expected.msd);
  if (!options.json)
    printf ("%s:\n", call->title);
  for (guint i = 0; i < call->verdicts->len; i++) {
    const Verdict *verdict = &g_array_index (call->verdicts, Verdict, i);

    print_verdict (verdict, subject);
    call->counts[verdict->finding.outcome]++;
    run->results.counts[verdict->finding.outcome]++;
  }
  if (options.junit != NULL || options.report != NULL)
    g_ptr_array_add (run->results.calls, call);
  else
    call_result_free (call);
}

void
test_run_add_recording (TestRun *run, const Recording *recording)
{
  for (guint i = 0; i < recording->calls->len; i++) {
    const CallLog *log = recording->calls->pdata[i];
    g_autofree gchar *name = recording->calls->len > 1
        ? g_strdup_printf ("%s, call %u", recording->name, i + 1)
        : g_strdup (recording->name);
    g_autoptr (GstStructure) subject = gst_structure_new ("ecall-verdict",
        "call", G_TYPE_STRING, log->id != NULL ? log->id : "default", "file",
        G_TYPE_STRING, recording->name, "number", G_TYPE_UINT, i + 1, NULL);

    add_call (run, log, name, subject, PARTY_BOTH, NULL);
  }
}

void
test_run_add_live_call (TestRun *run, const CallLog *log, guint number,
    Party far_end, const Scenario *scenario)
{
  g_autofree gchar *name = scenario != NULL
      ? g_strdup_printf ("Call %u, %s", number, scenario->name)
      : g_strdup_printf ("Call %u", number);
  g_autoptr (GstStructure) subject =
      gst_structure_new ("ecall-verdict", "call", G_TYPE_STRING, log->id, NULL);

  if (scenario != NULL)
    gst_structure_set (
        subject, "scenario", G_TYPE_STRING, scenario->name, NULL);
  add_call (run, log, name, subject, far_end, scenario);
}

void
test_run_add_error (TestRun *run, const gchar *title, const gchar *cause)
{
  g_ptr_array_add (run->results.calls,
      NEW (CallResult, tool_printable (title), tool_printable (cause),
          .verdicts = g_array_new (FALSE, FALSE, sizeof (Verdict))));
  run->results.n_errors++;
}

static gboolean
write_file (const gchar *path, GString *(*format) (const Results *results),
    const Results *results)
{
  g_autoptr (GError) error = NULL;

  if (path != NULL && !tool_write_text (path, format (results), &error))
    tool_print_error (error);
  return error == NULL;
}

gboolean
test_run_close (TestRun *run)
{
  const Results *results = &run->results;
  const gboolean junit_written =
      write_file (options.junit, junit_format, results);
  const gboolean all_well =
      write_file (options.report, html_report_format, results) &&
      junit_written && results->counts[OUTCOME_FAIL] + results->n_errors == 0;

  if (!options.json)
    printf ("%u passed, %u failed, %u skipped%s. This is no certification.\n",
        results->counts[OUTCOME_PASS], results->counts[OUTCOME_FAIL],
        results->counts[OUTCOME_SKIP],
        results->n_errors > 0 ? ", and not all could be judged" : "");
  g_ptr_array_unref (results->calls);
  g_ptr_array_unref (results->inputs);
  expectation_clear (&run->expected);
  return all_well;
}
