/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settles a profile from what the user has downloaded. docs/profiles.md tells
 * how. */
#ifndef CALIBRATE_SURVEY_H
#define CALIBRATE_SURVEY_H

#include "calibrate/downloads.h"
#include "profile/rom.h"

/* How a convention is known. With neither a file nor recordings, it is assumed.
 */
typedef struct {
  gboolean from_file;
  /* The recordings show another value than the file, and it was taken. */
  gboolean overruled;
  /* The distinct Recordings that show the value. */
  GHashTable *witnesses;
  /* NULL, or a phrase to add. */
  const gchar *remark;
} Basis;

typedef struct {
  const Downloads *downloads;
  EcallProfileStore store;
  /* Where the three tables were found. */
  gchar *table_origins[ECALL_N_TABLES];
  Basis bases[ECALL_N_CONVENTIONS];
  /* NULL, or the first stage at which the uplink recordings differ from every
   * candidate, and what that points to. */
  const gchar *failed_stage, *failure;
} Survey;

/* Takes what the C source or a profile settles. Fails without the tables. */
Survey *survey_new (const Downloads *downloads, GError **error);
void survey_free (Survey *survey);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Survey, survey_free)

/* These settle the rest, as far as the recordings show it. */
void survey_uplink (Survey *survey);
void survey_feedback (Survey *survey);

void basis_add_witness (Basis *basis, const ReferenceRecording *recording);
/* Notes that the recordings gave the value, which may have @changed it. */
void basis_note_change (Basis *basis, gboolean changed);

/* "file", "recordings" or "assumed". */
const gchar *basis_source (const Basis *basis);
/* Such as "from 2 recordings". */
gchar *basis_describe (const Basis *basis);

#endif
