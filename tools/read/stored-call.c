/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/stored-call.h"

#include "core/store-format.h"
#include "read/capture/signalling.h"
#include "read/capture/tcp-reassembly.h"
#include "read/stored-log.h"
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

/* Where the audio is demodulated, only the MSDs that were received are taken.
 */
static void
add_event (Recording *recording, CallLog *call, GstStructure *message)
{
  if (call->live_test != NULL) {
    call_log_add (call, event_new (message));
  } else if (gst_structure_has_field (message, "transfer-time")) {
    gst_structure_set (message, "file", G_TYPE_STRING, recording->name,
        "channel", G_TYPE_UINT, 1u, NULL);
    call_log_add (call, event_new (message));
  } else {
    gst_structure_free (message);
  }
}

static void
read_events (const gchar *folder, Recording *recording, CallLog *call)
{
  g_autoptr (ByteStream) stream = open_part (folder, STORE_EVENTS, recording);
  guint n_lines = 0, first_damaged = 0;
  gboolean has_last_line = FALSE;

  for (gchar *line; (line = read_line (stream)) != NULL; g_free (line)) {
    GstStructure *message = NULL;

    n_lines++;
    has_last_line |= strstr (line, "\"ended\"") != NULL &&
        strstr (line, "\"ecall-call\"") != NULL;
    if (*g_strstrip (line) == '\0' ||
        (call->live_test == NULL && strstr (line, "\"ecall-msd\"") == NULL))
      continue;
    if (!stored_log_read_event (line, &message) && first_damaged == 0)
      first_damaged = n_lines;
    if (message != NULL)
      add_event (recording, call, message);
  }
  if (first_damaged > 0)
    recording_note_unread (recording, call,
        "line %u of " STORE_EVENTS " is damaged", first_damaged);
  else if (stream != NULL && call->live_test != NULL && !has_last_line)
    recording_note_unread (
        recording, call, STORE_EVENTS " stops before the call's end");
}

/* An earlier release wrote no such file, and neither does a program that is
 * killed. Only a call that is judged as it was live cannot do without it. */
static gboolean
read_ending (
    const gchar *folder, Recording *recording, CallLog *call, GError **error)
{
  g_autofree gchar *path = g_build_filename (folder, STORE_ENDING, NULL);
  const gboolean exists = g_file_test (path, G_FILE_TEST_EXISTS);
  g_autoptr (GError) fault = NULL;

  if (call->live_test != NULL && !exists) {
    gst_ecall_refuse (error,
        "the call was not stored to its end, since it has no " STORE_ENDING);
    return gst_ecall_prefix_file_name (error, folder);
  }
  if (call->live_test != NULL)
    return stored_log_read_ending (path, call, error);
  if (exists && !stored_log_read_ending (path, call, &fault))
    recording_note_unread (recording, call, "%s", fault->message);
  return TRUE;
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
  return signalling_read (dialogs, recording, message, NULL,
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
  g_autofree gchar *manifest = g_build_filename (path, STORE_MANIFEST, NULL);
  CallLog *call = recording_add_call (recording);

  if (!stored_log_read_manifest (manifest, call, error))
    return FALSE;
  if (!recording->prefers_live_events)
    g_clear_pointer (&call->live_test, live_test_free);
  if (!read_ending (path, recording, call, error))
    return FALSE;
  read_events (path, recording, call);
  read_sip (path, recording, call);
  if (call->live_test != NULL)
    recording->on_audio = NULL;
  if (call->live_test == NULL || recording->is_plotted)
    read_audio (path, recording, call);
  return TRUE;
}
