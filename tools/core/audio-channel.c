/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/audio-channel.h"

/* A column starts as 4 ms. */
#define FIRST_SHIFT 5
#define MAX_COLUMNS (1u << 18)

AudioChannel *
audio_channel_new (guint number, gboolean is_plotted)
{
  AudioChannel channel = { .number = number };

  if (is_plotted)
    channel.envelope = NEW (Envelope, .shift = FIRST_SHIFT,
        .columns = g_array_new (FALSE, TRUE, sizeof (SampleRange)));
  return g_rc_box_dup (sizeof channel, &channel);
}

static void
audio_channel_clear (gpointer data)
{
  AudioChannel *channel = data;

  if (channel->envelope != NULL)
    g_array_unref (channel->envelope->columns);
  g_free (channel->envelope);
  g_free (channel->description);
}

void
audio_channel_unref (gpointer channel)
{
  g_rc_box_release_full (channel, audio_channel_clear);
}

static SampleRange
join_ranges (SampleRange a, SampleRange b)
{
  return (SampleRange){ MIN (a.low, b.low), MAX (a.high, b.high) };
}

static SampleRange *
column_at (const Envelope *envelope, guint64 index)
{
  return &g_array_index (envelope->columns, SampleRange, index);
}

static guint64
column_of (const Envelope *envelope, guint64 position)
{
  return (position - envelope->start) >> envelope->shift;
}

static void
merge_column_pairs (Envelope *envelope)
{
  const guint n_pairs = (envelope->columns->len + 1) / 2;

  g_array_set_size (envelope->columns, 2 * n_pairs);
  for (guint64 i = 0; i < n_pairs; i++)
    *column_at (envelope, i) = join_ranges (
        *column_at (envelope, 2 * i), *column_at (envelope, 2 * i + 1));
  g_array_set_size (envelope->columns, n_pairs);
  envelope->shift++;
}

/* The samples begin at @position. */
static void
add_to_envelope (Envelope *envelope, guint64 position, const gint16 *samples,
    guint64 n_samples)
{
  const guint64 end = position + n_samples;

  if (envelope->columns->len == 0)
    envelope->start = position;
  while (column_of (envelope, end) >= MAX_COLUMNS)
    merge_column_pairs (envelope);
  g_array_set_size (envelope->columns, (guint) column_of (envelope, end) + 1);
  for (guint64 i = 0; i < n_samples; i++) {
    SampleRange *column =
        column_at (envelope, column_of (envelope, position + i));

    *column = join_ranges (*column, (SampleRange){ samples[i], samples[i] });
  }
}

void
audio_channel_add (
    AudioChannel *channel, const gint16 *samples, guint64 n_samples)
{
  if (samples == NULL && channel->n_samples == 0) {
    channel->start += n_samples;
    return;
  }
  if (samples == NULL)
    channel->n_lost += n_samples;
  else if (channel->envelope != NULL)
    add_to_envelope (channel->envelope, channel->start + channel->n_samples,
        samples, n_samples);
  channel->n_samples += n_samples;
}

SampleRange
envelope_range (const Envelope *envelope, guint64 start, guint64 end)
{
  SampleRange range = { 0, 0 };

  if (end <= envelope->start)
    return range;
  for (guint64 i = column_of (envelope, MAX (start, envelope->start));
       i <= column_of (envelope, end - 1) && i < envelope->columns->len; i++)
    range = join_ranges (range, *column_at (envelope, i));
  return range;
}

gdouble
audio_channels_end (const GPtrArray *channels)
{
  guint64 end = 0;

  for (guint i = 0; i < channels->len; i++) {
    const AudioChannel *channel = channels->pdata[i];

    end = MAX (end, channel->start + channel->n_samples);
  }
  return (gdouble) end / ECALL_SAMPLE_RATE;
}
