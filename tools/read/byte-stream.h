/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bytes of a file, a pipe or memory, read once, and with gzip undone. */
#ifndef READ_BYTE_STREAM_H
#define READ_BYTE_STREAM_H

#include "core/util.h"

typedef struct Source Source;

/* "-" is standard input. With @contents, @path is not looked at. */
Source *source_open (const gchar *path, GBytes *contents, GError **error);
void source_free (Source *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Source, source_free)

/* These give fewer than @n_bytes only at the end. What was peeked at is valid
 * until the next call. NULL @bytes are skipped. */
gsize source_peek (Source *source, gsize n_bytes, const guint8 **bytes);
gsize source_read (Source *source, gpointer bytes, gsize n_bytes);

/* Whether these bytes are at @offset of what is yet to be read. */
gboolean source_has (Source *source, gsize offset, const gchar *magic);

/* Why the bytes ended before their time, or NULL. */
const gchar *source_fault (const Source *source);

/* Whether the path or the contents can be read again for the same bytes. */
gboolean source_is_plain (const Source *source);

/* GStreamer's macros for these make misaligned loads. */
static inline guint16
read_be16 (const guint8 *bytes)
{
  return (guint16) (bytes[0] << 8 | bytes[1]);
}

static inline guint32
read_be32 (const guint8 *bytes)
{
  return (guint32) read_be16 (bytes) << 16 | read_be16 (bytes + 2);
}

static inline guint32
read_le32 (const guint8 *bytes)
{
  return GUINT32_SWAP_LE_BE (read_be32 (bytes));
}

#endif
