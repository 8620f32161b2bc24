/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays a recording to the real receivers, and compares it with what our
 * transmitters send for the same content. */
#ifndef CALIBRATE_TRIAL_H
#define CALIBRATE_TRIAL_H

#include "calibrate/downloads.h"

typedef struct {
  gboolean has_uplink_sync;
  guint n_msds, n_messages;
  guint8 first_msd[ECALL_MSD_BYTES];
  /* For the correlation of the data symbols and code words. */
  gdouble product, heard_energy, sent_energy;
  /* Of the clear parity and tail bits. */
  guint n_compared, n_agreeing;
} Trial;

Trial trial_run (
    const ReferenceRecording *recording, const EcallProfile *profile);

/* It gives an MSD, or it has messages and no transfer. */
gboolean trial_decodes (const Trial *trial);

/* 1 for the same waveform. NAN where nothing could be compared. */
gdouble trial_correlation (const Trial *trial);

#endif
