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

struct Source {
  /* The bytes come from one of these three. */
  gint fd;
  GBytes *contents;
  Source *packed;

  GConverter *inflater;
  gsize contents_offset;
  GByteArray *buffer;
  gsize buffer_offset;
  gboolean plain, ended;
  gchar *fault;
};

static gsize
fill_from_file (Source *source, guint8 *block)
{
  gssize n_read;

  do {
    n_read = read (source->fd, block, BLOCK_BYTES);
  } while (n_read < 0 && errno == EINTR);
  if (n_read < 0)
    source->fault = g_strdup (g_strerror (errno));
  source->ended = n_read <= 0;
  return (gsize) MAX (n_read, 0);
}

static gsize
fill_from_contents (Source *source, guint8 *block)
{
  gsize n_all;
  const guint8 *all = g_bytes_get_data (source->contents, &n_all);
  const gsize n_taken = MIN (n_all - source->contents_offset, BLOCK_BYTES);

  source->ended = n_taken == 0;
  if (n_taken > 0)
    memcpy (block, all + source->contents_offset, n_taken);
  source->contents_offset += n_taken;
  return n_taken;
}

/* Another member may follow, or the zeros that fill a tape's block. */
static void
end_gzip_member (Source *source)
{
  const guint8 *next;

  g_converter_reset (source->inflater);
  while (source_peek (source->packed, 1, &next) == 1 && *next == 0)
    source_read (source->packed, NULL, 1);
  source->ended = !source_has (source->packed, 0, GZIP_MAGIC);
  if (source->ended && source_peek (source->packed, 1, &next) == 1)
    source->fault = g_strdup ("something else follows the gzip data");
}

static gsize
fill_from_gzip (Source *source, guint8 *block)
{
  g_autoptr (GError) error = NULL;
  const guint8 *packed;
  /* Small, since what a damaged stretch had given already is lost with it. */
  const gsize n_packed = source_peek (source->packed, 256, &packed);
  gsize n_used = 0, n_made = 0;
  const GConverterResult result =
      g_converter_convert (source->inflater, packed, n_packed, block,
          BLOCK_BYTES, G_CONVERTER_NO_FLAGS, &n_used, &n_made, &error);

  source_read (source->packed, NULL, n_used);
  if (result == G_CONVERTER_FINISHED) {
    end_gzip_member (source);
  } else if (result == G_CONVERTER_ERROR) {
    source->ended = TRUE;
    source->fault = g_strdup (n_packed == 0 ? "the gzip data is cut short"
                                            : "the gzip data is damaged");
  }
  return n_made;
}

gsize
source_peek (Source *source, gsize n_bytes, const guint8 **bytes)
{
  GByteArray *buffer = source->buffer;

  while (buffer->len - source->buffer_offset < n_bytes && !source->ended) {
    g_byte_array_remove_range (buffer, 0, (guint) source->buffer_offset);
    source->buffer_offset = 0;

    const guint n_held = buffer->len;
    guint8 *block =
        g_byte_array_set_size (buffer, n_held + BLOCK_BYTES)->data + n_held;
    const gsize n_new = source->packed != NULL ? fill_from_gzip (source, block)
        : source->contents != NULL ? fill_from_contents (source, block)
                                   : fill_from_file (source, block);

    g_byte_array_set_size (buffer, n_held + (guint) n_new);
  }
  *bytes = buffer->data + source->buffer_offset;
  return MIN (n_bytes, buffer->len - source->buffer_offset);
}

gsize
source_read (Source *source, gpointer bytes, gsize n_bytes)
{
  const guint8 *next;
  gsize n_done = 0, n_taken;

  while ((n_taken = source_peek (
              source, MIN (n_bytes - n_done, BLOCK_BYTES), &next)) > 0) {
    if (bytes != NULL)
      memcpy ((guint8 *) bytes + n_done, next, n_taken);
    source->buffer_offset += n_taken;
    n_done += n_taken;
  }
  return n_done;
}

gboolean
source_has (Source *source, gsize offset, const gchar *magic)
{
  const gsize end = offset + strlen (magic);
  const guint8 *bytes;

  return source_peek (source, end, &bytes) == end &&
      memcmp (bytes + offset, magic, end - offset) == 0;
}

static Source *
source_new (Source fields)
{
  fields.buffer = g_byte_array_sized_new (BLOCK_BYTES);
  return g_memdup2 (&fields, sizeof fields);
}

Source *
source_open (const gchar *path, GBytes *contents, GError **error)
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

  Source *source = source_new ((Source){ fd, contents,
      .plain = contents != NULL ||
          (!is_stdin && fstat (fd, &status) == 0 &&
              S_ISREG (status.st_mode)) });

  for (gint i = 0; i < MAX_GZIP_LAYERS && source_has (source, 0, GZIP_MAGIC);
       i++)
    source = source_new ((Source){ -1, .packed = source,
        .inflater = G_CONVERTER (
            g_zlib_decompressor_new (G_ZLIB_COMPRESSOR_FORMAT_GZIP)) });
  return source;
}

void
source_free (Source *source)
{
  if (source->fd >= 0)
    close (source->fd);
  g_clear_pointer (&source->packed, source_free);
  g_clear_object (&source->inflater);
  g_byte_array_unref (source->buffer);
  g_free (source->fault);
  g_free (source);
}

const gchar *
source_fault (const Source *source)
{
  const gchar *deeper =
      source->packed != NULL ? source_fault (source->packed) : NULL;

  return deeper != NULL ? deeper : source->fault;
}

gboolean
source_is_plain (const Source *source)
{
  return source->plain;
}
