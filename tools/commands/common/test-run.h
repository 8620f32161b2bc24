/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Judges calls, prints their verdicts, and files them as JUnit and as a report.
 */
#ifndef COMMANDS_COMMON_TEST_RUN_H
#define COMMANDS_COMMON_TEST_RUN_H

#include "checks/verdicts.h"
#include "read/analyzer.h"

typedef struct {
  gchar *expect, *junit, *report;
} DossierOptions;

#define DOSSIER_OPTIONS(options) \
  { "expect", 'e', 0, G_OPTION_ARG_FILENAME, &(options)->expect, \
    "An MSD with the true values, and the trigger's time", "FILE.json" }, \
      { "junit", 0, 0, G_OPTION_ARG_FILENAME, &(options)->junit, \
        "Write the verdicts for a CI system", "FILE.xml" }, \
  { \
    "report", 0, 0, G_OPTION_ARG_FILENAME, &(options)->report, \
        "Write a report", "FILE.html" \
  }

void dossier_options_clear (DossierOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (DossierOptions, dossier_options_clear)

typedef struct Dossier Dossier;

/* Fails at once if a file cannot be read or written. @options must outlive it.
 */
Dossier *dossier_new (const DossierOptions *options,
    const GstEcallTables *tables, gboolean json, GError **error);

/* Writes the files. Fails if that does, or any verdict. */
Status dossier_close (Dossier *dossier);

/* With what the rules and the report need. */
Audition *dossier_audition (const Dossier *dossier, const gchar *path);

/* For the report's checksums. */
void dossier_add_input (Dossier *dossier, const gchar *path);

/* Judges each call of a finished @audition. */
void dossier_add_calls (Dossier *dossier, const Audition *audition, Party party,
    const Scenario *scenario);

/* For what could not be judged at all. It counts as a failure. */
void dossier_add_error (
    Dossier *dossier, const gchar *title, const gchar *cause);

#endif
