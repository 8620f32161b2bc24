/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/html-page.h"
#include "report/plot.h"
#include "report/position-plot.h"
#include "report/results.h"
#include "report/text.h"

GString *
html_report_draw_figures (const GPtrArray *timeline, const GPtrArray *envelopes,
    const GstStructure *expected)
{
  GString *html = envelopes != NULL ? plot_draw ("", envelopes, timeline, TRUE)
                                    : g_string_new (NULL);
  g_autoptr (GArray) runs = timeline_runs (timeline);
  g_autoptr (GString) text =
      g_string_new (runs->len > 0 ? "" : "There is no event.");

  for (guint i = 0; i < runs->len; i++)
    append_run (text, &g_array_index (runs, EventRun, i));
  if (envelopes != NULL)
    markup_append (html, "<h3>Timeline</h3>\n<pre>%s</pre>\n", text->str);
  for (guint i = 0, number = 0; i < timeline->len; i++) {
    const GstStructure *event = timeline->pdata[i];

    if (!event_is_received_msd (event))
      continue;
    append_msd (g_string_truncate (text, 0), event);
    markup_append (
        html, "<h3>MSD %u</h3>\n<pre>%s</pre>\n", ++number, text->str);
    position_plot_append (html, event, expected);
  }
  return html;
}

static void
append_verdicts (GString *html, const CallResult *call, guint number)
{
  if (call->error != NULL) {
    markup_append (html,
        "<h3>%s</h3>\n<p><span class=\"fail\">Not judged:</span> %s</p>\n",
        call->title, call->error);
    return;
  }
  markup_append (
      html, "<h3><a href=\"#call-%u\">%s</a></h3>\n", number, call->title);
  if (call->scenario->provocation != NULL)
    markup_append (html, "<p>We %s.</p>\n", call->scenario->provocation);
  g_string_append (html,
      "<table>\n<tr><th>Verdict</th><th>Rule</th><th>Measured, and the "
      "limit</th><th>Source</th></tr>\n");
  for (gint outcome = OUTCOME_FAIL; outcome >= OUTCOME_SKIP; outcome--) {
    for (guint i = 0; i < call->verdicts->len; i++) {
      const Verdict *verdict = &g_array_index (call->verdicts, Verdict, i);
      const gchar *name = outcome_name (verdict->finding.outcome);

      if ((gint) verdict->finding.outcome == outcome)
        markup_append (html,
            "<tr%s><td class=\"%s\">%s</td><td "
            "class=\"rule\">%s</td><td>%s</td><td "
            "class=\"source\">%s</td></tr>\n",
            outcome == OUTCOME_SKIP ? " class=skip" : "", name, name,
            verdict->rule, verdict->finding.detail, verdict->source);
    }
  }
  g_string_append (html, "</table>\n");
}

GString *
html_report_format (const Results *results)
{
  GString *html = html_page_begin ("eCall test report");

  markup_append (html,
      "<p><span class=\"%s\">%u failed</span>, %u passed and %u could not be "
      "shown.%s</p>\n<p>" NO_CERTIFICATION "</p>\n<h2>Verdicts</h2>\n",
      results->counts[OUTCOME_FAIL] + results->n_errors > 0 ? "fail" : "pass",
      results->counts[OUTCOME_FAIL], results->counts[OUTCOME_PASS],
      results->counts[OUTCOME_SKIP],
      results->n_errors > 0 ? " Not all could be judged." : "");
  for (guint i = 0; i < results->calls->len; i++)
    append_verdicts (html, results->calls->pdata[i], i + 1);
  for (guint i = 0; i < results->calls->len; i++) {
    const CallResult *call = results->calls->pdata[i];

    if (call->figures == NULL)
      continue;
    markup_append (
        html, "<section id=\"call-%u\">\n<h2>%s</h2>\n", i + 1, call->title);
    g_string_append_printf (html, "%s</section>\n", call->figures->str);
  }
  return html_page_end (html, results->tables, results->inputs);
}
