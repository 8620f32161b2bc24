/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The results of a test run, and the formats in which they are written. */
#ifndef REPORT_RESULTS_H
#define REPORT_RESULTS_H

#include "core/call-log.h"
#include "core/verdict.h"

#define NO_CERTIFICATION \
  "These verdicts are this tool's own reading of public sources. They are no " \
  "conformance result and no certification."

/* The verdicts on one call. An input that could not be read, and a run that
 * went wrong as a whole, each have one of these too, with a single error. */
typedef struct {
  gchar *title;
  /* A shorter name for the report's first table, or NULL. */
  gchar *label;
  /* The scenario's name, and what we did in it, or NULL. */
  const gchar *scenario, *provocation;
  /* An array of Verdict. */
  GArray *verdicts;
  guint counts[N_OUTCOMES];
  /* The result of html_report_draw_figures(), or NULL. */
  gchar *figures;
} CallResult;

typedef struct {
  /* An array of CallResult. */
  GPtrArray *calls;
  guint counts[N_OUTCOMES];
  /* Holds each input's name, followed by its checksum. */
  GPtrArray *inputs;
  /* This is NULL if the run failed before it had a profile. */
  const GstEcallTables *tables;
} Results;

/* results.c */
Results *results_new (const GstEcallTables *tables);
void results_free (Results *results);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Results, results_free)

/* Takes @verdicts. The result belongs to @results. */
CallResult *results_add (
    Results *results, const gchar *title, GArray *verdicts);

/* Adds a result whose one verdict is an error. @rule must be static. */
CallResult *results_add_error (Results *results, const gchar *title,
    const gchar *rule, const gchar *cause);

/* Returns a text such as "7 passed, 0 failed, 11 skipped, 1 error". */
gchar *format_counts (const guint counts[N_OUTCOMES]);

/* input-checksums.c */
/* Lists a file, or a folder's files, with their checksums. */
void results_add_input (Results *results, const gchar *path);

/* junit.c */
GString *junit_format (const Results *results);

/* html-report.c */
GString *html_report_format (const Results *results);

/* Returns the call's plot, timeline and MSDs as HTML, so that its log need not
 * be kept until the report is written. */
gchar *html_report_draw_figures (const CallLog *log, const EcallMsd *expected);

#endif
