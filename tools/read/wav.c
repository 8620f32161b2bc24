/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/wav.h"

#include "read/file-decoder.h"

#define RIFF_HEADER_BYTES 12
#define CHUNK_HEADER_BYTES 8
#define MAX_FORMAT_BYTES 4096
/* A writer that cannot seek declares this length or more, to mean that the
 * audio lasts to the end. */
#define ENDLESS_BYTES 0x7FFF0000u

typedef struct {
  ByteStream *stream;
  /* wavparse gets a header of ours, which has the format and no lengths. */
  GByteArray *header;
  /* These are the data chunk's declared length, and how much of the RIFF
   * chunk's is left where the audio starts. */
  guint64 n_declared, n_in_riff;
  guint64 n_read;
} WavReader;

static gboolean
read_header (WavReader *reader, GError **error)
{
  guint8 chunk[RIFF_HEADER_BYTES], format[MAX_FORMAT_BYTES];
  guint64 offset = byte_stream_read (reader->stream, chunk, RIFF_HEADER_BYTES);
  const guint64 riff_end = read_le32 (chunk + 4) + (guint64) CHUNK_HEADER_BYTES;

  g_byte_array_append (reader->header,
      (const guint8 *) "RIFF\xFF\xFF\xFF\xFFWAVE", RIFF_HEADER_BYTES);
  while (byte_stream_read (reader->stream, chunk, CHUNK_HEADER_BYTES) ==
      CHUNK_HEADER_BYTES) {
    const gsize n_bytes = GST_ROUND_UP_2 ((gsize) read_le32 (chunk + 4));
    const gboolean is_format = memcmp (chunk, "fmt ", 4) == 0 &&
        n_bytes <= sizeof format && reader->header->len == RIFF_HEADER_BYTES;

    offset += CHUNK_HEADER_BYTES;
    if (memcmp (chunk, "data", 4) == 0) {
      reader->n_declared = read_le32 (chunk + 4);
      reader->n_in_riff = MAX (riff_end, offset) - offset;
      g_byte_array_append (reader->header,
          (const guint8 *) "data\xFF\xFF\xFF\xFF", CHUNK_HEADER_BYTES);
      return TRUE;
    }
    if (byte_stream_read (reader->stream, is_format ? format : NULL, n_bytes) <
        n_bytes)
      break;
    offset += n_bytes;
    if (is_format)
      g_byte_array_append (
          g_byte_array_append (reader->header, chunk, CHUNK_HEADER_BYTES),
          format, (guint) n_bytes);
  }
  return gst_ecall_refuse (
      error, "no audio could be read: the WAV file ends before its data chunk");
}

/* Whether another chunk starts at @offset. Audio can look like a chunk's name,
 * so the chunk must also fit into the file's declared length, or be a known
 * kind of tag. */
static gboolean
has_chunk_at (WavReader *reader, gsize offset)
{
  const guint8 *bytes;
  const gsize n_bytes =
      byte_stream_peek (reader->stream, offset + CHUNK_HEADER_BYTES, &bytes);

  if (n_bytes < offset + CHUNK_HEADER_BYTES)
    return TRUE;
  bytes += offset;
  if (memcmp (bytes, "LIST", 4) == 0 || memcmp (bytes, "TAG", 3) == 0 ||
      g_ascii_strncasecmp ((const gchar *) bytes, "ID3", 3) == 0)
    return TRUE;
  for (gsize i = 0; i < 4; i++) {
    if (!g_ascii_isprint (bytes[i]))
      return FALSE;
  }
  return reader->n_in_riff < ENDLESS_BYTES + reader->n_read &&
      reader->n_read + offset + CHUNK_HEADER_BYTES + read_le32 (bytes + 4) <=
      reader->n_in_riff;
}

static gsize
read_bytes (gpointer data, gpointer bytes, gsize n_bytes)
{
  WavReader *reader = data;
  const guint n_header = reader->header->len;

  if (n_header > 0) {
    memcpy (bytes, reader->header->data, n_header);
    g_byte_array_set_size (reader->header, 0);
    return n_header;
  }
  if (reader->n_read < reader->n_declared)
    n_bytes = (gsize) MIN (n_bytes, reader->n_declared - reader->n_read);
  else if (reader->n_read == reader->n_declared &&
      (has_chunk_at (reader, 0) || has_chunk_at (reader, reader->n_read % 2)))
    return 0;
  n_bytes = byte_stream_read (reader->stream, bytes, n_bytes);
  reader->n_read += n_bytes;
  return n_bytes;
}

gboolean
wav_read (ByteStream *stream, Recording *recording, GError **error)
{
  g_autoptr (GByteArray) header = g_byte_array_new ();
  WavReader reader = { stream, .header = header };

  if (!read_header (&reader, error) ||
      !file_decoder_run (file_decoder_source_new (read_bytes, &reader),
          "wavparse ignore-length=true", recording, error))
    return FALSE;
  if (reader.n_read != reader.n_declared && reader.n_declared > 0 &&
      reader.n_declared < ENDLESS_BYTES)
    tool_warn ("%s: the WAV header gives %" G_GUINT64_FORMAT
               " bytes of audio, but %" G_GUINT64_FORMAT " were there to read",
        recording->name, reader.n_declared, reader.n_read);
  return TRUE;
}
