/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settles a profile from what the user has downloaded. docs/profiles.md tells
 * how. */
#ifndef CALIBRATE_CALIBRATION_H
#define CALIBRATE_CALIBRATION_H

#include "calibrate/downloads.h"
#include "profile/rom.h"

/* How a convention is known. With neither a file nor recordings, it is assumed.
 */
typedef struct {
  gboolean from_file;
  /* The recordings show another value than the file, and it was taken. */
  gboolean overruled;
  /* The distinct Recordings that show the value. */
  GHashTable *recordings;
  /* NULL, or a phrase to add. */
  const gchar *remark;
} Provenance;

typedef struct {
  const Downloads *downloads;
  EcallProfileStore store;
  /* Where the three tables were found. */
  gchar *table_origins[ECALL_N_TABLES];
  Provenance provenance[ECALL_N_CONVENTIONS];
  /* NULL, or the first stage at which the uplink recordings differ from every
   * candidate, and what that points to. */
  const gchar *failed_stage, *failure;
} Calibration;

/* Takes what the C source or a profile settles. Fails without the tables. */
Calibration *calibration_new (const Downloads *downloads, GError **error);
void calibration_free (Calibration *calibration);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Calibration, calibration_free)

/* These settle the rest, as far as the recordings show it. */
void calibrate_uplink (Calibration *calibration);
void calibrate_feedback (Calibration *calibration);

void provenance_add_recording (
    Provenance *provenance, const ReferenceRecording *recording);
/* Notes that the recordings gave the value, which may have @changed it. */
void provenance_note_change (Provenance *provenance, gboolean changed);

/* "file", "recordings" or "assumed". */
const gchar *provenance_source (const Provenance *provenance);
/* Such as "from 2 recordings". */
gchar *provenance_describe (const Provenance *provenance);

#endif
