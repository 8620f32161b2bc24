/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/recorder.h"

#include "gstecallgaps.h"

#define MAX_LAG_SAMPLES (2 * ECALL_SAMPLE_RATE)
#define MAX_LEAD_SAMPLES (60 * ECALL_SAMPLE_RATE)

typedef struct {
  Recorder *recorder;
  GstEcallGaps *gaps;
  guint64 position;
  /* From the recorder's position on. */
  GArray *samples;
} Lane;

struct Recorder {
  GMutex lock;
  guint64 position;
  Lane lanes[2];
};

static void
on_chunk (GstEcallChunk *chunk, gpointer user_data)
{
  Lane *lane = user_data;
  const guint64 taken = lane->recorder->position,
                start = lane->position + chunk->n_lost;

  lane->position =
      start + gst_buffer_get_size (chunk->buffer) / sizeof (gint16);
  if (lane->position <= taken || lane->position > taken + MAX_LEAD_SAMPLES)
    return;

  const guint64 first = MAX (start, taken);

  g_array_set_size (lane->samples, (guint) (lane->position - taken));
  gst_buffer_extract (chunk->buffer, (first - start) * sizeof (gint16),
      &g_array_index (lane->samples, gint16, first - taken),
      (lane->position - first) * sizeof (gint16));
}

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Lane *lane = user_data;
  /* amrnbenc writes over its input. */
  g_autoptr (GstBuffer) copy = gst_buffer_copy_deep (info->data);

  g_mutex_lock (&lane->recorder->lock);
  gst_ecall_gaps_add_buffer (lane->gaps, copy, sizeof (gint16),
      GST_BUFFER_PTS (copy), GST_CLOCK_TIME_NONE);
  g_mutex_unlock (&lane->recorder->lock);
  return GST_PAD_PROBE_OK;
}

Recorder *
recorder_new (GstPad *uplink, GstPad *downlink)
{
  Recorder *recorder = g_new0 (Recorder, 1);

  g_mutex_init (&recorder->lock);
  for (gsize i = 0; i < 2; i++) {
    Lane *lane = &recorder->lanes[i];

    *lane = (Lane){ recorder,
      gst_ecall_gaps_new (GST_CLOCK_TIME_NONE, on_chunk, lane),
      .samples = g_array_new (FALSE, TRUE, sizeof (gint16)) };
    gst_pad_add_probe (i == 0 ? uplink : downlink, GST_PAD_PROBE_TYPE_BUFFER,
        on_buffer, lane, NULL);
  }
  return recorder;
}

void
recorder_free (Recorder *recorder)
{
  for (gsize i = 0; i < 2; i++) {
    gst_ecall_gaps_free (recorder->lanes[i].gaps);
    g_array_unref (recorder->lanes[i].samples);
  }
  g_mutex_clear (&recorder->lock);
  g_free (recorder);
}

void
recorder_take (
    Recorder *recorder, Take take, StereoFunc func, gpointer user_data)
{
  Lane *lanes = recorder->lanes;
  gint16 *taken[2];

  g_mutex_lock (&recorder->lock);
  for (gsize i = 0; take == TAKE_ALL && i < 2; i++)
    gst_ecall_gaps_drain (lanes[i].gaps, FALSE);

  const guint most = MAX (lanes[0].samples->len, lanes[1].samples->len),
              least = MIN (lanes[0].samples->len, lanes[1].samples->len);
  const guint n_samples = take == TAKE_ALL ? most
      : take == TAKE_COMPLETE
      ? least
      : MAX (least + MAX_LAG_SAMPLES, most) - MAX_LAG_SAMPLES;

  for (gsize i = 0; i < 2; i++) {
    g_array_set_size (lanes[i].samples, MAX (lanes[i].samples->len, n_samples));
    taken[i] = g_memdup2 (lanes[i].samples->data, n_samples * sizeof (gint16));
    g_array_remove_range (lanes[i].samples, 0, n_samples);
  }
  recorder->position += n_samples;
  g_mutex_unlock (&recorder->lock);
  if (n_samples > 0)
    func (taken[0], taken[1], n_samples, user_data);
  g_free (taken[0]);
  g_free (taken[1]);
}
