/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallmutestate.h"

static void
change (GstEcallMuteState *state, gboolean own, gboolean far,
    gboolean line_is_dead, guint64 position)
{
  if (!gst_ecall_mute_state_is_muted (state))
    state->since = position;
  state->own = own;
  state->far = far;
  state->line_is_dead = line_is_dead;
  state->is_counted |= own;
  if (state->is_counted && !gst_ecall_mute_state_is_muted (state)) {
    state->n_samples += position - state->since;
    state->is_counted = FALSE;
  }
}

void
gst_ecall_mute_state_set_own (
    GstEcallMuteState *state, gboolean own, guint64 position)
{
  change (state, own, state->far, state->line_is_dead && !own, position);
}

void
gst_ecall_mute_state_set_far (
    GstEcallMuteState *state, gboolean far, guint64 position)
{
  state->ignores_far &= far;
  change (state, state->own, far && !state->ignores_far, state->line_is_dead,
      position);
}

void
gst_ecall_mute_state_set_line_dead (
    GstEcallMuteState *state, gboolean dead, guint64 position)
{
  change (state, state->own, state->far, dead, position);
}

void
gst_ecall_mute_state_release (GstEcallMuteState *state, guint64 position)
{
  state->ignores_far |= state->far;
  change (state, FALSE, FALSE, state->line_is_dead, position);
}

guint64
gst_ecall_mute_state_end_transfer (GstEcallMuteState *state, guint64 position)
{
  const guint64 n_samples =
      state->n_samples + (state->is_counted ? position - state->since : 0);

  state->n_samples = 0;
  state->since = position;
  state->is_counted = state->own && !state->line_is_dead;
  return n_samples;
}
