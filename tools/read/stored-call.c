/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/stored-call.h"

#include "core/store-format.h"
#include "files/gstecalljsonreader.h"
#include "files/gstecallmsdfile.h"
#include "gstecallmessage.h"
#include "read/capture/signalling.h"
#include "read/capture/tcp-reassembly.h"
#include "read/wav.h"

#define MAX_LINE_BYTES 65536

gboolean
is_stored_call (const gchar *path)
{
  g_autofree gchar *manifest = g_build_filename (path, STORE_MANIFEST, NULL);

  return g_file_test (manifest, G_FILE_TEST_EXISTS);
}

static GPtrArray *
list_calls (const gchar *path)
{
  GPtrArray *calls = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);

  for (const gchar *name;
       folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree gchar *call = g_build_filename (path, name, NULL);

    if (is_stored_call (call))
      g_ptr_array_add (calls, g_steal_pointer (&call));
  }
  g_ptr_array_sort (calls, tool_compare_names);
  return calls;
}

GStrv
stored_calls_expand (gchar **paths)
{
  GPtrArray *all = g_ptr_array_new ();

  for (; *paths != NULL; paths++) {
    GPtrArray *calls = list_calls (*paths);

    if (calls->len == 0)
      g_ptr_array_add (calls, g_strdup (*paths));
    g_ptr_array_extend_and_steal (all, calls);
  }
  g_ptr_array_add (all, NULL);
  return (GStrv) g_ptr_array_free (all, FALSE);
}

static ByteStream *
open_part (const gchar *folder, const gchar *name, Recording *recording)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  g_autoptr (GError) error = NULL;
  ByteStream *stream = byte_stream_open (path, NULL, &error);

  if (stream == NULL)
    recording_note_unread (
        recording, NULL, "%s was not read: %s", name, error->message);
  return stream;
}

/* Returns NULL at the end of the stream, and for a NULL stream. */
static gchar *
read_line (ByteStream *stream)
{
  const guint8 *bytes;
  const gsize n_there =
      stream != NULL ? byte_stream_peek (stream, MAX_LINE_BYTES, &bytes) : 0;

  if (n_there == 0)
    return NULL;

  const guint8 *end = memchr (bytes, '\n', n_there);
  const gsize n_bytes = end != NULL ? (gsize) (end - bytes) + 1 : n_there;
  gchar *line = g_strndup ((const gchar *) bytes, n_bytes);

  byte_stream_read (stream, NULL, n_bytes);
  return line;
}

/* Unknown keys are allowed, since a later release may add some. */
static gboolean
close_reader (GstEcallFieldReader *reader, GError **error)
{
  g_hash_table_remove_all (reader->fields);
  return gst_ecall_field_reader_close (reader, error);
}

static gchar *
read_text (GstEcallFieldReader *reader, const gchar *key)
{
  const gchar *text = gst_ecall_field_reader_string (reader, key);

  return tool_printable (text != NULL ? text : "");
}

static gboolean
read_manifest (const gchar *folder, CallLog *call, GError **error)
{
  g_autofree gchar *path = g_build_filename (folder, STORE_MANIFEST, NULL);
  g_autoptr (GBytes) bytes = gst_ecall_file_read (path, MAX_LINE_BYTES, error);
  g_autofree gchar *json = bytes != NULL
      ? gst_ecall_json_from_text (
            g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes))
      : NULL;
  GstEcallFieldReader reader;

  if (json == NULL)
    return FALSE;
  gst_ecall_field_reader_open_json (&reader, json);
  if (g_strcmp0 (
          gst_ecall_field_reader_string (&reader, "format"), STORE_FORMAT) != 0)
    gst_ecall_field_reader_refuse (&reader, "format", "\"" STORE_FORMAT "\"");
  if (gst_ecall_field_reader_integer (&reader, "version", 1, G_MAXINT, 0) !=
      STORE_VERSION)
    gst_ecall_field_reader_refuse (
        &reader, "version", G_STRINGIFY (STORE_VERSION) " for this release");
  call->id = read_text (&reader, "call");
  call->title = read_text (&reader, "peer");
  return close_reader (&reader, error) ||
      gst_ecall_prefix_file_name (error, path);
}

