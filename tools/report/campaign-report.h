/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a campaign's results as an HTML page. */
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

/* @summaries is an array of ChannelSummary. @settings is as for
 * html_page_end(). */
GString *campaign_report_format (const GArray *summaries,
    const GstEcallTables *tables, const GPtrArray *settings);

#endif
