/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Extracts the demodulated symbols of uplink transfers from a recording, so
 * that they can be decoded afterwards under any candidate profile. */
#ifndef CALIBRATE_TRANSFER_H
#define CALIBRATE_TRANSFER_H

#include "calibrate/downloads.h"
#include "coding/turbo-encoder.h"
#include "core/receiver.h"
#include "kernels/kernels.h"

typedef struct {
  gboolean crc_passes;
  /* The block is one that the turbo decoder converged on. Otherwise it holds
   * the hard decisions on the received bits. */
  gboolean corrected;
  /* This holds the block, followed by the tails and parities that the profile's
   * encoder gives for it. */
  guint8 coded[ECALL_CODED_BITS];
  guint8 msd[ECALL_MSD_BYTES];
} DecodedBlock;

typedef struct {
  EcallModulation modulation;
  /* The demodulator expected this pulse. */
  EcallPulse pulse;
  /* The level is the height of the sync pulses. */
  gdouble level;
  /* These hold each symbol's metrics, by row of Table 1, and its audio. Any
   * inversion by the line has been undone. Both are zero for a symbol whose
   * timing was wrong. */
  GArray *metrics, *samples;
  /* Only this many symbols should be used. They are the symbols before the last
   * fragment, since the signal may have ended after it. If those are less than
   * a version, all symbols count. */
  guint n_symbols;
  /* The owner of the transfer may note its recording here. */
  const ReferenceRecording *recording;
  /* This is the result of the last transfer_decode(). */
  DecodedBlock decoded;
} Transfer;

void transfer_free (gpointer transfer);

/* An extractor finds the transfers in one channel. It passes each to @func,
 * which takes ownership. */
typedef struct TransferExtractor TransferExtractor;
typedef void (*TransferFunc) (Transfer *transfer, gpointer user_data);

TransferExtractor *transfer_extractor_new (
    const EcallProfile *profile, TransferFunc func, gpointer user_data);
/* @samples is NULL for audio that is missing. */
void transfer_extractor_feed (
    TransferExtractor *extractor, const gint16 *samples, guint64 n_samples);
/* Passes on the last transfer, and frees the extractor. */
void transfer_extractor_finish (gpointer extractor);

/* Runs an extractor over each channel of @recording. */
void transfers_extract (const ReferenceRecording *recording,
    const EcallProfile *profile, TransferFunc func, gpointer user_data);

/* transfer_soft_bits() fills @soft with log (P(0) / P(1)) for each place of the
 * coded buffer, in units of 1 / ECALL_NAT. It returns how many of the received
 * bits were clear, which means that they reached TRANSFER_CLEAR_SOFT. */
#define TRANSFER_CLEAR_SOFT (3 * ECALL_NAT)
guint transfer_soft_bits (const Transfer *transfer, const EcallProfile *profile,
    gint soft[ECALL_CODED_BITS]);

void transfer_decode (Transfer *transfer, const EcallProfile *profile);

/* Returns a new array with the row of Table 1 that the profile's transmitter
 * would send for each symbol of @transfer. */
guint8 *transfer_rows (const Transfer *transfer, const EcallProfile *profile);

#endif
