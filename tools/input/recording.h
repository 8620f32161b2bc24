/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads any recording as channels of the modem's audio. */
#ifndef RECORDING_H
#define RECORDING_H

#include "tool.h"

/* For headerless files. Giving any of it marks every file as one. */
typedef struct {
  gchar *format;
  gint rate, n_channels;
} RawOptions;

#define RAW_OPTIONS(options) \
  { "format", 0, 0, G_OPTION_ARG_STRING, &(options)->format, \
    "Headerless audio: s16le (default), s16be, u8, f32le, alaw, mulaw ...", \
    "FORMAT" }, \
      { "rate", 0, 0, G_OPTION_ARG_INT, &(options)->rate, \
        "Headerless audio: the sample rate (default 8000)", "HZ" }, \
  { \
    "channels", 0, 0, G_OPTION_ARG_INT, &(options)->n_channels, \
        "Headerless audio: the number of channels (default 1)", "N" \
  }

static inline gboolean
raw_options_given (const RawOptions *options)
{
  return options->format != NULL || options->rate != 0 ||
      options->n_channels != 0;
}

Status raw_options_check (const Command *command, const RawOptions *options);

/* @samples is NULL for audio that is missing. Channels count from 0, and first
 * appear in order. */
typedef void (*AudioFunc) (guint channel, const gint16 *samples,
    guint64 n_samples, gpointer user_data);

/* A receiver of the uplink or of the downlink, for g_free(). */
EcallReceiver *recording_receiver_new (gboolean uplink,
    const EcallProfile *profile, EcallEventFunc func, gpointer user_data);

/* Passes what an AudioFunc gets to a receiver. */
void recording_feed (
    EcallReceiver *receiver, const gint16 *samples, guint64 n_samples);

/* A file that breaks off after some audio gives a warning, and no error. With
 * @contents, @path is only its name. */
gboolean recording_read (const gchar *path, GBytes *contents,
    const RawOptions *raw, AudioFunc func, gpointer user_data, GError **error);

#endif
