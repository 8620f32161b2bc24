/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 decode */
#include <stdio.h>

#include "checks/diagnosis.h"
#include "commands/common/command.h"
#include "read/analyzer.h"
#include "read/stored-call.h"
#include "report/plot.h"
#include "report/text.h"

static void
print_calls (const Recording *recording, gboolean json)
{
  g_autofree gchar *name = tool_printable (recording->name);

  if (!json)
    printf ("%s:\n", name);
  for (guint i = 0; i < recording->calls->len; i++) {
    const CallLog *log = recording->calls->pdata[i];
    g_autofree gchar *diagnosis = diagnose (log);
    g_autofree gchar *subject = recording->calls->len > 1
        ? g_strdup_printf ("Call %u%s%s: ", i + 1, log->id != NULL ? ", " : "",
              log->id != NULL ? log->id : "")
        : g_strdup ("");

    if (!json) {
      putchar ('\n');
      print_call_heading (log, i + 1);
      print_call (log, LABEL_BY_CHANNEL);
    }
    print_diagnosis (log, diagnosis, subject, json);
  }
  if (!json && recording->passed_over != NULL)
    printf ("\nPackets with no audio: %s.\n", recording->passed_over);
}

static Status
decode_file (const gchar *path, const RawOptions *raw,
    const GstEcallTables *tables, const gchar *plot, gboolean json)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Recording) recording =
      analyze_input (path, raw, tables, plot != NULL, &error);
  /* The JSON lines and the plot show the events of all calls together. */
  g_autoptr (GPtrArray) events = g_ptr_array_new ();

  if (recording == NULL)
    return tool_fail (error);
  for (guint i = 0; i < recording->calls->len; i++)
    g_ptr_array_extend (
        events, ((CallLog *) recording->calls->pdata[i])->events, NULL, NULL);
  events_sort (events);
  if (json)
    print_events_as_json (events);
  print_calls (recording, json);
  if (plot != NULL &&
      !plot_write (
          plot, recording->name, recording->channels, events, TRUE, &error))
    return tool_fail (error);
  return events_find (events, EVENT_MSD, FLAG_RECEIVED) != NULL ? STATUS_OK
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
