/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/audio-channel.h"

AudioChannel *
audio_channel_new (guint number, gboolean is_plotted)
{
  AudioChannel channel = { number,
    .envelope = is_plotted ? g_new0 (Envelope, 1) : NULL };

  return g_rc_box_dup (sizeof channel, &channel);
}

static void
audio_channel_clear (gpointer channel)
{
  g_free (((AudioChannel *) channel)->description);
  g_free (((AudioChannel *) channel)->envelope);
}

void
audio_channel_unref (gpointer channel)
{
  g_rc_box_release_full (channel, audio_channel_clear);
}

/* Merges pairs of columns until @n_samples fit. */
static void
widen_columns (Envelope *envelope, guint64 n_samples)
{
  const gsize half = ENVELOPE_COLUMNS / 2;
  gint16 *low = envelope->low, *high = envelope->high;

  for (; n_samples >> envelope->shift >= ENVELOPE_COLUMNS; envelope->shift++) {
    for (gsize i = 0; i < half; i++) {
      low[i] = MIN (low[2 * i], low[2 * i + 1]);
      high[i] = MAX (high[2 * i], high[2 * i + 1]);
    }
    memset (low + half, 0, half * sizeof *low);
    memset (high + half, 0, half * sizeof *high);
  }
}

void
audio_channel_add (
    AudioChannel *channel, const gint16 *samples, guint64 n_samples)
{
  Envelope *envelope = channel->envelope;

  if (samples != NULL || channel->n_samples > 0) {
    channel->n_samples += n_samples;
    channel->n_lost += samples == NULL ? n_samples : 0;
  }
  if (envelope == NULL)
    return;
  widen_columns (envelope, envelope->n_samples + n_samples);
  for (guint64 i = 0; samples != NULL && i < n_samples; i++) {
    const guint64 column = (envelope->n_samples + i) >> envelope->shift;

    envelope->low[column] = MIN (envelope->low[column], samples[i]);
    envelope->high[column] = MAX (envelope->high[column], samples[i]);
  }
  envelope->n_samples += n_samples;
}
