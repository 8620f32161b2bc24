/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Re-encodes the block of a recorded transfer, and compares the result with the
 * received parity and tail bits. The part that differs shows which stage of the
 * code differs from the sender's. */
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
  /* This is 0 if no sync frame was found. */
  guint n_symbols;
  EcallModulation modulation;
  /* This fraction of the received bits was clear, which means that their soft
   * values reached TRANSFER_CLEAR_SOFT. */
  gdouble clarity;
  gboolean crc_passes;
  /* Only the clear bits of each part are compared. */
  guint n_compared[N_PARTS], n_agreeing[N_PARTS];
} ParityCheck;

ParityCheck parity_check_transfer (
    const Transfer *transfer, const EcallProfile *profile);

typedef struct {
  const EcallProfile *profile;
  /* A TransferExtractor for each channel. The array starts empty. */
  GPtrArray *extractors;
  /* The result for the best transfer, once the extractors are finished. */
  ParityCheck best;
} ParityChecker;

/* Feeds the audio of one channel of a recording to the ParityChecker in
 * @user_data. @samples is NULL for audio that is missing. */
void parity_checker_feed (guint channel, const gint16 *samples,
    guint64 n_samples, gpointer user_data);

#endif
