/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "input/recording.h"

#include <gio/gio.h>

#include "input/capture.h"
#include "input/player.h"

#define MAX_RAW_RATE 384000
#define MAX_RAW_CHANNELS 64
/* GStreamer has no GSM parser, and gsmdec needs timed frames of 33 bytes. The
 * queue keeps rawaudioparse from pulling other sizes. */
#define GSM_FRONT \
  "blocksize=33 ! queue ! rawaudioparse format=alaw " \
  "num-channels=1 sample-rate=1650 ! capssetter replace=true join=false " \
  "caps=audio/x-gsm,rate=8000,channels=1 ! gsmdec"

/* rawaudioparse's settings for a format's name, or NULL. */
static gchar *
describe_format (const gchar *name)
{
  g_autofree gchar *upper_case =
      g_ascii_strup (name != NULL ? name : "s16le", -1);
  const GstAudioFormat format = gst_audio_format_from_string (upper_case);

  if (g_str_equal (upper_case, "ALAW"))
    return g_strdup ("format=alaw ! alawdec");
  if (g_str_equal (upper_case, "MULAW") || g_str_equal (upper_case, "ULAW"))
    return g_strdup ("format=mulaw ! mulawdec");
  return format > GST_AUDIO_FORMAT_ENCODED
      ? g_strdup_printf ("format=pcm pcm-format=%d", format)
      : NULL;
}

Status
raw_options_check (const Command *command, const RawOptions *options)
{
  g_autofree gchar *format = describe_format (options->format);

  if (format == NULL)
    return tool_usage_error (command,
        "unknown --format \"%s\"; use alaw, mulaw, or a GStreamer format such "
        "as s16le",
        options->format);
  if (options->rate != 0 &&
      (options->rate < ECALL_SAMPLE_RATE / 2 || options->rate > MAX_RAW_RATE))
    return tool_usage_error (
        command, "--rate is %d to %d", ECALL_SAMPLE_RATE / 2, MAX_RAW_RATE);
  if (options->n_channels < 0 || options->n_channels > MAX_RAW_CHANNELS)
    return tool_usage_error (
        command, "--channels is 1 to %d", MAX_RAW_CHANNELS);
  return STATUS_OK;
}

/* What follows the source's name. */
static gchar *
describe_front (
    const gchar *path, const RawOptions *raw, gboolean has_wav_header)
{
  g_autofree gchar *name = g_ascii_strdown (path, -1);
  g_autofree gchar *format = describe_format (raw->format);

  if (!has_wav_header && g_str_has_suffix (name, ".gsm"))
    return g_strdup (GSM_FRONT);
  if (has_wav_header ||
      !(raw_options_given (raw) || g_str_has_suffix (name, ".pcm") ||
          g_str_has_suffix (name, ".raw")))
    return g_strdup ("! decodebin caps=audio/x-raw "
                     "expose-all-streams=false");
  return g_strdup_printf ("! rawaudioparse sample-rate=%d num-channels=%d %s",
      raw->rate != 0 ? raw->rate : ECALL_SAMPLE_RATE, MAX (raw->n_channels, 1),
      format);
}

static void
set_location (GstElement *source, gpointer path)
{
  g_object_set (source, "location", path, NULL);
}

static void
set_stream (GstElement *source, gpointer contents)
{
  g_autoptr (GInputStream) stream =
      g_memory_input_stream_new_from_bytes (contents);

  g_object_set (source, "stream", stream, NULL);
}

gboolean
recording_read (const gchar *path, GBytes *contents, const RawOptions *raw,
    AudioFunc func, gpointer user_data, GError **error)
{
  const Player player = { func, user_data, 0,
    contents != NULL ? set_stream : set_location,
    contents != NULL ? contents : (gpointer) path };
  /* What is read from a pipe is gone, so only files are looked into first. */
  const gboolean is_pipe = g_file_test (path, G_FILE_TEST_EXISTS) &&
      !g_file_test (path, G_FILE_TEST_IS_REGULAR | G_FILE_TEST_IS_DIR);
  g_autoptr (GBytes) head = contents != NULL ? g_bytes_ref (contents)
      : is_pipe                              ? g_bytes_new ("", 1)
                : gst_ecall_file_read (path, 3, error);
  gsize n_bytes = 0;

  if (head == NULL)
    return FALSE;

  const guint8 *bytes = g_bytes_get_data (head, &n_bytes);
  const guint32 magic = n_bytes >= 4 ? GST_READ_UINT32_LE (bytes) : 0;
  g_autofree gchar *decoder =
      describe_front (path, raw, magic == GST_MAKE_FOURCC ('R', 'I', 'F', 'F'));
  g_autofree gchar *front =
      g_strconcat (contents != NULL ? "giostreamsrc" : "filesrc",
          " name=source ", decoder, NULL);
  gboolean done;

  if (n_bytes == 0)
    done = gst_ecall_refuse (error, "the file is empty");
  else if (capture_has_magic (magic))
    done = capture_read (path, contents, func, user_data, error);
  else
    done = player_run (&player, front, error);
  return done || gst_ecall_blame_file (error, path);
}

EcallReceiver *
recording_receiver_new (gboolean uplink, const EcallProfile *profile,
    EcallEventFunc func, gpointer user_data)
{
  EcallReceiver *receiver = uplink
      ? ecall_psap_receiver_init (g_malloc (ecall_psap_receiver_size ()),
            ecall_profile_tables (profile), func, user_data)
      : ecall_ivs_receiver_init (
            g_malloc (ecall_ivs_receiver_size ()), func, user_data);

  ecall_receiver_set_profile (receiver, profile);
  return receiver;
}

void
recording_feed (
    EcallReceiver *receiver, const gint16 *samples, guint64 n_samples)
{
  if (samples != NULL)
    ecall_receiver_process (receiver, samples, (gsize) n_samples);
  else
    ecall_receiver_skip (receiver, n_samples);
}
