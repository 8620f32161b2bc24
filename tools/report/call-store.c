/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "report/call-store.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

#include "core/store-format.h"
#include "report/json.h"
#include "report/wav-writer.h"

struct CallStore {
  gchar *root, *path;
  gint folder, events, sip, audio;
  guint64 n_frames;
  guint n_msds;
  gboolean warned, log_failed, audio_failed;
};

gboolean
call_store_prepare (const gchar *root, GError **error)
{
  if (g_mkdir_with_parents (root, 0777) == 0 &&
      g_access (root, W_OK | X_OK) == 0)
    return TRUE;
  gst_ecall_refuse (error, "cannot store calls there: %s", g_strerror (errno));
  return gst_ecall_prefix_file_name (error, root);
}

static gboolean
check (CallStore *store, gboolean done)
{
  if (!done && !store->warned)
    tool_warn ("%s: cannot write: %s", store->path, g_strerror (errno));
  store->warned |= !done;
  return done;
}

static gint
create (CallStore *store, const gchar *name)
{
  const gint file = openat (
      store->folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

  check (store, file >= 0);
  return file;
}

/* Writes all of the bytes or none, so that a full disk leaves no half record.
 */
static gboolean
append (CallStore *store, gint file, gconstpointer bytes, gsize n_bytes)
{
  const off_t start = lseek (file, 0, SEEK_END);
  gssize n_written;

  for (gsize n_done = 0; n_done < n_bytes; n_done += (gsize) n_written) {
    n_written = write (file, (const guint8 *) bytes + n_done, n_bytes - n_done);
    if (!check (store, n_written > 0)) {
      check (store, ftruncate (file, start) == 0);
      return FALSE;
    }
  }
  return TRUE;
}

/* The file gets its name only once it is complete. */
static gboolean
write_whole (
    CallStore *store, const gchar *name, gconstpointer bytes, gsize n_bytes)
{
  g_autofree gchar *temporary = g_strconcat (".", name, NULL);
  const gint file = create (store, temporary);
  const gboolean written = file >= 0 && append (store, file, bytes, n_bytes) &&
      check (store,
          fsync (file) == 0 &&
              renameat (store->folder, temporary, store->folder, name) == 0);

  if (file >= 0)
    close (file);
  if (!written)
    unlinkat (store->folder, temporary, 0);
  return written;
}

CallStore *
call_store_open (
    const gchar *root, guint number, const CallLog *log, gboolean at_psap)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_utc ();
  g_autofree gchar *day = g_date_time_format (now, "%Y%m%dT%H%M%SZ"),
                   *time = g_date_time_format_iso8601 (now);
  g_autoptr (GByteArray) header = g_byte_array_new ();
  CallStore *store = g_new0 (CallStore, 1);

  /* The name has a random part, since several programs may share the root. */
  store->root = g_strdup (root);
  store->path = g_strdup_printf ("%s/%s-%06u-XXXXXX", root, day, number);
  store->folder = g_mkdtemp_full (store->path, 0777) != NULL
      ? open (store->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)
      : -1;
  check (store, store->folder >= 0);
  store->events = create (store, STORE_EVENTS);
  store->sip = create (store, STORE_SIP);
  store->audio = create (store, STORE_AUDIO);
  wav_append_header (header, 0);
  store->audio_failed =
      !append (store, store->audio, header->data, header->len);

  g_autoptr (GstStructure) manifest = gst_structure_new ("manifest", "call",
      G_TYPE_STRING, log->id, "peer", G_TYPE_STRING, log->title, "side",
      G_TYPE_STRING, at_psap ? "psap" : "ivs", "format", G_TYPE_STRING,
      STORE_FORMAT, "version", G_TYPE_UINT, STORE_VERSION, "began",
      G_TYPE_STRING, time, NULL);
  g_autofree gchar *json = format_json (manifest, FALSE);

  store->log_failed = !write_whole (store, STORE_MANIFEST, json, strlen (json));
  return store;
}

void
call_store_close (CallStore *store)
{
  const gint files[] = { store->folder, store->events, store->sip,
    store->audio };

  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    if (files[i] >= 0)
      check (store, close (files[i]) == 0);
  }
  g_free (store->root);
  g_free (store->path);
  g_free (store);
}

gboolean
call_store_add_message (CallStore *store, const GstStructure *message)
{
  g_autofree gchar *json = format_json (message, TRUE);

  return append (store, store->events, json, strlen (json));
}

void
call_store_add_sip (
    CallStore *store, gboolean sent, GstClockTime time, GBytes *message)
{
  g_autoptr (GString) record = g_string_new (NULL);

  g_string_printf (record, STORE_SIP_HEADING, sent ? "sent" : "received", time,
      g_bytes_get_size (message));
  g_string_append_len (record, g_bytes_get_data (message, NULL),
      (gssize) g_bytes_get_size (message));
  g_string_append_c (record, '\n');
  store->log_failed |= !append (store, store->sip, record->str, record->len);
}

/* After a failure no more audio is written, since a hole would shift the rest.
 */
void
call_store_add_audio (CallStore *store, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples)
{
  g_autoptr (GByteArray) frames = g_byte_array_new (),
                         header = g_byte_array_new ();

  wav_append_frames (frames, uplink, downlink, n_samples);
  store->n_frames += n_samples;
  wav_append_header (header, store->n_frames);
  store->audio_failed = store->audio_failed ||
      !append (store, store->audio, frames->data, frames->len) ||
      !check (store,
          pwrite (store->audio, header->data, header->len, 0) ==
              (gssize) header->len);
}

static gboolean
sync_root (const CallStore *store)
{
  const gint root = open (store->root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  const gboolean synced = root >= 0 && fsync (root) == 0;

  if (root >= 0)
    close (root);
  return synced;
}

gboolean
call_store_add_msd (CallStore *store, const Event *event)
{
  g_autofree gchar *name = g_strdup_printf ("msd-%u.bin", ++store->n_msds);
  EcallBytes msd;

  store->log_failed |= !call_store_add_message (store, event->message);
  if (ecall_hex_parse (&msd, event->msd_hex, strlen (event->msd_hex), NULL) !=
      ECALL_OK)
    msd.n_bytes = 0;
  return write_whole (store, name, msd.bytes, msd.n_bytes) &&
      !store->log_failed &&
      check (store,
          fsync (store->events) == 0 && fsync (store->sip) == 0 &&
              fsync (store->folder) == 0 && sync_root (store));
}
