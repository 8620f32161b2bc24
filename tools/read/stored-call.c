/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/stored-call.h"

#include "core/store-format.h"
#include "read/capture/signalling.h"
#include "read/capture/tcp-reassembly.h"
#include "read/stored-log.h"
#include "read/wav.h"

#define MAX_LINE_BYTES 65536

static gboolean
has_part (const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);

  return g_file_test (path, G_FILE_TEST_EXISTS);
}

/* A call that has lost its manifest must not be passed over. */
gboolean
is_stored_call (const gchar *path)
{
  return has_part (path, STORE_MANIFEST) ||
      (has_part (path, STORE_EVENTS) && has_part (path, STORE_SIP));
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
read_events (
    const gchar *folder, Recording *recording, CallLog *call, gint64 n_written)
{
  g_autoptr (ByteStream) stream = open_part (folder, STORE_EVENTS, recording);
  guint n_lines = 0, n_events = 0, first_damaged = 0;

  for (gchar *line; (line = read_line (stream)) != NULL; g_free (line)) {
    GstStructure *message = NULL;

    n_lines++;
    n_events += *g_strstrip (line) != '\0';
    if (*line == '\0' ||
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
  else if (stream != NULL && n_events < n_written)
    recording_note_unread (recording, call,
        STORE_EVENTS " has %u lines, but %" G_GINT64_FORMAT " were written",
        n_events, n_written);
}

/* An earlier release wrote no such file, and neither does a program that is
 * killed. Only a call that is judged as it was live cannot do without it. */
static gboolean
read_ending (const gchar *folder, Recording *recording, CallLog *call,
    StoredCounts *counts, GError **error)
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
    return stored_log_read_ending (path, call, counts, error);
  if (exists && !stored_log_read_ending (path, call, counts, &fault))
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
read_sip (
    const gchar *folder, Recording *recording, CallLog *call, gint64 n_written)
{
  g_autoptr (ByteStream) stream = open_part (folder, STORE_SIP, recording);
  Dialogs *dialogs = dialogs_new (recording, call);
  gboolean whole = TRUE;
  guint n_messages = 0;

  for (gchar *line; whole && (line = read_line (stream)) != NULL;
       g_free (line)) {
    whole = read_sip_message (stream, line, dialogs, recording);
    n_messages++;
  }
  if (!whole)
    recording_note_unread (recording, call, "%s",
        SIP_IS_BUILT ? STORE_SIP " is damaged or cut short"
                     : STORE_SIP " was not read: this build has no SIP");
  else if (stream != NULL && n_messages < n_written)
    recording_note_unread (recording, call,
        STORE_SIP " has %u messages, but %" G_GINT64_FORMAT " were written",
        n_messages, n_written);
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

/* The verdicts of a call that is judged as it was live do not depend on its
 * audio, so a fault in that gives only a warning. */
static void
read_audio_for_plot (const gchar *folder, Recording *recording, CallLog *call)
{
  const gboolean has_unread = call->has_unread || recording->has_unread;

  recording->on_audio = NULL;
  read_audio (folder, recording, call);
  call->has_unread = recording->has_unread = has_unread;
}

gboolean
stored_call_read (const gchar *path, Recording *recording, GError **error)
{
  g_autofree gchar *manifest = g_build_filename (path, STORE_MANIFEST, NULL);
  CallLog *call = recording_add_call (recording);
  StoredCounts written = { 0, 0 };

  if (!stored_log_read_manifest (manifest, call, error))
    return FALSE;
  if (!recording->prefers_live_events)
    g_clear_pointer (&call->live_test, live_test_free);
  if (!read_ending (path, recording, call, &written, error))
    return FALSE;
  read_events (path, recording, call, written.n_events);
  read_sip (path, recording, call, written.n_sip_messages);
  if (call->live_test == NULL)
    read_audio (path, recording, call);
  else if (recording->is_plotted)
    read_audio_for_plot (path, recording, call);
  return TRUE;
}
