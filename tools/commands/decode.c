/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 decode */
#include <stdio.h>

#include "input/hearing.h"
#include "input/stored-call.h"
#include "output/listing.h"
#include "output/plot.h"

typedef struct {
  Hearing *hearing;
  /* NULL without a plot. */
  GPtrArray *envelopes;
} Decoding;

static void
on_audio (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer user_data)
{
  Decoding *decoding = user_data;

  hearing_feed (decoding->hearing, channel, samples, n_samples);
  if (decoding->envelopes == NULL)
    return;
  while (decoding->envelopes->len <= channel)
    g_ptr_array_add (decoding->envelopes, g_new0 (Envelope, 1));
  envelope_add (decoding->envelopes->pdata[channel], samples, n_samples);
}

static void
on_rest (guint channel, gpointer decoding)
{
  hearing_rest (((Decoding *) decoding)->hearing, channel);
}

static Status
decode_file (const gchar *path, const RawOptions *raw,
    const GstEcallTables *tables, const gchar *plot, gboolean json)
{
  g_autofree gchar *file_name = g_filename_display_name (path);
  const Candidates candidates = candidates_for (tables);
  g_autoptr (Hearing) hearing = hearing_new (&candidates, file_name);
  g_autoptr (GPtrArray) envelopes =
      plot != NULL ? g_ptr_array_new_with_free_func (g_free) : NULL;
  g_autoptr (GError) error = NULL;
  Decoding decoding = { hearing, envelopes };
  g_autoptr (Inventory) inventory =
      inventory_new (path, on_audio, on_rest, &decoding);

  if (!recording_read (path, NULL, raw, inventory, &error))
    return tool_fail (error);
  for (guint i = 0; i < inventory->calls->len; i++)
    hearing_finish (hearing, inventory->calls->pdata[i]);
  listing_print (inventory, json);

  g_autoptr (GPtrArray) timeline = listing_merge (inventory);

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
  g_auto (GStrv) inputs = paths != NULL ? stored_calls_expand (paths) : NULL;
  const Status status = paths != NULL
      ? decode_files (inputs, &raw, tables, plot, json)
      : STATUS_USAGE;

  g_free (raw.format);
  return status;
}

const Command decode_command = { "decode", "FILE...",
  "Say what happened in a recording",
  "Takes any audio that GStreamer can decode, headerless audio, and SIP and "
  "RTP\n"
  "in a pcap or pcapng file. Any may be gzipped, and - is standard input.\n"
  "Either direction may be on any channel.\n\nExamples:\n"
  "  " TOOL_NAME " decode call.wav --plot call.svg\n"
  "  " TOOL_NAME " decode --json capture.pcap\n"
  "  " TOOL_NAME " decode --format alaw trunk.raw\n",
  run };
