/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a call log knows of one channel of audio, which is not the samples
 * themselves. */
#ifndef CORE_AUDIO_CHANNEL_H
#define CORE_AUDIO_CHANNEL_H

#include "core/util.h"

#define ENVELOPE_COLUMNS 2048

/* The lowest and highest sample in each column of a plot. Columns get wider as
 * audio is added, so audio of any length takes the same memory. */
typedef struct {
  guint64 n_samples;
  /* A column holds 2^@shift samples. */
  guint shift;
  gint16 low[ENVELOPE_COLUMNS], high[ENVELOPE_COLUMNS];
} Envelope;

typedef struct {
  /* Its place among all the channels of the input, counted from 0. */
  guint number;
  /* In a capture this gives its addresses and codecs. Otherwise it is NULL. */
  gchar *description;
  /* These count from its first audio on. @n_samples includes the lost ones. */
  guint64 n_samples, n_lost;
  /* If another channel has the same signal and is reported in its place, this
   * is that channel's number, counted from 1. */
  guint copy_of;
  /* NULL unless the channel is to be plotted. */
  Envelope *envelope;
} AudioChannel;

/* Channels are reference-counted, with g_rc_box_acquire(). */
AudioChannel *audio_channel_new (guint number, gboolean is_plotted);
void audio_channel_unref (gpointer channel);

/* @samples is NULL for audio that is missing. */
void audio_channel_add (
    AudioChannel *channel, const gint16 *samples, guint64 n_samples);

#endif
