/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a file, a pipe or memory once from start to end, and decompresses gzip.
 */
#ifndef READ_BYTE_STREAM_H
#define READ_BYTE_STREAM_H

#include "core/util.h"

typedef struct ByteStream ByteStream;

/* The path "-" is standard input. If @contents is given, it is read in place of
 * @path. */
ByteStream *byte_stream_open (
    const gchar *path, GBytes *contents, GError **error);
void byte_stream_free (ByteStream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ByteStream, byte_stream_free)

/* These return fewer than @n_bytes only at the end. Peeked bytes are valid
 * until the next call. Reading into NULL skips the bytes. */
gsize byte_stream_peek (
    ByteStream *stream, gsize n_bytes, const guint8 **bytes);
gsize byte_stream_read (ByteStream *stream, gpointer bytes, gsize n_bytes);

/* Whether these bytes are at @offset of what is yet to be read. */
gboolean byte_stream_has (ByteStream *stream, gsize offset, const gchar *magic);

/* Returns why the stream ended early, or NULL. */
const gchar *byte_stream_error (const ByteStream *stream);

/* Whether the path or the contents can be read again for the same bytes. */
gboolean byte_stream_can_reopen (const ByteStream *stream);

#endif
