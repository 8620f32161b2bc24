/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a call log knows of one channel of audio, which is not the samples
 * themselves. */
#ifndef CORE_AUDIO_CHANNEL_H
#define CORE_AUDIO_CHANNEL_H

#include "core/util.h"

typedef struct {
  gint16 low, high;
} SampleRange;

/* The lowest and highest sample in each column of a plot. The columns of very
 * long audio get wider, so that they take a megabyte at most. */
typedef struct {
  /* The first column begins at the channel's first audio. */
  guint64 start;
  /* A column holds 2^@shift samples. */
  guint shift;
  /* An array of SampleRange. */
  GArray *columns;
} Envelope;

/* Returns the range of the samples from @start to before @end, to the nearest
 * whole columns. */
SampleRange envelope_range (
    const Envelope *envelope, guint64 start, guint64 end);

typedef struct {
  /* Its place among all the channels of the input, counted from 0. */
  guint number;
  /* In a capture this gives its addresses and codecs. Otherwise it is NULL. */
  gchar *description;
  /* The number of samples in the input before its first audio. */
  guint64 start;
  /* These count from its first audio on. @n_samples includes the lost ones. */
  guint64 n_samples, n_lost;
  /* If another channel has the same signal and is reported in its place, this
   * is that channel's number, counted from 1. */
  guint copy_of;
  /* The same for a channel of which this one has an echo. */
  guint echo_of;
  /* NULL unless the channel is to be plotted. */
  Envelope *envelope;
} AudioChannel;

/* Channels are reference-counted, with g_rc_box_acquire(). */
AudioChannel *audio_channel_new (guint number, gboolean is_plotted);
void audio_channel_unref (gpointer channel);

/* Returns the time in the input at which the last of the AudioChannels ends, or
 * 0. */
gdouble audio_channels_end (const GPtrArray *channels);

/* @samples is NULL for audio that is missing. */
void audio_channel_add (
    AudioChannel *channel, const gint16 *samples, guint64 n_samples);

#endif
