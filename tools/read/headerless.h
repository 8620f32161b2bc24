/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Audio with no header, whose format is in the options or in the file's suffix.
 */
#ifndef READ_HEADERLESS_H
#define READ_HEADERLESS_H

#include "read/byte-stream.h"
#include "read/recording.h"

/* Giving any of it marks every file as headerless. */
typedef struct {
  gchar *format;
  gint rate, n_channels;
} RawOptions;

#define RAW_OPTIONS(options) \
  { "format", 0, 0, G_OPTION_ARG_STRING, &(options)->format, \
    "Headerless audio: s16le (default), s16be, u8, f32le, alaw, mulaw, gsm, " \
    "g722, g729 ...", \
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

/* Whether the suffix, before any .gz, is that of a headerless format. */
gboolean headerless_has_suffix (const gchar *path);

gboolean headerless_read (ByteStream *stream, const gchar *path,
    const RawOptions *options, Recording *recording, GError **error);

#endif
