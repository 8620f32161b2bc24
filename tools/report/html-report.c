/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes results as an HTML page: the verdicts, and then each call in detail.
 */
#include "report/html-page.h"
#include "report/plot.h"
#include "report/position-plot.h"
#include "report/results.h"
#include "report/text.h"

static void
append_timeline (GString *html, const CallLog *log)
{
  g_autoptr (GArray) runs = event_runs_find (log->events);
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < runs->len; i++) {
    const EventRun *run = &g_array_index (runs, EventRun, i);

    /* The timeline shows only what was on the line. */
    if (run->first->type != EVENT_DONE)
      append_run (text, run, LABEL_BY_CHANNEL);
  }
  markup_append (html, "<h3>Timeline</h3>\n<pre>%s</pre>\n",
      text->len > 0 ? text->str : "There is no event.");
}

gchar *
html_report_draw_figures (const CallLog *log, const EcallMsd *expected)
{
  const GPtrArray *msds = call_log_all (log, EVENT_MSD);
  GString *html = log->is_bare_msd
      ? g_string_new (NULL)
      : plot_draw ("", log->channels, log->events, TRUE);

  if (!log->is_bare_msd)
    append_timeline (html, log);
  for (guint i = 0; i < msds->len; i++) {
    const Event *event = msds->pdata[i];
    g_autoptr (GString) text = g_string_new (NULL);

    append_msd (text, event->message);
    markup_append (html, "<h3>MSD %u%s</h3>\n<pre>%s</pre>\n", i + 1,
        event_has (event, FLAG_OWN_SIGNAL) ? ", as we sent it" : "", text->str);
    if (event->msd != NULL)
      position_plot_append (html, event->msd, expected);
  }
  return g_string_free (html, FALSE);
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
  if (call->provocation != NULL)
    markup_append (html, "<p>We %s.</p>\n", call->provocation);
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
    g_string_append_printf (html, "%s</section>\n", call->figures);
  }
  return html_page_end (html, results->tables,
      (gconstpointer) results->inputs->pdata, results->inputs->len);
}
