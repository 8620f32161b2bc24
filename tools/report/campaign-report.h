/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A campaign's results as an HTML page. */
#ifndef REPORT_CAMPAIGN_REPORT_H
#define REPORT_CAMPAIGN_REPORT_H

#include "core/util.h"

typedef struct {
  const gchar *channel;
  guint n_calls, n_delivered, n_wrong;
  /* Over the calls that delivered. */
  gdouble mean, p95;
  /* 0 unless the calls ran to their end. */
  gdouble mean_muted;
} ChannelSummary;

/* @summaries is an array of Summary, and @settings has names and values in
 * turn. */
GString *campaign_report_format (const GArray *summaries,
    const GstEcallTables *tables, const GPtrArray *settings);

#endif
