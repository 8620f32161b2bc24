/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "report/call-folder.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

#include "core/store-format.h"
#include "report/json.h"
#include "report/wav-writer.h"

struct CallFolder {
  gchar *root, *path;
  gint directory, events, sip, audio;
  guint64 n_frames;
  guint n_msds, n_events, n_sip_messages;
  gboolean warned, log_failed, has_lost_event, audio_failed;
};

gboolean
call_folder_prepare (const gchar *root, GError **error)
{
  if (g_mkdir_with_parents (root, 0777) == 0 &&
      g_access (root, W_OK | X_OK) == 0)
    return TRUE;
  gst_ecall_refuse (error, "cannot store calls there: %s", g_strerror (errno));
  return gst_ecall_prefix_file_name (error, root);
}

static gboolean
check (CallFolder *folder, gboolean done)
{
  if (!done && !folder->warned)
    tool_warn ("%s: cannot write: %s", folder->path, g_strerror (errno));
  folder->warned |= !done;
  return done;
}

static gint
create (CallFolder *folder, const gchar *name)
{
  const gint file = openat (
      folder->directory, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

  check (folder, file >= 0);
  return file;
}

/* Writes all of the bytes or none, so that a full disk leaves no half record.
 */
static gboolean
append (CallFolder *folder, gint file, gconstpointer bytes, gsize n_bytes)
{
  const off_t start = lseek (file, 0, SEEK_END);
  gssize n_written;

  for (gsize n_done = 0; n_done < n_bytes; n_done += (gsize) n_written) {
    n_written = write (file, (const guint8 *) bytes + n_done, n_bytes - n_done);
    if (!check (folder, n_written > 0)) {
      check (folder, ftruncate (file, start) == 0);
      return FALSE;
    }
  }
  return TRUE;
}

/* The file gets its name only once it is complete. */
static gboolean
write_whole (
    CallFolder *folder, const gchar *name, gconstpointer bytes, gsize n_bytes)
{
  g_autofree gchar *temporary = g_strconcat (".", name, NULL);
  const gint file = create (folder, temporary);
  const gboolean written = file >= 0 && append (folder, file, bytes, n_bytes) &&
      check (folder,
          fsync (file) == 0 &&
              renameat (
                  folder->directory, temporary, folder->directory, name) == 0);

  if (file >= 0)
    close (file);
  if (!written)
    unlinkat (folder->directory, temporary, 0);
  return written;
}

static gboolean
write_json (CallFolder *folder, const gchar *name, const GstStructure *fields)
{
  g_autofree gchar *json = format_json (fields, FALSE);

  return write_whole (folder, name, json, strlen (json));
}

static void
add_test (GstStructure *manifest, const LiveTest *test)
{
  gst_structure_set (manifest, "judged", G_TYPE_BOOLEAN, TRUE, "lossy-line",
      G_TYPE_BOOLEAN, test->is_lossy, NULL);
  if (test->scenario != NULL)
    gst_structure_set (
        manifest, "scenario", G_TYPE_STRING, test->scenario, NULL);
  if (test->expected != NULL)
    gst_structure_set (manifest, "expect", G_TYPE_STRING, test->expected, NULL);
  if (test->round_trip_ms >= 0)
    gst_structure_set (
        manifest, "round-trip", G_TYPE_INT, test->round_trip_ms, NULL);
}

CallFolder *
call_folder_open (const gchar *root, const CallManifest *call)
{
  g_autofree gchar *day = g_date_time_format (call->began, "%Y%m%dT%H%M%SZ"),
                   *time = g_date_time_format_iso8601 (call->began);
  g_autoptr (GByteArray) header = g_byte_array_new ();
  CallFolder *folder = g_new0 (CallFolder, 1);

  /* The name has a random part, since several programs may share the root. */
  folder->root = g_strdup (root);
  folder->path = g_strdup_printf ("%s/%s-%06u-XXXXXX", root, day, call->number);
  folder->directory = g_mkdtemp_full (folder->path, 0777) != NULL
      ? open (folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)
      : -1;
  check (folder, folder->directory >= 0);
  folder->events = create (folder, STORE_EVENTS);
  folder->sip = create (folder, STORE_SIP);
  folder->audio = create (folder, STORE_AUDIO);
  wav_append_header (header, 0);
  folder->audio_failed =
      !append (folder, folder->audio, header->data, header->len);

  g_autoptr (GstStructure) manifest = gst_structure_new ("manifest", "call",
      G_TYPE_STRING, call->id, "peer", G_TYPE_STRING, call->peer, "side",
      G_TYPE_STRING, call->at_psap ? "psap" : "ivs", "format", G_TYPE_STRING,
      STORE_FORMAT, "version", G_TYPE_UINT, STORE_VERSION, "began",
      G_TYPE_STRING, time, NULL);

  if (call->test != NULL)
    add_test (manifest, call->test);
  folder->log_failed = !write_json (folder, STORE_MANIFEST, manifest);
  return folder;
}

static guint64
to_nanoseconds (gdouble seconds)
{
  return (guint64) llround (seconds * GST_SECOND);
}

/* A time that is NEVER is left out. */
static void
add_time (GstStructure *fields, const gchar *key, gdouble seconds)
{
  if (seconds != NEVER)
    gst_structure_set (
        fields, key, G_TYPE_UINT64, to_nanoseconds (seconds), NULL);
}

GstStructure *
call_folder_describe_ending (const CallLog *log)
{
  static const gchar *const names[N_ENDINGS] = STORE_ENDING_NAMES;
  const LiveRecord *live = &log->live;
  const GPtrArray *fragments = call_log_all (log, EVENT_FRAGMENT);
  g_autoptr (GString) times = g_string_new (NULL);
  GstStructure *fields = gst_structure_new ("ending", "ending", G_TYPE_STRING,
      names[live->ending], "reason", G_TYPE_STRING, live->end_reason, "far-rtp",
      G_TYPE_BOOLEAN, live->has_far_rtp, NULL);

  add_time (fields, "connected-at", live->connected_seconds);
  add_time (fields, "ended-at", live->end_seconds);
  add_time (fields, "audio-time", log->audio[UPLINK].end);
  add_time (fields, "rtp-stopped-at", live->rtp_stopped_at);
  add_time (fields, "stall-time", live->stall_seconds);
  add_time (fields, "stalled-at", live->stalled_at);
  add_time (fields, "held-at", live->held_at);
  for (guint i = 0; i < fragments->len; i++)
    g_string_append_printf (times, "%s%" G_GUINT64_FORMAT, i > 0 ? " " : "",
        to_nanoseconds (time_of (fragments->pdata[i])));
  gst_structure_set (fields, "fragments", G_TYPE_STRING, times->str, NULL);
  return fields;
}

void
call_folder_close (CallFolder *folder, const GstStructure *ending)
{
  const gint files[] = { folder->directory, folder->events, folder->sip,
    folder->audio };
  g_autoptr (GstStructure) fields = gst_structure_copy (ending);

  gst_structure_set (fields, "events", G_TYPE_UINT, folder->n_events,
      "sip-messages", G_TYPE_UINT, folder->n_sip_messages, NULL);
  /* Without this file, a call whose events are incomplete is not taken for a
   * whole one. */
  if (!folder->log_failed && !folder->has_lost_event)
    write_json (folder, STORE_ENDING, fields);
  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    if (files[i] >= 0)
      check (folder, close (files[i]) == 0);
  }
  g_free (folder->root);
  g_free (folder->path);
  g_free (folder);
}

