/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes results as an HTML page: a line for each call, and then each call in
 * detail. */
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
  GString *html = log->is_bare_msd ? g_string_new (NULL) : plot_draw_call (log);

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

/* Returns the verdict that says most about a call: the first of the worst, or
 * else that of its scenario. */
static const Verdict *
find_deciding (const CallResult *call)
{
  const Outcome outcome = outcome_of_all (call->counts);
  const Verdict *scenario = verdicts_find (call->verdicts, "scenario"),
                *verdict = &g_array_index (call->verdicts, Verdict, 0);

  if (outcome == OUTCOME_PASS && scenario != NULL)
    return scenario;
  while (verdict->finding.outcome != outcome)
    verdict++;
  return verdict;
}

static void
append_overview (GString *html, const Results *results)
{
  g_string_append (html,
      "<table class=\"calls\">\n<tr><th class=\"narrow\">Verdict</th><th "
      "class=\"title\">Call</th><th "
      "class=\"name\">Scenario</th><th>Why</th></tr>\n");
  for (guint i = 0; i < results->calls->len; i++) {
    const CallResult *call = results->calls->pdata[i];
    const Verdict *deciding = find_deciding (call);
    const gchar *name = outcome_name (deciding->finding.outcome);
    g_autofree gchar *why = deciding->finding.outcome == OUTCOME_PASS
        ? format_counts (call->counts)
        : g_strdup_printf ("%s: %s", deciding->rule, deciding->finding.detail);

    markup_append (html,
        "<tr><td class=\"%s\">%s</td><td title=\"%s\"><a "
        "href=\"#call-%u\">%s</a></td><td>%s</td><td "
        "title=\"%s\">%s</td></tr>\n",
        name, name, call->title, i + 1,
        call->label != NULL ? call->label : call->title,
        call->scenario != NULL ? call->scenario : "", why, why);
  }
  g_string_append (html, "</table>\n");
}

/* Appends a table of the verdicts from @worst down to @best. */
static void
append_verdicts (
    GString *html, const CallResult *call, Outcome worst, Outcome best)
{
  g_string_append (html,
      "<table class=\"verdicts\">\n<tr><th class=\"narrow\">Verdict</th><th "
      "class=\"name\">Rule</th><th>Measured, and the limit</th><th "
      "class=\"source\">Source</th></tr>\n");
  for (gint outcome = (gint) worst; outcome >= (gint) best; outcome--) {
    for (guint i = 0; i < call->verdicts->len; i++) {
      const Verdict *verdict = &g_array_index (call->verdicts, Verdict, i);
      const gchar *name = outcome_name (verdict->finding.outcome);

      if ((gint) verdict->finding.outcome == outcome)
        markup_append (html,
            "<tr><td class=\"%s\">%s</td><td class=\"rule\">%s</td><td>%s</td>"
            "<td class=\"source\">%s</td></tr>\n",
            name, name, verdict->rule, verdict->finding.detail,
            verdict->source);
    }
  }
  g_string_append (html, "</table>\n");
}

static void
append_call (GString *html, const CallResult *call, guint number)
{
  const guint n_skipped = call->counts[OUTCOME_SKIP];

  markup_append (
      html, "<section id=\"call-%u\">\n<h2>%s</h2>\n", number, call->title);
  if (call->provocation != NULL)
    markup_append (html, "<p>We %s.</p>\n", call->provocation);
  if (n_skipped < call->verdicts->len)
    append_verdicts (html, call, OUTCOME_FAIL, OUTCOME_PASS);
  if (n_skipped > 0) {
    markup_append (html, "<details>\n<summary>%u skipped rule%s</summary>\n",
        n_skipped, n_skipped == 1 ? "" : "s");
    append_verdicts (html, call, OUTCOME_SKIP, OUTCOME_SKIP);
    g_string_append (html, "</details>\n");
  }
  g_string_append_printf (
      html, "%s</section>\n", call->figures != NULL ? call->figures : "");
}

GString *
html_report_format (const Results *results)
{
  GString *html = html_page_begin ("eCall test report");
  const gchar *name = outcome_name (outcome_of_all (results->counts));
  g_autofree gchar *counts = format_counts (results->counts);

  markup_append (html,
      "<p>Result: <span class=\"%s\">%s</span>. Verdicts: %s.</p>\n", name,
      name, counts);
  append_overview (html, results);
  g_string_append (html, "<p>" NO_CERTIFICATION "</p>\n");
  for (guint i = 0; i < results->calls->len; i++)
    append_call (html, results->calls->pdata[i], i + 1);
  return html_page_end (html, results->tables,
      (gconstpointer) results->inputs->pdata, results->inputs->len);
}