static GstStructure *
read_msd_line (
    const gchar *line, const Recording *recording, const CallLog *call)
{
  GstEcallFieldReader reader;
  EcallEvent event = { .type = ECALL_EVENT_MSD };
  EcallBytes msd;

  gst_ecall_field_reader_open_json (&reader, line);

  g_autofree gchar *hex = read_text (&reader, "msd"),
                   *tables = read_text (&reader, "tables"),
                   *modulation = read_text (&reader, "modulation");
  const gint64 time = gst_ecall_field_reader_integer (
      &reader, "stream-time", 0, G_MAXINT64 / 2, 0);

  event.modulation = g_str_equal (modulation, "robust")
      ? ECALL_MODULATION_ROBUST
      : ECALL_MODULATION_FAST;
  event.redundancy_versions = (guint8) gst_ecall_field_reader_integer (
      &reader, "redundancy-versions", 0, G_MAXUINT8, 0);
  event.transfer_samples = (guint64) gst_ecall_field_reader_integer (
                               &reader, "transfer-time", 0, G_MAXINT64 / 2, 0) /
      GST_ECALL_SAMPLE_TIME;
  if (!close_reader (&reader, NULL) ||
      ecall_hex_parse (&msd, hex, strlen (hex), NULL) != ECALL_OK ||
      msd.n_bytes != ECALL_MSD_BYTES)
    return NULL;
  memcpy (event.msd, msd.bytes, ECALL_MSD_BYTES);

  GstStructure *fields = gst_ecall_message_from_event (&event,
      &(GstEcallOrigin){ call->id, "psap", FALSE, tables },
      (GstClockTime) time);

  gst_structure_set (fields, "file", G_TYPE_STRING, recording->name, "channel",
      G_TYPE_UINT, 1u, NULL);
  return fields;
}

static void
read_msds (const gchar *folder, Recording *recording, CallLog *call)
{
  g_autoptr (ByteStream) stream = open_part (folder, STORE_EVENTS, recording);

  for (gchar *line; (line = read_line (stream)) != NULL; g_free (line)) {
    if (strstr (line, "\"message\":\"ecall-msd\"") == NULL ||
        strstr (line, "\"transfer-time\"") == NULL)
      continue;

    GstStructure *message = read_msd_line (line, recording, call);

    if (message != NULL)
      call_log_add (call, event_new (message));
    else
      recording_note_unread (
          recording, call, "a line of " STORE_EVENTS " with an MSD is damaged");
  }
}

static gboolean
read_sip_message (ByteStream *stream, const gchar *heading, Dialogs *dialogs,
    Recording *recording)
{
  g_auto (GStrv) words = g_strsplit_set (heading, " \n", 5);
  guint64 time, n_bytes;
  const guint8 *bytes;

  if (g_strv_length (words) < 4 ||
      !g_ascii_string_to_unsigned (words[2], 10, 0, G_MAXINT64, &time, NULL) ||
      !g_ascii_string_to_unsigned (
          words[3], 10, 1, MAX_SIP_BYTES, &n_bytes, NULL) ||
      byte_stream_peek (stream, n_bytes, &bytes) < n_bytes)
    return FALSE;

  g_autoptr (GBytes) message = g_bytes_new (bytes, n_bytes);

  byte_stream_read (stream, NULL, n_bytes + 1);
  return signalling_read (dialogs, recording, message,
             &(CaptureClock){ TRUE, 0 }, time) != SIP_MALFORMED;
}

static void
read_sip (const gchar *folder, Recording *recording, CallLog *call)
{
  g_autoptr (ByteStream) stream = open_part (folder, STORE_SIP, recording);
  Dialogs *dialogs = dialogs_new (recording, call);
  gboolean whole = TRUE;

  for (gchar *line; whole && (line = read_line (stream)) != NULL; g_free (line))
    whole = read_sip_message (stream, line, dialogs, recording);
  if (!whole)
    recording_note_unread (recording, call, "%s",
        SIP_IS_BUILT ? STORE_SIP " is damaged or cut short"
                     : STORE_SIP " was not read: this build has no SIP");
  dialogs_free (dialogs);
}

static void
read_audio (const gchar *folder, Recording *recording, CallLog *call)
{
  g_autoptr (ByteStream) stream = open_part (folder, STORE_AUDIO, recording);
  g_autoptr (GError) error = NULL;
  const guint8 *bytes;

  /* A call that was refused has only the header. */
  if (stream == NULL ||
      byte_stream_peek (stream, WAV_HEADER_BYTES + 1, &bytes) ==
          WAV_HEADER_BYTES)
    return;
  if (!wav_read (stream, recording, &error))
    recording_note_unread (recording, call, STORE_AUDIO ": %s", error->message);
  recording_assign_channels (recording, call);
}

gboolean
stored_call_read (const gchar *path, Recording *recording, GError **error)
{
  CallLog *call = recording_add_call (recording);

  if (!read_manifest (path, call, error))
    return FALSE;
  read_msds (path, recording, call);
  read_sip (path, recording, call);
  read_audio (path, recording, call);
  return TRUE;
}
