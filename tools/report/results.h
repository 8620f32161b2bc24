/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a dossier keeps for its files. */
#ifndef REPORT_RESULTS_H
#define REPORT_RESULTS_H

#include "checks/verdicts.h"

#define NO_CERTIFICATION \
  "These verdicts are this tool's own reading of public sources. They are no " \
  "conformance result and no certification."

/* One call. */
typedef struct {
  gchar *title;
  /* Why there are no verdicts, or NULL. */
  gchar *error;
  const Scenario *scenario;
  GArray *verdicts;
  guint counts[OUTCOME_FAIL + 1];
  /* For a report only: its plot, timeline and MSDs, in HTML. */
  GString *figures;
} CallResult;

typedef struct {
  /* Of CallResult. */
  GPtrArray *calls;
  guint counts[OUTCOME_FAIL + 1], n_errors;
  /* Names and checksums, in turn. */
  GPtrArray *inputs;
  const GstEcallTables *tables;
} Results;

GString *junit_format (const Results *results);
GString *html_report_format (const Results *results);

/* @envelopes is as for plot_draw(), or NULL where there was no call. */
GString *html_report_draw_figures (const GPtrArray *timeline,
    const GPtrArray *envelopes, const GstStructure *expected);

#endif
