/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 decode */
#include <stdio.h>

#include "gstecallmessage.h"
#include "output/plot.h"
#include "output/print.h"
#include "input/recording.h"

typedef struct {
  const GstEcallTables *tables;
  gchar *file_name;
  /* Two for each channel, since either direction can be on any. */
  GPtrArray *listeners;
  /* NULL without a plot. */
  GPtrArray *envelopes;
} Decoding;

typedef struct {
  Decoding *decoding;
  guint channel;
  const gchar *side;
  EcallReceiver *receiver;
  GPtrArray *events;
} Listener;

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  const Listener *listener = user_data;
  const Decoding *decoding = listener->decoding;
  const GstEcallOrigin origin = { "default", listener->side, FALSE,
    decoding->tables->name };
  GstStructure *structure = gst_ecall_message_from_event (
      event, &origin, event->position * GST_ECALL_SAMPLE_TIME);

  gst_structure_set (structure, "file", G_TYPE_STRING, decoding->file_name,
      "channel", G_TYPE_UINT, listener->channel + 1, NULL);
  g_ptr_array_add (listener->events, structure);
}

static void
listener_free (gpointer listener)
{
  g_free (((Listener *) listener)->receiver);
  g_ptr_array_unref (((Listener *) listener)->events);
  g_free (listener);
}

static void
add_channel (Decoding *decoding)
{
  Listener *psap =
      g_memdup2 (&(Listener){ decoding, decoding->listeners->len / 2, "psap",
                     NULL, timeline_new () },
          sizeof (Listener));
  Listener *ivs = g_memdup2 (
      &(Listener){ decoding, psap->channel, "ivs", NULL, timeline_new () },
      sizeof (Listener));

  psap->receiver =
      ecall_psap_receiver_init (g_malloc (ecall_psap_receiver_size ()),
          decoding->tables->tables, on_event, psap);
  ivs->receiver = ecall_ivs_receiver_init (
      g_malloc (ecall_ivs_receiver_size ()), on_event, ivs);
  g_ptr_array_add (decoding->listeners, psap);
  g_ptr_array_add (decoding->listeners, ivs);
  if (decoding->envelopes != NULL)
    g_ptr_array_add (decoding->envelopes, g_new0 (Envelope, 1));
}

static void
on_audio (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer user_data)
{
  Decoding *decoding = user_data;

  while (decoding->listeners->len <= 2 * channel)
    add_channel (decoding);
  for (guint i = 2 * channel; i < 2 * channel + 2; i++)
    recording_feed (((Listener *) decoding->listeners->pdata[i])->receiver,
        samples, n_samples);
  if (decoding->envelopes != NULL)
    envelope_add (decoding->envelopes->pdata[channel], samples, n_samples);
}

/* Mono saved as stereo, or crosstalk, puts one signal on several channels. It
 * is reported on the one that heard most of it. */
static gboolean
is_copy (const GPtrArray *listeners, guint index)
{
  const GPtrArray *events =
      ((const Listener *) listeners->pdata[index])->events;

  for (guint i = index % 2; i < listeners->len; i += 2) {
    const GPtrArray *others = ((const Listener *) listeners->pdata[i])->events;

    if ((others->len > events->len || i < index) &&
        timeline_contains (others, events))
      return TRUE;
  }
  return FALSE;
}

static GPtrArray *
gather_events (const GPtrArray *listeners)
{
  GPtrArray *timeline = timeline_new ();

  for (guint i = 0; i < listeners->len; i++)
    ecall_receiver_finish (((Listener *) listeners->pdata[i])->receiver);
  for (guint i = 0; i < listeners->len; i++) {
    const GPtrArray *events = ((const Listener *) listeners->pdata[i])->events;
    const guint n_kept = is_copy (listeners, i) ? 0 : events->len;

    for (guint k = 0; k < n_kept; k++)
      g_ptr_array_add (timeline, gst_structure_copy (events->pdata[k]));
  }
  timeline_sort (timeline);
  return timeline;
}

static Status
decode_file (const gchar *path, const RawOptions *raw,
    const GstEcallTables *tables, const gchar *plot, gboolean json)
{
  g_autofree gchar *file_name = g_filename_display_name (path);
  g_autoptr (GPtrArray) listeners =
      g_ptr_array_new_with_free_func (listener_free);
  g_autoptr (GPtrArray) envelopes =
      plot != NULL ? g_ptr_array_new_with_free_func (g_free) : NULL;
  g_autoptr (GError) error = NULL;
  Decoding decoding = { tables, file_name, listeners, envelopes };

  if (!recording_read (path, raw, on_audio, &decoding, &error))
    return tool_fail (error);

  g_autoptr (GPtrArray) timeline = gather_events (listeners);

  if (!json)
    printf ("%s:\n\n", file_name);
  print_timeline (timeline, json);
  if (plot != NULL &&
      !plot_write (plot, file_name, envelopes, timeline, TRUE, &error))
    return tool_fail (error);
  return timeline_find (timeline, "psap", "ecall-msd") != NULL ? STATUS_OK
                                                               : STATUS_FAILED;
}

static Status
decode_files (gchar **paths, const RawOptions *raw, const gchar *tables_choice,
    const gchar *plot, gboolean json)
{
  g_autoptr (GError) error = NULL;
  Status status = raw_options_check (&decode_command, raw);

  if (paths[0] == NULL)
    return tool_usage_error (&decode_command, "name a recording to decode");
  if (paths[1] != NULL && plot != NULL)
    return tool_usage_error (
        &decode_command, "--plot draws one recording at a time");
  if (status != STATUS_OK)
    return status;

  g_autoptr (GstEcallTables) tables = tool_open_tables (tables_choice, &error);

  if (tables == NULL)
    return tool_fail (error);
  for (guint i = 0; paths[i] != NULL; i++) {
    if (i > 0 && !json)
      putchar ('\n');
    if (decode_file (paths[i], raw, tables, plot, json) != STATUS_OK)
      status = STATUS_FAILED;
  }
  return status;
}

static Status
run (gchar **arguments)
{
  g_autofree gchar *tables = NULL;
  g_autofree gchar *plot = NULL;
  RawOptions raw = { 0 };
  gboolean json = FALSE;
  const GOptionEntry entries[] = { TOOL_TABLES_OPTION (&tables),
    TOOL_PLOT_OPTION (&plot), RAW_OPTIONS (&raw), { 0 } };
  g_auto (GStrv) paths =
      tool_parse_options (&decode_command, arguments, entries, &json);
  const Status status = paths != NULL
      ? decode_files (paths, &raw, tables, plot, json)
      : STATUS_USAGE;

  g_free (raw.format);
  return status;
}

const Command decode_command = { "decode", "FILE...",
  "Say what happened in a recording",
  "Takes any audio that GStreamer can decode, headerless .pcm and .raw files, "
  "and RTP\n"
  "in a pcap or pcapng file. Either direction may be on any "
  "channel.\n\nExamples:\n"
  "  " TOOL_NAME " decode call.wav --plot call.svg\n"
  "  " TOOL_NAME " decode --tables ecall_rom.c --json capture.pcap\n"
  "  " TOOL_NAME " decode --format alaw trunk.raw\n",
  run };
