/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/stored-log.h"

#include "core/store-format.h"
#include "files/gstecalljsonreader.h"
#include "files/gstecallmsdfields.h"
#include "files/gstecallmsdfile.h"

#define MAX_MANIFEST_BYTES 65536
/* This holds the sync fragments of a day. */
#define MAX_ENDING_BYTES (4 << 20)
#define MAX_TIME (G_MAXINT64 / 2)

typedef GstEcallFieldReader Reader;

/* The fields of the modem's messages, apart from an MSD's own. */
static const struct {
  const gchar *key;
  GType type;
} modem_fields[] = { { "call", G_TYPE_STRING }, { "side", G_TYPE_STRING },
  { "direction", G_TYPE_STRING }, { "stream-time", G_TYPE_UINT64 },
  { "value", G_TYPE_UINT }, { "reliable", G_TYPE_BOOLEAN },
  { "inverted", G_TYPE_BOOLEAN }, { "modulation", G_TYPE_STRING },
  { "reason", G_TYPE_STRING }, { "msd", G_TYPE_STRING },
  { "tables", G_TYPE_STRING }, { "redundancy-versions", G_TYPE_UINT },
  { "transfer-time", G_TYPE_UINT64 }, { "tables-suspect", G_TYPE_BOOLEAN },
  { "muted", G_TYPE_BOOLEAN }, { "result", G_TYPE_STRING },
  { "muted-time", G_TYPE_UINT64 }, { "timer", G_TYPE_STRING } };

static gboolean
open_file (Reader *reader, const gchar *path, gsize max_bytes, GError **error)
{
  g_autoptr (GBytes) bytes = gst_ecall_file_read (path, max_bytes, error);

  if (bytes == NULL)
    return FALSE;

  g_autofree gchar *json = gst_ecall_json_from_text (
      g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));

  gst_ecall_field_reader_open_json (reader, json);
  return TRUE;
}

/* Unknown keys are allowed, since a later release may add some. */
static gboolean
close_reader (Reader *reader, GError **error)
{
  g_hash_table_remove_all (reader->fields);
  return gst_ecall_field_reader_close (reader, error);
}

static gchar *
read_text (Reader *reader, const gchar *key)
{
  const gchar *text = gst_ecall_field_reader_string (reader, key);

  return tool_printable (text != NULL ? text : "");
}

static LiveTest *
read_test (Reader *reader)
{
  const gchar *scenario = gst_ecall_field_reader_string (reader, "scenario"),
              *side = gst_ecall_field_reader_string (reader, "side");
  const gboolean at_psap = g_strcmp0 (side, "psap") == 0;

  if (!gst_ecall_field_reader_boolean (reader, "judged", FALSE))
    return NULL;
  if (!at_psap && g_strcmp0 (side, "ivs") != 0)
    gst_ecall_field_reader_refuse (reader, "side", "\"psap\" or \"ivs\"");
  return NEW (LiveTest, at_psap,
      scenario != NULL ? tool_printable (scenario) : NULL,
      g_strdup (gst_ecall_field_reader_string (reader, "expect")),
      (gint) gst_ecall_field_reader_integer (
          reader, "round-trip", 0, MAX_GIVEN_ROUND_TRIP_MS, -1),
      gst_ecall_field_reader_boolean (reader, "lossy-line", FALSE));
}

gboolean
stored_log_read_manifest (const gchar *path, CallLog *call, GError **error)
{
  Reader reader;

  if (!open_file (&reader, path, MAX_MANIFEST_BYTES, error))
    return FALSE;
  if (g_strcmp0 (
          gst_ecall_field_reader_string (&reader, "format"), STORE_FORMAT) != 0)
    gst_ecall_field_reader_refuse (&reader, "format", "\"" STORE_FORMAT "\"");
  if (gst_ecall_field_reader_integer (&reader, "version", 1, G_MAXINT, 0) !=
      STORE_VERSION)
    gst_ecall_field_reader_refuse (
        &reader, "version", G_STRINGIFY (STORE_VERSION) " for this release");
  call->id = read_text (&reader, "call");
  call->title = read_text (&reader, "peer");
  call->live_test = read_test (&reader);
  return close_reader (&reader, error) ||
      gst_ecall_prefix_file_name (error, path);
}

static gdouble
read_seconds (Reader *reader, const gchar *key, gdouble fallback)
{
  const gint64 time =
      gst_ecall_field_reader_integer (reader, key, 0, MAX_TIME, -1);

  return time >= 0 ? (gdouble) time / GST_SECOND : fallback;
}

static Ending
read_ending_name (Reader *reader)
{
  static const gchar *const names[N_ENDINGS] = STORE_ENDING_NAMES;
  const gchar *name = gst_ecall_field_reader_string (reader, "ending");

  for (Ending ending = ENDING_PLANNED; ending < N_ENDINGS; ending++) {
    if (g_strcmp0 (name, names[ending]) == 0)
      return ending;
  }
  gst_ecall_field_reader_refuse (reader, "ending", "a known way to end a call");
  return ENDING_UNKNOWN;
}

