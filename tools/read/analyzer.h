/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns an input into call logs. It has every channel demodulated, chooses the
 * profile that fits each, and adds their events to those that came by SIP. */
#ifndef READ_ANALYZER_H
#define READ_ANALYZER_H

#include "read/input.h"

/* These set the members of the same names in the Recording. */
typedef struct {
  gboolean is_plotted, prefers_live_events;
} AnalyzerOptions;

/* Returns a Recording whose call logs are complete and sorted. */
Recording *analyze_input (const gchar *path, const RawOptions *raw,
    const GstEcallTables *tables, AnalyzerOptions options, GError **error);

#endif
