/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "read/byte-stream.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <sys/stat.h>
#include <unistd.h>

#define BLOCK_BYTES 65536
#define GZIP_MAGIC "\x1F\x8B\x08"
#define MAX_GZIP_LAYERS 4

struct ByteStream {
  /* More bytes come from a file, or from a stream of gzip data. */
  gint fd;
  ByteStream *packed;

  GConverter *inflater;
  GByteArray *buffer;
  gsize buffer_offset;
  gboolean plain, ended;
  gchar *fault;
};

static gsize
fill_from_file (ByteStream *stream, guint8 *block)
{
  gssize n_read;

  do {
    n_read = read (stream->fd, block, BLOCK_BYTES);
  } while (n_read < 0 && errno == EINTR);
  if (n_read < 0)
    stream->fault = g_strdup (g_strerror (errno));
  stream->ended = n_read <= 0;
  return (gsize) MAX (n_read, 0);
}

/* Another gzip member may follow, or zeros that pad the file to a whole block.
 */
static void
end_gzip_member (ByteStream *stream)
{
  const guint8 *next;

  g_converter_reset (stream->inflater);
  while (byte_stream_peek (stream->packed, 1, &next) == 1 && *next == 0)
    byte_stream_read (stream->packed, NULL, 1);
  stream->ended = !byte_stream_has (stream->packed, 0, GZIP_MAGIC);
  if (stream->ended && byte_stream_peek (stream->packed, 1, &next) == 1)
    stream->fault = g_strdup ("something else follows the gzip data");
}

static gsize
fill_from_gzip (ByteStream *stream, guint8 *block)
{
  g_autoptr (GError) error = NULL;
  const guint8 *packed;
  /* The input goes in small pieces, since an error loses all the output of its
   * piece. */
  const gsize n_packed = byte_stream_peek (stream->packed, 256, &packed);
  gsize n_used = 0, n_made = 0;
  const GConverterResult result =
      g_converter_convert (stream->inflater, packed, n_packed, block,
          BLOCK_BYTES, G_CONVERTER_NO_FLAGS, &n_used, &n_made, &error);

  byte_stream_read (stream->packed, NULL, n_used);
  if (result == G_CONVERTER_FINISHED) {
    end_gzip_member (stream);
  } else if (result == G_CONVERTER_ERROR) {
    stream->ended = TRUE;
    stream->fault = g_strdup (n_packed == 0 ? "the gzip data is cut short"
                                            : "the gzip data is damaged");
  }
  return n_made;
}

gsize
byte_stream_peek (ByteStream *stream, gsize n_bytes, const guint8 **bytes)
{
  GByteArray *buffer = stream->buffer;

  while (buffer->len - stream->buffer_offset < n_bytes && !stream->ended) {
    g_byte_array_remove_range (buffer, 0, (guint) stream->buffer_offset);
    stream->buffer_offset = 0;

    const guint n_held = buffer->len;
    guint8 *block =
        g_byte_array_set_size (buffer, n_held + BLOCK_BYTES)->data + n_held;
    const gsize n_new = stream->packed != NULL ? fill_from_gzip (stream, block)
                                               : fill_from_file (stream, block);

    g_byte_array_set_size (buffer, n_held + (guint) n_new);
  }
  *bytes = buffer->data + stream->buffer_offset;
  return MIN (n_bytes, buffer->len - stream->buffer_offset);
}

gsize
byte_stream_read (ByteStream *stream, gpointer bytes, gsize n_bytes)
{
  const guint8 *next;
  gsize n_done = 0, n_taken;

  while ((n_taken = byte_stream_peek (
              stream, MIN (n_bytes - n_done, BLOCK_BYTES), &next)) > 0) {
    if (bytes != NULL)
      memcpy ((guint8 *) bytes + n_done, next, n_taken);
    stream->buffer_offset += n_taken;
    n_done += n_taken;
  }
  return n_done;
}

gboolean
byte_stream_has (ByteStream *stream, gsize offset, const gchar *magic)
{
  const gsize end = offset + strlen (magic);
  const guint8 *bytes;

  return byte_stream_peek (stream, end, &bytes) == end &&
      memcmp (bytes + offset, magic, end - offset) == 0;
}

static ByteStream *
byte_stream_new (ByteStream fields)
{
  fields.buffer = g_byte_array_sized_new (BLOCK_BYTES);
  return g_memdup2 (&fields, sizeof fields);
}

ByteStream *
byte_stream_open (const gchar *path, GBytes *contents, GError **error)
{
  const gboolean is_stdin = g_str_equal (path, "-");
  const gint fd = contents != NULL ? -1
      : is_stdin                   ? dup (STDIN_FILENO)
                                   : open (path, O_RDONLY | O_CLOEXEC);
  struct stat status;

  if (contents == NULL && fd < 0) {
    gst_ecall_refuse (error, "%s", g_strerror (errno));
    return NULL;
  }

  ByteStream *stream =
      byte_stream_new ((ByteStream){ fd, .ended = contents != NULL,
          .plain = contents != NULL ||
              (!is_stdin && fstat (fd, &status) == 0 &&
                  S_ISREG (status.st_mode)) });

  if (contents != NULL)
    g_byte_array_append (stream->buffer, g_bytes_get_data (contents, NULL),
        (guint) g_bytes_get_size (contents));
  for (gint i = 0;
       i < MAX_GZIP_LAYERS && byte_stream_has (stream, 0, GZIP_MAGIC); i++)
    stream = byte_stream_new ((ByteStream){ -1, .packed = stream,
        .inflater = G_CONVERTER (
            g_zlib_decompressor_new (G_ZLIB_COMPRESSOR_FORMAT_GZIP)) });
  return stream;
}

void
byte_stream_free (ByteStream *stream)
{
  if (stream->fd >= 0)
    close (stream->fd);
  g_clear_pointer (&stream->packed, byte_stream_free);
  g_clear_object (&stream->inflater);
  g_byte_array_unref (stream->buffer);
  g_free (stream->fault);
  g_free (stream);
}

const gchar *
byte_stream_error (const ByteStream *stream)
{
  const gchar *deeper =
      stream->packed != NULL ? byte_stream_error (stream->packed) : NULL;

  return deeper != NULL ? deeper : stream->fault;
}

gboolean
byte_stream_can_reopen (const ByteStream *stream)
{
  return stream->plain;
}
