/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/campaign-report.h"

#include <stdio.h>

#include "report/html-page.h"
#include "report/json.h"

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
campaign_format_html (const GArray *summaries, const GstEcallTables *tables,
    const gchar *settings)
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
  return html_page_end (g_string_append (html, "</table>\n"), tables,
      (const gchar *[]){ "Calls", settings }, 2);
}

static void
print_summary (const ChannelSummary *summary, gint name_width, gboolean json)
{
  const gdouble rate = (gdouble) summary->n_delivered / summary->n_calls;
  g_autoptr (GstStructure) fields = gst_structure_new ("summary", "channel",
      G_TYPE_STRING, summary->channel, "calls", G_TYPE_UINT, summary->n_calls,
      "delivered", G_TYPE_UINT, summary->n_delivered, "wrong", G_TYPE_UINT,
      summary->n_wrong, "success-rate", G_TYPE_DOUBLE, rate, NULL);

  if (summary->n_delivered > 0)
    gst_structure_set (fields, "mean-seconds", G_TYPE_DOUBLE, summary->mean,
        "p95-seconds", G_TYPE_DOUBLE, summary->p95, NULL);
  if (summary->mean_muted > 0)
    gst_structure_set (
        fields, "mean-muted-seconds", G_TYPE_DOUBLE, summary->mean_muted, NULL);
  if (json) {
    print_json (fields, FALSE);
    return;
  }
  printf ("%-*s %7u %7.1f %% %6u", name_width, summary->channel,
      summary->n_calls, 100 * rate, summary->n_wrong);
  printf (summary->n_delivered > 0 ? " %6.2f s %6.2f s" : "        -        -",
      summary->mean, summary->p95);
  printf (summary->mean_muted > 0 ? " %6.2f s\n" : "\n", summary->mean_muted);
}

void
campaign_print (const GArray *summaries, gboolean has_muted, gboolean json)
{
  const ChannelSummary *all = (gconstpointer) summaries->data;
  gint name_width = (gint) strlen ("channel");

  for (guint i = 0; i < summaries->len; i++)
    name_width = MAX (name_width, (gint) strlen (all[i].channel));
  if (!json)
    printf ("%-*s   calls   success  wrong     mean     95th%s\n", name_width,
        "channel", has_muted ? "    muted" : "");
  for (guint i = 0; i < summaries->len; i++)
    print_summary (&all[i], name_width, json);
}

/* A channel's name needs no escaping. It has been parsed, so it starts with a
 * codec's name and has no quote in it. */
GString *
campaign_format_csv (const GArray *summaries)
{
  GString *csv = g_string_new (
      "channel,calls,delivered,wrong,success_rate,mean_seconds,p95_seconds\n");

  for (guint i = 0; i < summaries->len; i++) {
    const ChannelSummary *row = &g_array_index (summaries, ChannelSummary, i);

    g_string_append_printf (csv, "\"%s\",%u,%u,%u,%.4f", row->channel,
        row->n_calls, row->n_delivered, row->n_wrong,
        (gdouble) row->n_delivered / row->n_calls);
    g_string_append_printf (csv, row->n_delivered > 0 ? ",%.3f,%.3f\n" : ",,\n",
        row->mean, row->p95);
  }
  return csv;
}