static void
read_fragments (Reader *reader, CallLog *call)
{
  g_auto (GStrv) times =
      gst_ecall_field_reader_names (reader, "fragments", " ");
  guint64 time;

  if (times == NULL)
    gst_ecall_field_reader_refuse (reader, "fragments", "a list of times");
  for (gsize i = 0; times != NULL && times[i] != NULL; i++) {
    if (g_ascii_string_to_unsigned (times[i], 10, 0, MAX_TIME, &time, NULL))
      call_log_add (
          call, event_new_plain (EVENT_FRAGMENT, (gdouble) time / GST_SECOND));
    else
      gst_ecall_field_reader_refuse (reader, "fragments", "a list of times");
  }
}

/* Any default for these keys could change a verdict. */
static void
require_ending_keys (Reader *reader)
{
  static const gchar *const keys[] = { "ended-at", "audio-time", "far-rtp",
    "stall-time", "events", "sip-messages" };

  for (gsize i = 0; i < G_N_ELEMENTS (keys); i++) {
    if (gst_ecall_field_reader_value (reader, keys[i]) == NULL)
      gst_ecall_field_reader_refuse (reader, keys[i], "given");
  }
}

gboolean
stored_log_read_ending (
    const gchar *path, CallLog *call, StoredCounts *counts, GError **error)
{
  Reader reader;

  if (!open_file (&reader, path, MAX_ENDING_BYTES, error))
    return FALSE;
  require_ending_keys (&reader);

  const StoredCounts written = { gst_ecall_field_reader_integer (
                                     &reader, "events", 0, G_MAXUINT, 0),
    gst_ecall_field_reader_integer (&reader, "sip-messages", 0, G_MAXUINT, 0) };
  const LiveRecord live = { .ending = read_ending_name (&reader),
    .end_reason = read_text (&reader, "reason"),
    .connected_seconds = read_seconds (&reader, "connected-at", NEVER),
    .end_seconds = read_seconds (&reader, "ended-at", 0),
    .has_far_rtp = gst_ecall_field_reader_boolean (&reader, "far-rtp", FALSE),
    .rtp_stopped_at = read_seconds (&reader, "rtp-stopped-at", NEVER),
    .stall_seconds = read_seconds (&reader, "stall-time", 0),
    .stalled_at = read_seconds (&reader, "stalled-at", 0),
    .held_at = read_seconds (&reader, "held-at", NEVER) };

  if (call->live_test != NULL) {
    read_fragments (&reader, call);
    for (Link link = UPLINK; link <= DOWNLINK; link++)
      call_log_add_audio_span (call, link, live.connected_seconds,
          read_seconds (&reader, "audio-time", 0));
  }
  if (!close_reader (&reader, error)) {
    g_free (live.end_reason);
    return gst_ecall_prefix_file_name (error, path);
  }
  call->live = live;
  *counts = written;
  return TRUE;
}

static void
copy_field (Reader *reader, const gchar *key, GType type, GstStructure *message)
{
  if (gst_ecall_field_reader_value (reader, key) == NULL)
    return;

  g_autofree gchar *text =
      type == G_TYPE_STRING ? read_text (reader, key) : NULL;

  if (type == G_TYPE_STRING)
    gst_structure_set (message, key, type, text, NULL);
  else if (type == G_TYPE_BOOLEAN)
    gst_structure_set (message, key, type,
        gst_ecall_field_reader_boolean (reader, key, FALSE), NULL);
  else if (type == G_TYPE_UINT)
    gst_structure_set (message, key, type,
        (guint) gst_ecall_field_reader_integer (reader, key, 0, G_MAXUINT8, 0),
        NULL);
  else
    gst_structure_set (message, key, type,
        (guint64) gst_ecall_field_reader_integer (reader, key, 0, MAX_TIME, 0),
        NULL);
}

static gboolean
add_msd_fields (GstStructure *message)
{
  const gchar *hex = gst_structure_get_string (message, "msd");
  EcallBytes msd;

  if (hex == NULL ||
      ecall_hex_parse (&msd, hex, strlen (hex), NULL) != ECALL_OK ||
      msd.n_bytes != ECALL_MSD_BYTES)
    return FALSE;
  gst_ecall_msd_add_decoded (message, msd.bytes, msd.n_bytes);
  return TRUE;
}

gboolean
stored_log_read_event (const gchar *line, GstStructure **message)
{
  g_autofree gchar *json =
      gst_ecall_json_from_text ((const guint8 *) line, strlen (line));
  g_autoptr (GstStructure) fields = NULL;
  Reader reader;

  gst_ecall_field_reader_open_json (&reader, json);

  const gchar *name = gst_ecall_field_reader_string (&reader, "message");
  const gboolean has_name = text_matches (name, "^ecall-[a-z-]+\\z");

  if (has_name && !g_str_equal (name, "ecall-call") &&
      g_strcmp0 (gst_ecall_field_reader_string (&reader, "via"), "sip") != 0)
    fields = gst_structure_new_empty (name);
  for (gsize i = 0; fields != NULL && i < G_N_ELEMENTS (modem_fields); i++)
    copy_field (&reader, modem_fields[i].key, modem_fields[i].type, fields);

  const gboolean is_whole = close_reader (&reader, NULL) && has_name &&
      (fields == NULL || !gst_structure_has_name (fields, "ecall-msd") ||
          add_msd_fields (fields));

  *message = is_whole ? g_steal_pointer (&fields) : NULL;
  return is_whole;
}
