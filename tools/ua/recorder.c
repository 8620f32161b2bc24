/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/recorder.h"

#include "gstecallgaps.h"

/* Audio that a stall has held up for this long is still put in its place. */
#define MAX_LAG_SAMPLES (10 * ECALL_SAMPLE_RATE)
/* A shorter step back is only rounding. */
#define MIN_STEP_SAMPLES (ECALL_SAMPLE_RATE / 20)
#define MAX_BUFFERED_SAMPLES (60 * ECALL_SAMPLE_RATE)

typedef struct {
  Recorder *recorder;
  GstEcallGaps *gaps;
  guint64 position;
  /* The audio from the recorder's position on. */
  GArray *samples;
} RecorderTrack;

struct Recorder {
  gboolean is_real_time;
  /* The lock guards the rest. @position counts the samples that were taken. */
  GMutex lock;
  guint64 position;
  RecorderTrack tracks[2];
};

static void
on_chunk (GstEcallChunk *chunk, gpointer user_data)
{
  RecorderTrack *track = user_data;
  const guint64 taken = track->recorder->position,
                counted = track->position + chunk->n_lost,
                stamped = chunk->stream_time / GST_ECALL_SAMPLE_TIME;
  const guint64 start =
      track->recorder->is_real_time && stamped + MIN_STEP_SAMPLES < counted
      ? stamped
      : counted;

  track->position =
      start + gst_buffer_get_size (chunk->buffer) / sizeof (gint16);
  if (track->position <= taken ||
      track->position > taken + MAX_BUFFERED_SAMPLES)
    return;

  const guint64 first = MAX (start, taken);

  g_array_set_size (track->samples, (guint) (track->position - taken));
  gst_buffer_extract (chunk->buffer, (first - start) * sizeof (gint16),
      &g_array_index (track->samples, gint16, first - taken),
      (track->position - first) * sizeof (gint16));
}

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RecorderTrack *track = user_data;
  /* The buffer is copied, since amrnbenc writes over its input. */
  g_autoptr (GstBuffer) copy = gst_buffer_copy_deep (info->data);
  GST_ECALL_LOCK_UNTIL_RETURN (&track->recorder->lock);

  gst_ecall_gaps_add_buffer (track->gaps, copy, sizeof (gint16),
      GST_BUFFER_PTS (copy), GST_BUFFER_PTS (copy));
  return GST_PAD_PROBE_OK;
}

Recorder *
recorder_new (GstPad *uplink, GstPad *downlink, gboolean is_real_time)
{
  Recorder *recorder = NEW (Recorder, .is_real_time = is_real_time);

  g_mutex_init (&recorder->lock);
  for (gsize i = 0; i < 2; i++) {
    RecorderTrack *track = &recorder->tracks[i];

    *track = (RecorderTrack){ recorder,
      gst_ecall_gaps_new (GST_CLOCK_TIME_NONE, on_chunk, track),
      .samples = g_array_new (FALSE, TRUE, sizeof (gint16)) };
    gst_pad_add_probe (i == 0 ? uplink : downlink, GST_PAD_PROBE_TYPE_BUFFER,
        on_buffer, track, NULL);
  }
  return recorder;
}

void
recorder_free (Recorder *recorder)
{
  for (gsize i = 0; i < 2; i++) {
    gst_ecall_gaps_free (recorder->tracks[i].gaps);
    g_array_unref (recorder->tracks[i].samples);
  }
  g_mutex_clear (&recorder->lock);
  g_free (recorder);
}

void
recorder_take (
    Recorder *recorder, Take take, StereoFunc func, gpointer user_data)
{
  RecorderTrack *tracks = recorder->tracks;
  gint16 *taken[2];

  g_mutex_lock (&recorder->lock);
  for (gsize i = 0; take == TAKE_ALL && i < 2; i++)
    gst_ecall_gaps_drain (tracks[i].gaps, FALSE);

  const guint most = MAX (tracks[0].samples->len, tracks[1].samples->len),
              least = MIN (tracks[0].samples->len, tracks[1].samples->len);
  const guint n_samples = take == TAKE_ALL ? most
      : take == TAKE_COMPLETE
      ? least
      : MAX (least + MAX_LAG_SAMPLES, most) - MAX_LAG_SAMPLES;

  for (gsize i = 0; i < 2; i++) {
    g_array_set_size (
        tracks[i].samples, MAX (tracks[i].samples->len, n_samples));
    taken[i] = g_memdup2 (tracks[i].samples->data, n_samples * sizeof (gint16));
    g_array_remove_range (tracks[i].samples, 0, n_samples);
  }
  recorder->position += n_samples;
  g_mutex_unlock (&recorder->lock);
  if (n_samples > 0)
    func (taken[0], taken[1], n_samples, user_data);
  g_free (taken[0]);
  g_free (taken[1]);
}
