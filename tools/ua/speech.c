/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "ua/speech.h"

#include <errno.h>
#include <gst/base/gstbasesink.h>
#include <unistd.h>

#include "ua/codec-chain.h"

#define PREROLL_TIMEOUT (5 * GST_SECOND)

static gboolean
is_file_to_write (const gchar *speech)
{
  return text_matches (speech, "^[^!=]*\\.wav$");
}

gchar *
speech_sink_of_call (const gchar *sink, guint number)
{
  if (sink == NULL || number == 1 || !is_file_to_write (sink))
    return g_strdup (sink);
  return g_strdup_printf (
      "%.*s-%u.wav", (gint) (strlen (sink) - strlen (".wav")), sink, number);
}

void
speech_describe (
    GString *text, const gchar *source, const gchar *sink, const gchar *side)
{
  /* The gate must see a file's audio in small pieces, each at its time. */
  if (source != NULL)
    g_string_append_printf (text,
        " %s" CONVERT GST_ECALL_CAPS " ! audiobuffersplit ! clocksync ! "
        "ecallvoicegate side=%s ! queue ! mix.",
        g_file_test (source, G_FILE_TEST_IS_REGULAR)
            ? "filesrc name=speech-in ! decodebin"
            : source,
        side);
  if (sink != NULL)
    g_string_append_printf (text,
        " line-in. ! ecallvoicegate side=%s ! queue leaky=downstream" CONVERT
        "%s",
        side,
        is_file_to_write (sink)
            ? "wavenc name=speech-header ! filesink name=speech-out"
            : sink);
}

static void
set_location (GstBin *pipeline, const gchar *name, const gchar *path)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (pipeline, name);

  if (element != NULL)
    g_object_set (element, "location", path, NULL);
}

void
speech_set_files (GstBin *pipeline, const gchar *source, const gchar *sink)
{
  set_location (pipeline, "speech-in", source);
  set_location (pipeline, "speech-out", sink);
}

/* wavenc writes the length into the header at EOS. */
void
speech_finish_file (GstBin *pipeline)
{
  g_autoptr (GstPad) pad = find_pad (pipeline, "speech-header", "sink");

  if (pad != NULL)
    gst_pad_send_event (pad, gst_event_new_eos ());
}

/* Returns 0 or an errno. */
static gint
check_access (const gchar *path)
{
  g_autofree gchar *folder = g_path_get_dirname (path);
  g_autofree gchar *inside = g_build_filename (folder, ".", NULL);

  if (g_file_test (path, G_FILE_TEST_IS_DIR))
    return EISDIR;
  if (access (path, W_OK) == 0)
    return 0;
  return errno != ENOENT || access (inside, W_OK | X_OK) != 0 ? errno : 0;
}

/* A file is not opened, since that would empty it. Any other sink opens its
 * device on the way to READY. */
static void
check_sink (const GValue *value, gpointer user_data)
{
  GError **error = user_data;
  GstElement *sink = g_value_get_object (value);
  g_autofree gchar *path = NULL;

  if (*error != NULL || !GST_IS_BASE_SINK (sink))
    return;
  if (g_str_equal (G_OBJECT_TYPE_NAME (sink), "GstFileSink")) {
    g_object_get (sink, "location", &path, NULL);

    const gint fault = path != NULL ? check_access (path) : 0;

    if (path == NULL)
      gst_ecall_refuse (error, "filesink has no location");
    if (fault != 0 &&
        !gst_ecall_refuse (error, "cannot be written: %s", g_strerror (fault)))
      gst_ecall_prefix_file_name (error, path);
    return;
  }

  g_autoptr (GstBus) bus = gst_element_get_bus (GST_ELEMENT_PARENT (sink));
  const gboolean has_failed =
      gst_element_set_state (sink, GST_STATE_READY) == GST_STATE_CHANGE_FAILURE;
  g_autoptr (GstMessage) message =
      has_failed ? gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR) : NULL;

  gst_element_set_state (sink, GST_STATE_NULL);
  if (message != NULL)
    gst_message_parse_error (message, error, NULL);
  else if (has_failed)
    gst_ecall_refuse (error, "%s cannot be opened", GST_OBJECT_NAME (sink));
}

/* Such a word is no element, and gst-launch's syntax would take it for a pad.
 */
static gboolean
looks_like_file (const gchar *speech)
{
  return text_matches (speech, "^[^!=]*[./][^!=]*$");
}

/* The file is decoded as far as its first audio. */
static gboolean
check_source_file (const gchar *path, GError **error)
{
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return !looks_like_file (path) ||
        gst_ecall_refuse (error, "there is no such regular file");

  g_autoptr (GstElement) pipeline = gst_parse_launch_full (
      "filesrc name=speech-in ! decodebin ! audioconvert ! fakesink", NULL,
      GST_PARSE_FLAG_FATAL_ERRORS, error);

  if (pipeline == NULL)
    return FALSE;
  gst_object_ref_sink (pipeline);
  set_location (GST_BIN (pipeline), "speech-in", path);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);

  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      bus, PREROLL_TIMEOUT, GST_MESSAGE_ERROR | GST_MESSAGE_ASYNC_DONE);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (message == NULL || GST_MESSAGE_TYPE (message) != GST_MESSAGE_ERROR)
    return TRUE;
  gst_message_parse_error (message, error, NULL);
  return FALSE;
}

static gboolean
check_files (const gchar *source, const gchar *sink, GError **error)
{
  if (source != NULL && !check_source_file (source, error)) {
    gst_ecall_prefix_file_name (error, source);
    g_prefix_error (error, "--speech-source: ");
    return FALSE;
  }
  return !looks_like_file (sink) || is_file_to_write (sink) ||
      gst_ecall_refuse (error, "--speech-sink: a file's name must end in .wav");
}

gboolean
speech_check (const gchar *source, const gchar *sink, GError **error)
{
  g_autoptr (GString) text =
      g_string_new ("tee name=line-in identity name=mix");
  GError *fault = NULL;

  if (!check_files (source, sink, error))
    return FALSE;
  speech_describe (text, source, sink, "psap");

  g_autoptr (GstElement) pipeline = gst_parse_launch_full (
      text->str, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);

  if (pipeline == NULL) {
    g_prefix_error (error,
        "--speech-source is a file or elements, and --speech-sink a WAV file "
        "or elements: ");
    return FALSE;
  }
  gst_object_ref_sink (pipeline);
  speech_set_files (GST_BIN (pipeline), source, sink);

  g_autoptr (GstIterator) elements =
      gst_bin_iterate_elements (GST_BIN (pipeline));

  gst_iterator_foreach (elements, check_sink, &fault);
  if (fault != NULL)
    g_propagate_prefixed_error (error, fault, "--speech-sink: ");
  return fault == NULL;
}
