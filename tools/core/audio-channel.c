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

static void
widen_columns (Envelope *envelope, guint64 n_samples)
{
  for (; n_samples >> envelope->shift >= ENVELOPE_COLUMNS; envelope->shift++) {
    for (gsize i = 0; i < ENVELOPE_COLUMNS; i++) {
      const gboolean used = i < ENVELOPE_COLUMNS / 2;

      envelope->low[i] =
          (gint16) (used ? MIN (envelope->low[2 * i], envelope->low[2 * i + 1])
                         : 0);
      envelope->high[i] = (gint16) (used
              ? MAX (envelope->high[2 * i], envelope->high[2 * i + 1])
              : 0);
    }
  }
}

static void
envelope_add (Envelope *envelope, const gint16 *samples, guint64 n_samples)
{
  widen_columns (envelope, envelope->n_samples + n_samples);
  for (guint64 i = 0; samples != NULL && i < n_samples; i++) {
    const guint64 column = (envelope->n_samples + i) >> envelope->shift;

    envelope->low[column] = MIN (envelope->low[column], samples[i]);
    envelope->high[column] = MAX (envelope->high[column], samples[i]);
  }
  envelope->n_samples += n_samples;
}

void
audio_channel_add (
    AudioChannel *channel, const gint16 *samples, guint64 n_samples)
{
  if (samples != NULL || channel->n_samples > 0) {
    channel->n_samples += n_samples;
    channel->n_lost += samples == NULL ? n_samples : 0;
  }
  if (channel->envelope != NULL)
    envelope_add (channel->envelope, samples, n_samples);
}
