/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 decode */
#include <stdio.h>

#include "commands/common/command.h"
#include "read/analyzer.h"
#include "read/stored-call.h"
#include "report/recording-text.h"

static Status
decode_file (const gchar *path, const RawOptions *raw,
    const GstEcallTables *tables, const gchar *plot, gboolean json)
{
  g_autoptr (Audition) audition = audition_new (path, tables, plot != NULL);
  g_autoptr (GError) error = NULL;

  if (!input_read (path, NULL, raw, audition->recording, &error))
    return tool_fail (error);
  audition_finish (audition);
  listing_print (audition->recording, json);

  g_autoptr (GPtrArray) timeline = listing_merge (audition->recording);

  if (plot != NULL &&
      !plot_write (plot, audition->recording->name, audition->envelopes,
          timeline, TRUE, &error))
    return tool_fail (error);
  return timeline_find (timeline, "psap", "ecall-msd") != NULL ? STATUS_OK
                                                               : STATUS_FAILED;
}

static Status
decode_files (gchar **paths, const RawOptions *raw, const gchar *tables_choice,
    const gchar *plot, gboolean json)
{
  g_autoptr (GError) error = NULL;
  Status status = tool_check_raw_options (&decode_command, raw);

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
