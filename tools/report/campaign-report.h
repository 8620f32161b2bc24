/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows a campaign's results as a table, as JSON, as CSV or as an HTML page. */
#ifndef REPORT_CAMPAIGN_REPORT_H
#define REPORT_CAMPAIGN_REPORT_H

#include "core/util.h"

typedef struct {
  const gchar *channel;
  guint n_calls, n_delivered, n_wrong;
  /* These times are over the calls that delivered their MSD. */
  gdouble mean, p95;
  /* This is 0 unless the calls ran to their end. */
  gdouble mean_muted;
} ChannelSummary;

/* In each of these, @summaries is an array of ChannelSummary. */
void campaign_print (
    const GArray *summaries, gboolean has_muted, gboolean json);
GString *campaign_format_csv (const GArray *summaries);
GString *campaign_format_html (const GArray *summaries,
    const GstEcallTables *tables, const gchar *settings);

#endif
