/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallvoice.h"

static gboolean
state_after (const GstEcallVoice *voice, guint n_changes)
{
  return n_changes % 2 == 0 ? voice->muted_at_first : !voice->muted_at_first;
}

void
gst_ecall_voice_set_muted (
    GstEcallVoice *voice, gboolean muted, GstClockTime running_time)
{
  if (!GST_CLOCK_TIME_IS_VALID (running_time)) {
    voice->muted_at_first = muted;
    voice->n_changes = 0;
  } else if (muted != state_after (voice, voice->n_changes)) {
    if (voice->n_changes == G_N_ELEMENTS (voice->changes)) {
      voice->n_changes -= 2;
      memmove (voice->changes, voice->changes + 2,
          voice->n_changes * sizeof (GstClockTime));
    }
    voice->changes[voice->n_changes++] = running_time;
  }
}

gboolean
gst_ecall_voice_is_muted (const GstEcallVoice *voice, GstClockTime running_time,
    GstClockTime *next_change)
{
  guint n_passed = 0;

  while (
      n_passed < voice->n_changes && voice->changes[n_passed] <= running_time)
    n_passed++;
  *next_change = n_passed < voice->n_changes ? voice->changes[n_passed]
                                             : GST_CLOCK_TIME_NONE;
  return state_after (voice, n_passed);
}
