/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/test-run.h"

#include <stdio.h>

#include "checks/expectation.h"
#include "report/results.h"
#include "report/text.h"

struct Dossier {
  const DossierOptions *options;
  gboolean json;
  GstStructure *expected;
  Docket docket;
};

void
dossier_options_clear (DossierOptions *options)
{
  g_free (options->expect);
  g_free (options->junit);
  g_free (options->report);
}

static void
judged_call_free (gpointer data)
{
  JudgedCall *call = data;

  g_free (call->title);
  g_free (call->error);
  g_clear_pointer (&call->verdicts, g_array_unref);
  if (call->exhibits != NULL)
    g_string_free (call->exhibits, TRUE);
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

Dossier *
dossier_new (const DossierOptions *options, const GstEcallTables *tables,
    gboolean json, GError **error)
{
  g_autoptr (GstStructure) expected = options->expect != NULL
      ? expectation_load (options->expect, error)
      : gst_structure_new_empty ("expected");

  if (expected == NULL || !can_write (options->junit, error) ||
      !can_write (options->report, error))
    return NULL;

  Dossier *dossier = g_new (Dossier, 1);

  *dossier = (Dossier){ options, json, g_steal_pointer (&expected),
    { g_ptr_array_new_with_free_func (judged_call_free),
        .inputs = g_ptr_array_new_with_free_func (g_free), .tables = tables } };
  if (options->expect != NULL)
    dossier_add_input (dossier, options->expect);
  return dossier;
}

Audition *
dossier_audition (const Dossier *dossier, const gchar *path)
{
  Audition *audition = audition_new (
      path, dossier->docket.tables, dossier->options->report != NULL);

  audition->inventory->wants_details = TRUE;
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
dossier_add_input (Dossier *dossier, const gchar *path)
{
  g_autoptr (GDir) folder =
      dossier->options->report != NULL ? g_dir_open (path, 0, NULL) : NULL;

  for (const gchar *name;
       folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree gchar *file = g_build_filename (path, name, NULL);

    if (g_file_test (file, G_FILE_TEST_IS_REGULAR))
      dossier_add_input (dossier, file);
  }
  if (dossier->options->report != NULL && folder == NULL) {
    g_ptr_array_add (dossier->docket.inputs, tool_printable (path));
    g_ptr_array_add (dossier->docket.inputs, checksum_of (path));
  }
}

static void
print_verdict (
    const Dossier *dossier, const Verdict *verdict, const GstStructure *subject)
{
  g_autoptr (GstStructure) line = gst_structure_copy (subject);

  gst_structure_set (line, "rule", G_TYPE_STRING, verdict->rule, "verdict",
      G_TYPE_STRING, outcome_name (verdict->finding.outcome), "detail",
      G_TYPE_STRING, verdict->finding.detail, "source", G_TYPE_STRING,
      verdict->source, NULL);
  if (dossier->json)
    print_json (line, TRUE);
  else
    printf ("  %-4s  %-16s  %s [%s]\n",
        verdict->finding.outcome == OUTCOME_FAIL
            ? "FAIL"
            : outcome_name (verdict->finding.outcome),
        verdict->rule, verdict->finding.detail, verdict->source);
}

static GPtrArray *
gather_events (const Inventory *inventory, const RecordedCall *call)
{
  GPtrArray *events = timeline_new ();

  g_ptr_array_extend (events, call->events, timeline_copy_event, NULL);
  g_ptr_array_extend (events, call->details, timeline_copy_event, NULL);
  if (inventory->has_unread || call->has_unread)
    g_ptr_array_add (events, detail_new (DETAIL_UNREAD, 0));
  timeline_sort (events);
  return events;
}

static GString *
draw_exhibits (const Dossier *dossier, const Audition *audition,
    const RecordedCall *call, gboolean is_bare)
{
  g_autoptr (GPtrArray) lanes = g_ptr_array_new ();

  g_ptr_array_set_size (lanes, (gint) audition->envelopes->len);
  for (guint i = 0; i < call->channels->len; i++) {
    const guint number = ((RecordedChannel *) call->channels->pdata[i])->number;

    lanes->pdata[number] = audition->envelopes->pdata[number];
  }
  return report_draw_exhibits (
      call->events, is_bare ? NULL : lanes, dossier->expected);
}

static gchar *
title_of (const Inventory *inventory, guint index, const Scenario *scenario)
{
  const RecordedCall *call = inventory->calls->pdata[index];
  g_autoptr (GString) title = g_string_new (inventory->name);

  if (inventory->calls->len > 1)
    g_string_append_printf (title, ", call %u", index + 1);
  if (scenario->name != NULL)
    g_string_append_printf (title, ", %s", scenario->name);
  if (call->title != NULL)
    g_string_append_printf (title, " (%s)", call->title);
  return tool_printable (title->str);
}

void
dossier_add_calls (Dossier *dossier, const Audition *audition, Party party,
    const Scenario *scenario)
{
  const Inventory *inventory = audition->inventory;

  for (guint i = 0; i < inventory->calls->len; i++) {
    const RecordedCall *call = inventory->calls->pdata[i];
    g_autoptr (GPtrArray) events = gather_events (inventory, call);
    g_autoptr (GstStructure) subject = gst_structure_new ("ecall-verdict",
        "call", G_TYPE_STRING, call->id != NULL ? call->id : "default", NULL);
    const Evidence evidence = { events, dossier->expected };
    JudgedCall *judged = g_new (JudgedCall, 1);

    *judged =
        (JudgedCall){ title_of (inventory, i, scenario), .scenario = scenario,
          .verdicts = verdicts_reach (&evidence, party, scenario),
          .exhibits = audition->envelopes != NULL
              ? draw_exhibits (dossier, audition, call,
                    first_of (&evidence, "bare") != NULL)
              : NULL };
    if (party == PARTY_BOTH)
      gst_structure_set (subject, "file", G_TYPE_STRING, inventory->name,
          "number", G_TYPE_UINT, i + 1, NULL);
    if (scenario->name != NULL)
      gst_structure_set (
          subject, "scenario", G_TYPE_STRING, scenario->name, NULL);
    if (!dossier->json)
      printf ("%s:\n", judged->title);
    for (guint k = 0; k < judged->verdicts->len; k++) {
      const Verdict *verdict = &g_array_index (judged->verdicts, Verdict, k);

      print_verdict (dossier, verdict, subject);
      judged->counts[verdict->finding.outcome]++;
      dossier->docket.counts[verdict->finding.outcome]++;
    }
    if (dossier->options->junit != NULL || dossier->options->report != NULL)
      g_ptr_array_add (dossier->docket.calls, judged);
    else
      judged_call_free (judged);
  }
}

void
dossier_add_error (Dossier *dossier, const gchar *title, const gchar *cause)
{
  const JudgedCall call = { tool_printable (title), tool_printable (cause),
    .scenario = &no_scenario };

  g_ptr_array_add (dossier->docket.calls, g_memdup2 (&call, sizeof call));
  dossier->docket.n_errors++;
}

static gboolean
write_file (const gchar *path, GString *(*format) (const Docket *docket),
    const Docket *docket)
{
  g_autoptr (GString) text = path != NULL ? format (docket) : NULL;
  g_autoptr (GError) error = NULL;

  return text == NULL || tool_write_file (path, text->str, text->len, &error) ||
      tool_fail (error) == STATUS_OK;
}

Status
dossier_close (Dossier *dossier)
{
  const Docket *docket = &dossier->docket;
  const gboolean junit_written =
      write_file (dossier->options->junit, junit_format, docket);
  const gboolean all_well =
      write_file (dossier->options->report, report_format, docket) &&
      junit_written && docket->counts[OUTCOME_FAIL] + docket->n_errors == 0;

  if (!dossier->json)
    printf ("%u passed, %u failed, %u skipped%s. This is no certification.\n",
        docket->counts[OUTCOME_PASS], docket->counts[OUTCOME_FAIL],
        docket->counts[OUTCOME_SKIP],
        docket->n_errors > 0 ? ", and not all could be judged" : "");
  g_ptr_array_unref (docket->calls);
  g_ptr_array_unref (docket->inputs);
  gst_structure_free (dossier->expected);
  g_free (dossier);
  return all_well ? STATUS_OK : STATUS_FAILED;
}