gboolean
call_folder_add_message (CallFolder *folder, const GstStructure *message)
{
  g_autofree gchar *json = format_json (message, TRUE);
  const gboolean written = append (folder, folder->events, json, strlen (json));

  folder->n_events++;
  folder->has_lost_event |= !written;
  return written;
}

void
call_folder_add_sip (
    CallFolder *folder, gboolean sent, GstClockTime time, GBytes *message)
{
  g_autoptr (GString) record = g_string_new (NULL);

  g_string_printf (record, STORE_SIP_HEADING, sent ? "sent" : "received", time,
      g_bytes_get_size (message));
  g_string_append_len (record, g_bytes_get_data (message, NULL),
      (gssize) g_bytes_get_size (message));
  g_string_append_c (record, '\n');
  folder->n_sip_messages++;
  folder->log_failed |= !append (folder, folder->sip, record->str, record->len);
}

/* After a failure no more audio is written, since a hole would shift the rest.
 */
void
call_folder_add_audio (CallFolder *folder, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples)
{
  g_autoptr (GByteArray) frames = g_byte_array_new (),
                         header = g_byte_array_new ();

  wav_append_frames (frames, uplink, downlink, n_samples);
  folder->n_frames += n_samples;
  wav_append_header (header, folder->n_frames);
  folder->audio_failed = folder->audio_failed ||
      !append (folder, folder->audio, frames->data, frames->len) ||
      !check (folder,
          pwrite (folder->audio, header->data, header->len, 0) ==
              (gssize) header->len);
}

static gboolean
sync_root (const CallFolder *folder)
{
  const gint root = open (folder->root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  const gboolean synced = root >= 0 && fsync (root) == 0;

  if (root >= 0)
    close (root);
  return synced;
}

gboolean
call_folder_add_msd (CallFolder *folder, const GstStructure *message)
{
  g_autofree gchar *name = g_strdup_printf ("msd-%u.bin", ++folder->n_msds);
  const gchar *hex = gst_structure_get_string (message, "msd");
  EcallBytes msd;

  folder->log_failed |= !call_folder_add_message (folder, message);
  if (ecall_hex_parse (&msd, hex, strlen (hex), NULL) != ECALL_OK)
    msd.n_bytes = 0;
  return write_whole (folder, name, msd.bytes, msd.n_bytes) &&
      !folder->log_failed &&
      check (folder,
          fsync (folder->events) == 0 && fsync (folder->sip) == 0 &&
              fsync (folder->directory) == 0 && sync_root (folder));
}
