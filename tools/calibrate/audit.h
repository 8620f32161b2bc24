/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares the bits of a recorded transfer with what our encoder makes of the
 * same block, one stage of the code at a time. */
#ifndef CALIBRATE_AUDIT_H
#define CALIBRATE_AUDIT_H

#include "calibrate/transfer.h"

typedef enum {
  PART_PARITY1,
  PART_PARITY2,
  PART_TAILS,
  N_PARTS
} Part;

typedef struct {
  /* 0 where no sync frame was found. */
  guint n_symbols;
  EcallModulation modulation;
  /* The share of the received bits that were beyond doubt. */
  gdouble clarity;
  gboolean crc_passes;
  /* Of the clear bits of each part. */
  guint n_compared[N_PARTS], n_agreeing[N_PARTS];
} Audit;

Audit audit_transfer (const Transfer *transfer, const EcallProfile *profile,
    const Decoded *decoded);

typedef struct Auditor Auditor;

Auditor *auditor_new (const EcallProfile *profile);
/* Takes a recording's audio. @samples is NULL for audio that is missing. */
void auditor_feed (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer auditor);
/* Frees @auditor, and returns the audit of the recording's best transfer. */
Audit auditor_finish (Auditor *auditor);

#endif
