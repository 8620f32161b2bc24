/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/meter.h"

#include <gst/check/gstcheck.h>
#include <math.h>

#include "bins/gstecalldownmix.h"

#define TIMEOUT_US (60 * G_TIME_SPAN_SECOND)
#define SILENT_RMS 30
/* A sine wave of a tenth of full scale has an RMS of 2317. */
#define LEAST_SPEECH_RMS 1000
/* Of the frame's power. */
#define LEAST_SPEECH_SHARE 0.97

struct Meter {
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
count_frame (Meter *meter)
{
  const Sound sound = classify (meter->frame);
  GST_ECALL_LOCK_UNTIL_RETURN (&meter->lock);

  meter->counts[sound]++;
  for (Sound each = 0; each < N_SOUNDS; each++)
    meter->runs[each] = each == sound ? meter->runs[each] + 1 : 0;
  g_cond_signal (&meter->counted);
}

static GstPadProbeReturn
measure (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Meter *meter = user_data;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  /* A pad that is being stopped has forgotten its caps. */
  if (caps == NULL)
    return GST_PAD_PROBE_OK;
  gst_ecall_downmix_set_input (&meter->downmix, caps);

  g_autoptr (GstBuffer) mono = gst_ecall_downmix_convert (
      &meter->downmix, info->data, ECALL_SAMPLE_RATE);

  for (gsize offset = 0; offset < gst_buffer_get_size (mono);
       offset += sizeof (gint16)) {
    gst_buffer_extract (
        mono, offset, &meter->frame[meter->n_samples], sizeof (gint16));
    meter->n_samples = (meter->n_samples + 1) % ECALL_FRAME_SAMPLES;
    if (meter->n_samples == 0)
      count_frame (meter);
  }
  return GST_PAD_PROBE_OK;
}

static void
meter_free (gpointer data)
{
  Meter *meter = data;

  gst_ecall_downmix_reset (&meter->downmix);
  g_mutex_clear (&meter->lock);
  g_cond_clear (&meter->counted);
  g_free (meter);
}

Meter *
meter_new (GstPad *pad)
{
  Meter *meter = g_new0 (Meter, 1);

  g_mutex_init (&meter->lock);
  g_cond_init (&meter->counted);
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER, measure, meter, meter_free);
  return meter;
}

guint
meter_count (Meter *meter, Sound sound)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&meter->lock);

  return meter->counts[sound];
}

void
meter_wait_for (Meter *meter, Sound sound, guint n_frames)
{
  const gint64 deadline = g_get_monotonic_time () + TIMEOUT_US;
  gboolean in_time = TRUE;

  g_mutex_lock (&meter->lock);
  meter->runs[sound] = 0;
  while (meter->runs[sound] < n_frames && in_time)
    in_time = g_cond_wait_until (&meter->counted, &meter->lock, deadline);
  g_mutex_unlock (&meter->lock);
  fail_unless (in_time, "sound %d did not come", sound);
}
