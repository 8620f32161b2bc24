/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/sound-probe.h"

#include <gst/check/gstcheck.h>
#include <math.h>

#include "bins/gstecalldownmix.h"

#define TIMEOUT_US (60 * G_TIME_SPAN_SECOND)
#define SILENT_RMS 30
/* A sine wave of a tenth of full scale has an RMS of 2317. */
#define LEAST_SPEECH_RMS 1000
/* In a frame of speech, the sine wave has at least this fraction of the
 * power. */
#define LEAST_SPEECH_SHARE 0.97

struct SoundProbe {
  GstEcallDownmix downmix;
  gint16 frame[ECALL_FRAME_SAMPLES];
  gsize n_samples;

  GMutex lock;
  GCond counted;
  guint counts[N_SOUNDS], runs[N_SOUNDS];
};

static Sound
classify (const gint16 frame[ECALL_FRAME_SAMPLES])
{
  gdouble power = 0, real = 0, imaginary = 0;

  for (gint i = 0; i < ECALL_FRAME_SAMPLES; i++) {
    const gdouble phase = 2 * G_PI * SPEECH_HZ * i / ECALL_SAMPLE_RATE;

    power += (gdouble) frame[i] * frame[i] / ECALL_FRAME_SAMPLES;
    real += frame[i] * cos (phase) / ECALL_FRAME_SAMPLES;
    imaginary += frame[i] * sin (phase) / ECALL_FRAME_SAMPLES;
  }
  if (sqrt (power) < SILENT_RMS)
    return SOUND_SILENCE;
  return sqrt (power) > LEAST_SPEECH_RMS &&
          2 * (real * real + imaginary * imaginary) > LEAST_SPEECH_SHARE * power
      ? SOUND_SPEECH
      : SOUND_OTHER;
}

static void
count_frame (SoundProbe *probe)
{
  const Sound sound = classify (probe->frame);
  GST_ECALL_LOCK_UNTIL_RETURN (&probe->lock);

  probe->counts[sound]++;
  for (Sound each = 0; each < N_SOUNDS; each++)
    probe->runs[each] = each == sound ? probe->runs[each] + 1 : 0;
  g_cond_signal (&probe->counted);
}

static GstPadProbeReturn
measure (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  SoundProbe *probe = user_data;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  /* A pad that is being stopped has forgotten its caps. */
  if (caps == NULL)
    return GST_PAD_PROBE_OK;
  gst_ecall_downmix_set_input (&probe->downmix, caps);

  g_autoptr (GstBuffer) mono = gst_ecall_downmix_convert (
      &probe->downmix, info->data, ECALL_SAMPLE_RATE);

  for (gsize offset = 0; offset < gst_buffer_get_size (mono);
       offset += sizeof (gint16)) {
    gst_buffer_extract (
        mono, offset, &probe->frame[probe->n_samples], sizeof (gint16));
    probe->n_samples = (probe->n_samples + 1) % ECALL_FRAME_SAMPLES;
    if (probe->n_samples == 0)
      count_frame (probe);
  }
  return GST_PAD_PROBE_OK;
}

static void
sound_probe_free (gpointer data)
{
  SoundProbe *probe = data;

  gst_ecall_downmix_reset (&probe->downmix);
  g_mutex_clear (&probe->lock);
  g_cond_clear (&probe->counted);
  g_free (probe);
}

SoundProbe *
sound_probe_new (GstPad *pad)
{
  SoundProbe *probe = g_new0 (SoundProbe, 1);

  g_mutex_init (&probe->lock);
  g_cond_init (&probe->counted);
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER, measure, probe, sound_probe_free);
  return probe;
}

guint
sound_probe_count (SoundProbe *probe, Sound sound)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&probe->lock);

  return probe->counts[sound];
}

void
sound_probe_wait_for (SoundProbe *probe, Sound sound, guint n_frames)
{
  const gint64 deadline = g_get_monotonic_time () + TIMEOUT_US;
  gboolean in_time = TRUE;

  g_mutex_lock (&probe->lock);
  probe->runs[sound] = 0;
  while (probe->runs[sound] < n_frames && in_time)
    in_time = g_cond_wait_until (&probe->counted, &probe->lock, deadline);
  g_mutex_unlock (&probe->lock);
  fail_unless (in_time, "sound %d did not come", sound);
}
