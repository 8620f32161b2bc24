/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares the bits of a recorded transfer with what our encoder makes of the
 * same block, one stage of the code at a time. */
#ifndef CALIBRATE_PARITY_CHECK_H
#define CALIBRATE_PARITY_CHECK_H

#include "calibrate/transfer.h"

typedef enum {
  PART_PARITY1,
  PART_PARITY2,
  PART_TAILS,
  N_PARTS
} CodePart;

typedef struct {
  /* 0 where no sync frame was found. */
  guint n_symbols;
  EcallModulation modulation;
  /* The share of the received bits that were beyond doubt. */
  gdouble clarity;
  gboolean crc_passes;
  /* Of the clear bits of each part. */
  guint n_compared[N_PARTS], n_agreeing[N_PARTS];
} ParityCheck;

ParityCheck parity_check_transfer (const Transfer *transfer,
    const EcallProfile *profile, const DecodedBlock *decoded);

typedef struct ParityChecker ParityChecker;

ParityChecker *parity_checker_new (const EcallProfile *profile);
/* Takes a recording's audio. @samples is NULL for audio that is missing. */
void parity_checker_feed (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer checker);
/* Frees @checker, and returns the audit of the recording's best transfer. */
ParityCheck parity_checker_finish (ParityChecker *checker);

#endif
