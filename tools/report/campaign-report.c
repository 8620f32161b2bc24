/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/campaign-report.h"

#include "report/html-page.h"

#define BAR_WIDTH 170.0

static void
append_row (GString *html, const ChannelSummary *summary, gdouble longest)
{
  const gdouble rate = (gdouble) summary->n_delivered / summary->n_calls;

  markup_append (html,
      "<tr><td>%s</td><td class=\"number\">%u</td><td class=\"number "
      "%s\">%u</td><td class=\"number\">%.1f\u00a0%%</td>"
      "<td><svg width=\"%.0f\" height=\"12\"><rect width=\"100%%\" "
      "height=\"12\" fill=\"#f3c9c9\"/><rect width=\"%.1f\" height=\"12\" "
      "fill=\"#3f8f55\"/></svg></td>",
      summary->channel, summary->n_calls, summary->n_wrong > 0 ? "fail" : "",
      summary->n_wrong, 100 * rate, BAR_WIDTH, BAR_WIDTH * rate);
  if (summary->n_delivered == 0)
    g_string_append (html, "<td colspan=\"3\"></td></tr>\n");
  else
    markup_append (html,
        "<td class=\"number\">%.2f\u00a0s</td><td "
        "class=\"number\">%.2f\u00a0s</td><td><svg width=\"%.0f\" "
        "height=\"12\">"
        "<rect width=\"%.1f\" height=\"12\" fill=\"#b9d0ec\"/><rect "
        "width=\"%.1f\" height=\"12\" fill=\"#1456a0\"/></svg></td></tr>\n",
        summary->mean, summary->p95, BAR_WIDTH,
        BAR_WIDTH * summary->p95 / longest,
        BAR_WIDTH * summary->mean / longest);
}

GString *
campaign_report_format (const GArray *summaries, const GstEcallTables *tables,
    const GPtrArray *settings)
{
  GString *html = html_page_begin ("eCall campaign");
  gdouble longest = 1;

  for (guint i = 0; i < summaries->len; i++)
    longest = MAX (longest,
        MAX (g_array_index (summaries, ChannelSummary, i).p95,
            g_array_index (summaries, ChannelSummary, i).mean));
  g_string_append (html,
      "<p>Simulated calls between our own modems. Times run from the start of "
      "the first sync frame to the MSD, over the calls "
      "that delivered. The dark bar is the mean, and the light one the 95th "
      "percentile.</p>\n<table>\n"
      "<tr><th>Channel</th><th class=\"number\">Calls</th><th "
      "class=\"number\">Wrong</th><th class=\"number\">Success</th><th></th>"
      "<th class=\"number\">Mean</th><th "
      "class=\"number\">95th</th><th></th></tr>\n");
  for (guint i = 0; i < summaries->len; i++)
    append_row (html, &g_array_index (summaries, ChannelSummary, i), longest);
  return html_page_end (g_string_append (html, "</table>\n"), tables, settings);
}
