/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Why a side's voice is off, and for how long it has been in a transfer.
 * Positions are the source's. */
#ifndef GST_ECALL_MUTING_H
#define GST_ECALL_MUTING_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* All zero at the start. */
typedef struct {
  /* For our own modem, and for the far one. */
  gboolean own, far;
  /* Until the far modem has been quiet. */
  gboolean ignores_far;
  /* A stretch counts toward a transfer only if our modem had a part in it. */
  gboolean counts;
  guint64 since, n_samples;
} GstEcallMuting;

static inline gboolean
gst_ecall_muting_is_on (const GstEcallMuting *muting)
{
  return muting->own || muting->far;
}

void gst_ecall_muting_set_own (
    GstEcallMuting *muting, gboolean own, guint64 position);
void gst_ecall_muting_set_far (
    GstEcallMuting *muting, gboolean far, guint64 position);

/* A failed transfer gives the voice back, whatever the far modem does. */
void gst_ecall_muting_give_up (GstEcallMuting *muting, guint64 position);

/* Ends the transfer, and returns for how many samples the voice was off. */
guint64 gst_ecall_muting_conclude (GstEcallMuting *muting, guint64 position);

G_END_DECLS

#endif
