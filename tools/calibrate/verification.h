/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Verifies a profile against a recording. It runs the ordinary receivers on the
 * recording, and compares the audio with what our transmitters would send for
 * the same content. */
#ifndef CALIBRATE_VERIFICATION_H
#define CALIBRATE_VERIFICATION_H

#include "calibrate/downloads.h"

typedef struct {
  const EcallProfile *profile;
  gboolean has_uplink_sync;
  guint n_msds, n_messages;
  guint8 first_msd[ECALL_MSD_BYTES];
  /* These sums give the correlation of the data symbols and code words. */
  gdouble product, received_energy, sent_energy;
  /* These count the clear parity and tail bits. */
  guint n_compared, n_agreeing;
} Verification;

Verification verify_recording (
    const ReferenceRecording *recording, const EcallProfile *profile);

/* Returns whether the recording gives an MSD, or has messages and no uplink
 * transfer. */
gboolean verification_decodes (const Verification *result);

/* Returns 1 for identical waveforms, and NAN if nothing could be compared. */
gdouble verification_correlation (const Verification *result);

#endif
