/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/input.h"

#include <gio/gio.h>
#include <gst/base/gsttypefindhelper.h>

#include "read/capture/capture.h"
#include "read/file-decoder.h"
#include "read/stored-call.h"
#include "read/wav.h"

#define TYPE_BYTES 65536
#define MAX_SPOOLED_GB 4

static const gchar *
find_unpacker (ByteStream *stream)
{
  static const gchar *const packers[][2] = { { "\xFD"
                                               "7zXZ",
                                                 "xz" },
    { "\x28\xB5\x2F\xFD", "zstd" }, { "\x04\x22\x4D\x18", "lz4" },
    { "BZh91AY", "bzip2" }, { "PK\x03\x04", "zip" } };

  for (gsize i = 0; i < G_N_ELEMENTS (packers); i++) {
    if (byte_stream_has (stream, 0, packers[i][0]))
      return packers[i][1];
  }
  return NULL;
}

static gboolean
decode_stream (GInputStream *gio_stream, Recording *recording, GError **error)
{
  GstElement *element = gst_element_factory_make ("giostreamsrc", NULL);

  if (element != NULL)
    g_object_set (element, "stream", gio_stream, NULL);
  return file_decoder_run (element, NULL, recording, error);
}

/* Containers such as MP4 cannot be read without seeking. */
static gboolean
decode_spooled (ByteStream *stream, Recording *recording, GError **error)
{
  const guint8 *bytes;
  gsize n_bytes = byte_stream_peek (stream, TYPE_BYTES, &bytes);
  g_autoptr (GstCaps) type =
      gst_type_find_helper_for_data (NULL, bytes, n_bytes, NULL);
  g_autoptr (GFileIOStream) spool = NULL;
  guint64 n_spooled = 0;

  if (type == NULL)
    return gst_ecall_refuse (error,
        "no audio could be read: the type is unknown. For headerless audio, "
        "give --format.");

  g_autoptr (GFile) file = g_file_new_tmp (NULL, &spool, error);

  if (file == NULL)
    return FALSE;
  g_file_delete (file, NULL, NULL);
  for (; n_bytes > 0; n_bytes = byte_stream_peek (stream, TYPE_BYTES, &bytes)) {
    if (n_spooled >> 30 >= MAX_SPOOLED_GB)
      return gst_ecall_refuse (error,
          "the limit for this type from a pipe or gzip is %d GB; give it as a "
          "plain file",
          MAX_SPOOLED_GB);
    if (!g_output_stream_write_all (
            g_io_stream_get_output_stream (G_IO_STREAM (spool)), bytes, n_bytes,
            NULL, NULL, error)) {
      g_prefix_error (error, "cannot keep a copy in %s: ", g_get_tmp_dir ());
      return FALSE;
    }
    n_spooled += byte_stream_read (stream, NULL, n_bytes);
  }
  return g_seekable_seek (G_SEEKABLE (spool), 0, G_SEEK_SET, NULL, error) &&
      decode_stream (
          g_io_stream_get_input_stream (G_IO_STREAM (spool)), recording, error);
}

static gboolean
decode_container (ByteStream *stream, const gchar *path, GBytes *contents,
    Recording *recording, GError **error)
{
  if (find_unpacker (stream) != NULL)
    return gst_ecall_refuse (error,
        "it is packed with %s, and only gzip is read; unpack it, into a pipe "
        "if you like",
        find_unpacker (stream));
  if (!byte_stream_can_reopen (stream))
    return decode_spooled (stream, recording, error);
  if (contents != NULL) {
    g_autoptr (GInputStream) gio_stream =
        g_memory_input_stream_new_from_bytes (contents);

    return decode_stream (gio_stream, recording, error);
  }

  GstElement *element = gst_element_factory_make ("filesrc", NULL);

  g_object_set (element, "location", path, NULL);
  return file_decoder_run (element, NULL, recording, error);
}

static gboolean
read_stream (ByteStream *stream, const gchar *path, GBytes *contents,
    const RawOptions *raw, Recording *recording, GError **error)
{
  const guint8 *first;

  if (byte_stream_peek (stream, 1, &first) == 0)
    return gst_ecall_refuse (error, "%s",
        byte_stream_error (stream) != NULL ? byte_stream_error (stream)
                                           : "the file is empty");
  if (byte_stream_peek (stream, 4, &first) == 4 &&
      capture_has_magic (read_le32 (first)))
    return capture_read (stream, recording, error);

  const gboolean read = wav_has_magic (stream)
      ? wav_read (stream, recording, error)
      : raw_options_given (raw) || headerless_has_suffix (path)
      ? headerless_read (stream, path, raw, recording, error)
      : decode_container (stream, path, contents, recording, error);

  recording_assign_channels (recording, recording_add_call (recording));
  if (byte_stream_error (stream) != NULL)
    recording_note_unread (
        recording, NULL, "the file breaks off: %s", byte_stream_error (stream));
  return read;
}

gboolean
input_read (const gchar *path, GBytes *contents, const RawOptions *raw,
    Recording *recording, GError **error)
{
  if (contents == NULL && is_stored_call (path))
    return stored_call_read (path, recording, error);
  if (contents == NULL && g_file_test (path, G_FILE_TEST_IS_DIR)) {
    gst_ecall_refuse (
        error, "the folder is no stored call, and has none in it");
    return gst_ecall_prefix_file_name (error, path);
  }

  g_autoptr (ByteStream) stream = byte_stream_open (path, contents, error);

  return (stream != NULL &&
             read_stream (stream, path, contents, raw, recording, error)) ||
      gst_ecall_prefix_file_name (error, path);
}
