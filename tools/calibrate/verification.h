/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays a recording to the real receivers, and compares it with what our
 * transmitters send for the same content. */
#ifndef CALIBRATE_VERIFICATION_H
#define CALIBRATE_VERIFICATION_H

#include "calibrate/downloads.h"

typedef struct {
  gboolean has_uplink_sync;
  guint n_msds, n_messages;
  guint8 first_msd[ECALL_MSD_BYTES];
  /* For the correlation of the data symbols and code words. */
  gdouble product, received_energy, sent_energy;
  /* Of the clear parity and tail bits. */
  guint n_compared, n_agreeing;
} Verification;

Verification verify_recording (
    const ReferenceRecording *recording, const EcallProfile *profile);

/* It gives an MSD, or it has messages and no transfer. */
gboolean verification_decodes (const Verification *verification);

/* 1 for the same waveform. NAN where nothing could be compared. */
gdouble verification_correlation (const Verification *verification);

#endif
