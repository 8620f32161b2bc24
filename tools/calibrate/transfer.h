/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An uplink transfer as it was heard, to be read under any code afterwards. */
#ifndef CALIBRATE_TRANSFER_H
#define CALIBRATE_TRANSFER_H

#include "coding/turbo-encoder.h"
#include "core/receiver.h"
#include "kernels/kernels.h"

typedef struct {
  EcallModulation modulation;
  /* The pulse that the demodulator expected. */
  EcallPulse pulse;
  /* The height of the sync pulses. */
  gdouble level;
  /* For each symbol: its metrics by row of Table 1, and its audio. Both have
   * the true polarity, and are zero for a symbol whose timing was wrong. */
  GArray *metrics, *samples;
  /* The symbols to go by: those before the last fragment, which shows that the
   * signal lasted, unless that is less than a version. */
  guint n_symbols;
} Transfer;

void transfer_free (gpointer transfer);

/* Gathers the transfers of one channel. @func takes each over. */
typedef struct TransferExtractor TransferExtractor;
typedef void (*TransferFunc) (Transfer *transfer, gpointer user_data);

TransferExtractor *transfer_extractor_new (
    const EcallProfile *profile, TransferFunc func, gpointer user_data);
/* @samples is NULL for audio that is missing. */
void transfer_extractor_feed (
    TransferExtractor *extractor, const gint16 *samples, guint64 n_samples);
/* Hands over the last transfer, and frees the collector. */
void transfer_extractor_finish (gpointer extractor);

/* What is known of each place of the coded buffer, as log (P(0) / P(1)) in
 * units of 1 / ECALL_NAT. Returns how many of the symbols' bits were beyond
 * doubt. */
#define TRANSFER_CLEAR_SOFT (3 * ECALL_NAT)
guint transfer_soft_bits (const Transfer *transfer, const EcallProfile *profile,
    gint soft[ECALL_CODED_BITS]);

typedef struct {
  gboolean crc_passes;
  /* The decoder settled on the block. If not, it is as it was heard. */
  gboolean corrected;
  /* The block, and what the profile's encoder makes of it. */
  guint8 coded[ECALL_CODED_BITS];
  guint8 msd[ECALL_MSD_BYTES];
} DecodedBlock;

void transfer_decode (const Transfer *transfer, const EcallProfile *profile,
    DecodedBlock *decoded);

/* The rows of Table 1 that the profile's transmitter sends for those symbols.
 */
guint8 *transfer_rows (const Transfer *transfer, const EcallProfile *profile,
    const DecodedBlock *decoded);

#endif
