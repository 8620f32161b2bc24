/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallvoice.h"

#define MAX_CHANGES 64
#define PATIENCE_US (200 * G_TIME_SPAN_MILLISECOND)

struct _GstEcallVoice {
  /* Guards all below. */
  GMutex lock;
  GCond advanced;
  /* The state flips at each change. */
  gboolean muted_at_first;
  GstClockTime changes[MAX_CHANGES];
  guint n_changes;
  GstClockTime known_until, stuck_at;
};

GstEcallVoice *
gst_ecall_voice_new (void)
{
  GstEcallVoice *voice = g_new0 (GstEcallVoice, 1);

  g_mutex_init (&voice->lock);
  g_cond_init (&voice->advanced);
  voice->known_until = voice->stuck_at = GST_CLOCK_TIME_NONE;
  return voice;
}

void
gst_ecall_voice_free (GstEcallVoice *voice)
{
  g_cond_clear (&voice->advanced);
  g_mutex_clear (&voice->lock);
  g_free (voice);
}

static gboolean
state_after (const GstEcallVoice *voice, guint n_changes)
{
  return n_changes % 2 == 0 ? voice->muted_at_first : !voice->muted_at_first;
}

void
gst_ecall_voice_set_muted (
    GstEcallVoice *voice, gboolean muted, GstClockTime running_time)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&voice->lock);

  if (!GST_CLOCK_TIME_IS_VALID (running_time)) {
    voice->muted_at_first = muted;
    voice->n_changes = 0;
  } else if (muted != state_after (voice, voice->n_changes)) {
    if (voice->n_changes == MAX_CHANGES) {
      voice->n_changes -= 2;
      memmove (voice->changes, voice->changes + 2,
          voice->n_changes * sizeof (GstClockTime));
    }
    voice->changes[voice->n_changes++] = running_time;
  }
}

void
gst_ecall_voice_set_known (GstEcallVoice *voice, GstClockTime known_until)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&voice->lock);

  voice->known_until = known_until;
  voice->stuck_at = GST_CLOCK_TIME_NONE;
  g_cond_broadcast (&voice->advanced);
}

void
gst_ecall_voice_wait (GstEcallVoice *voice, GstClockTime running_time)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&voice->lock);

  /* The source may itself be waiting for this thread, or be paused. */
  while (GST_CLOCK_TIME_IS_VALID (running_time) &&
      voice->known_until <= running_time &&
      voice->known_until != voice->stuck_at) {
    const GstClockTime known_before = voice->known_until;

    if (!g_cond_wait_until (&voice->advanced, &voice->lock,
            g_get_monotonic_time () + PATIENCE_US))
      voice->stuck_at = known_before;
  }
}

gboolean
gst_ecall_voice_is_muted (
    GstEcallVoice *voice, GstClockTime running_time, GstClockTime *next_change)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&voice->lock);
  guint n_passed = 0;

  while (
      n_passed < voice->n_changes && voice->changes[n_passed] <= running_time)
    n_passed++;
  *next_change = n_passed < voice->n_changes ? voice->changes[n_passed]
                                             : GST_CLOCK_TIME_NONE;
  return state_after (voice, n_passed);
}
