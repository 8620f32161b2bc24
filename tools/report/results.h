/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The results of a test run, and the formats in which they are written. */
#ifndef REPORT_RESULTS_H
#define REPORT_RESULTS_H

#include "core/call-log.h"
#include "core/verdict.h"

#define NO_CERTIFICATION \
  "These verdicts are this tool's own reading of public sources. They are no " \
  "conformance result and no certification."

typedef struct {
  gchar *title;
  /* Says why the call could not be judged, or is NULL. */
  gchar *error;
  /* Says what we did to provoke the device, or is NULL. */
  const gchar *provocation;
  /* An array of Verdict, which is empty after an error. */
  GArray *verdicts;
  guint counts[N_OUTCOMES];
  /* The result of html_report_draw_figures(), or NULL. */
  gchar *figures;
} CallResult;

typedef struct {
  /* An array of CallResult. */
  GPtrArray *calls;
  guint counts[N_OUTCOMES], n_errors;
  /* Holds each input's name, followed by its checksum. */
  GPtrArray *inputs;
  const GstEcallTables *tables;
} Results;

/* junit.c */
GString *junit_format (const Results *results);

/* html-report.c */
GString *html_report_format (const Results *results);

/* Returns the call's plot, timeline and MSDs as HTML, so that its log need not
 * be kept until the report is written. */
gchar *html_report_draw_figures (const CallLog *log, const EcallMsd *expected);

#endif
