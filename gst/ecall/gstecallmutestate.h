/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Why a side's voice is off, and for how long it has been off in a transfer.
 * Positions count the source's samples. */
#ifndef GST_ECALL_MUTE_STATE_H
#define GST_ECALL_MUTE_STATE_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* All zero at the start. */
typedef struct {
  /* Our own modem is in a transfer, and the far modem is being heard. */
  gboolean own, far;
  /* The far modem does not mute again until it has been quiet. */
  gboolean ignores_far;
  /* No audio arrives. The voice is then on, whatever the modems do. */
  gboolean line_is_dead;
  /* Muted time counts toward a transfer only if our own modem had a part in
   * it. */
  gboolean is_counted;
  /* Where the voice last went off, and the muted time before that. */
  guint64 since, n_samples;
} GstEcallMuteState;

static inline gboolean
gst_ecall_mute_state_is_muted (const GstEcallMuteState *state)
{
  return (state->own || state->far) && !state->line_is_dead;
}

void gst_ecall_mute_state_set_own (
    GstEcallMuteState *state, gboolean own, guint64 position);
void gst_ecall_mute_state_set_far (
    GstEcallMuteState *state, gboolean far, guint64 position);
void gst_ecall_mute_state_set_line_dead (
    GstEcallMuteState *state, gboolean dead, guint64 position);

/* Gives the voice back after a failed transfer, whatever the far modem does. */
void gst_ecall_mute_state_release (GstEcallMuteState *state, guint64 position);

/* Returns for how many samples the voice was off in the transfer that ends. */
guint64 gst_ecall_mute_state_end_transfer (
    GstEcallMuteState *state, guint64 position);

G_END_DECLS

#endif
