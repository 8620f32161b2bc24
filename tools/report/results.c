/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/results.h"

static void
call_result_free (gpointer data)
{
  CallResult *call = data;

  g_free (call->title);
  g_free (call->label);
  g_array_unref (call->verdicts);
  g_free (call->figures);
  g_free (call);
}

Results *
results_new (const GstEcallTables *tables)
{
  return NEW (Results, g_ptr_array_new_with_free_func (call_result_free),
      .inputs = g_ptr_array_new_with_free_func (g_free), .tables = tables);
}

void
results_free (Results *results)
{
  g_ptr_array_unref (results->calls);
  g_ptr_array_unref (results->inputs);
  g_free (results);
}

CallResult *
results_add (Results *results, const gchar *title, GArray *verdicts)
{
  CallResult *call =
      NEW (CallResult, tool_printable (title), .verdicts = verdicts);

  for (guint i = 0; i < verdicts->len; i++) {
    const Outcome outcome =
        g_array_index (verdicts, Verdict, i).finding.outcome;

    call->counts[outcome]++;
    results->counts[outcome]++;
  }
  g_ptr_array_add (results->calls, call);
  return call;
}

CallResult *
results_add_error (
    Results *results, const gchar *title, const gchar *rule, const gchar *cause)
{
  const Verdict verdict = { rule, OWN_SOURCE,
    .finding = { OUTCOME_ERROR, tool_printable (cause) } };

  return results_add (
      results, title, g_array_append_vals (verdicts_new (), &verdict, 1));
}

gchar *
format_counts (const guint counts[N_OUTCOMES])
{
  GString *text = g_string_new (NULL);

  g_string_printf (text, "%u passed, %u failed, %u skipped",
      counts[OUTCOME_PASS], counts[OUTCOME_FAIL], counts[OUTCOME_SKIP]);
  if (counts[OUTCOME_ERROR] > 0)
    g_string_append_printf (text, ", %u error%s", counts[OUTCOME_ERROR],
        counts[OUTCOME_ERROR] == 1 ? "" : "s");
  return g_string_free (text, FALSE);
}
