/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out a profile from the files that the user has downloaded. The C source
 * gives the code tables, and the reference recordings give the conventions that
 * the source leaves open. docs/profiles.md describes the steps. */
#ifndef CALIBRATE_CALIBRATION_H
#define CALIBRATE_CALIBRATION_H

#include "calibrate/downloads.h"
#include "profile/rom.h"

/* Says where the value of a convention comes from. A value that neither a file
 * nor a recording gives is assumed. */
typedef struct {
  gboolean from_file;
  /* The recordings show a different value from the file's, and theirs is
   * used. */
  gboolean overruled;
  /* This is the set of ReferenceRecordings that show the value. */
  GHashTable *recordings;
  /* If this is not NULL, it is added to the description. */
  const gchar *remark;
} Provenance;

typedef struct {
  const Downloads *downloads;
  EcallProfileStore store;
  /* These say, for the user, where each of the three tables was found. */
  gchar *table_origins[ECALL_N_TABLES];
  Provenance provenance[ECALL_N_CONVENTIONS];
  /* If the uplink recordings fit no candidate, these name the first stage that
   * differs and its likely cause. Otherwise they are NULL. */
  const gchar *failed_stage, *failure;
} Calibration;

/* Starts from what the C source or a profile among @downloads gives. Fails if
 * the code tables are missing or faulty. */
Calibration *calibration_new (const Downloads *downloads, GError **error);
void calibration_free (Calibration *calibration);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Calibration, calibration_free)

/* These find the remaining conventions, as far as the recordings show them. */
void calibrate_uplink (Calibration *calibration);
void calibrate_feedback (Calibration *calibration);

void provenance_add_recording (
    Provenance *provenance, const ReferenceRecording *recording);
/* Marks the file's value as overruled if the recordings have @changed it. */
void provenance_note_change (Provenance *provenance, gboolean changed);

/* Calls provenance_note_change() for the conventions from @first to @last,
 * comparing their current values with those in @before. */
void calibration_note_changes (Calibration *calibration,
    const EcallConventions *before, EcallConvention first,
    EcallConvention last);

/* Returns "file", "recordings" or "assumed". */
const gchar *provenance_source (const Provenance *provenance);
/* Returns a new string such as "from 2 recordings". */
gchar *provenance_describe (const Provenance *provenance);

#endif
