/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads audio that has no header. Its format comes from the options or from the
 * file's suffix. */
#ifndef READ_HEADERLESS_H
#define READ_HEADERLESS_H

#include "read/byte-stream.h"
#include "read/recording.h"

/* If any of these is given, every file is taken as headerless. */
typedef struct {
  gchar *format;
  gint rate, n_channels;
} RawOptions;

static inline gboolean
raw_options_given (const RawOptions *options)
{
  return options->format != NULL || options->rate != 0 ||
      options->n_channels != 0;
}

gboolean raw_options_check (const RawOptions *options, GError **error);

/* Whether the suffix, before any .gz, is that of a headerless format. */
gboolean headerless_has_suffix (const gchar *path);

gboolean headerless_read (ByteStream *stream, const gchar *path,
    const RawOptions *options, Recording *recording, GError **error);

#endif
