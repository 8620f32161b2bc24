/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 decode */
#include <stdio.h>

#include "checks/diagnosis.h"
#include "commands/common/command.h"
#include "read/analyzer.h"
#include "read/stored-call.h"
#include "report/plot.h"
#include "report/text.h"

static const GOptionEntry entries[] = { TABLES_OPTION, PLOT_OPTION, RAW_OPTIONS,
  { 0 } };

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

/* Returns whether the file has an MSD. */
static gboolean
decode_file (const gchar *path, const GstEcallTables *tables, GError **error)
{
  g_autoptr (Recording) recording = analyze_input (path, &options.raw, tables,
      (AnalyzerOptions){ .is_plotted = options.plot != NULL }, error);
  /* The JSON lines and the plot show the events of all calls together. */
  g_autoptr (GPtrArray) events = g_ptr_array_new ();

  if (recording == NULL)
    return FALSE;
  for (guint i = 0; i < recording->calls->len; i++)
    g_ptr_array_extend (
        events, ((CallLog *) recording->calls->pdata[i])->events, NULL, NULL);
  events_sort (events);
  if (options.json)
    print_events_as_json (events);
  print_calls (recording, options.json);
  return (options.plot == NULL ||
             tool_write_text (options.plot,
                 plot_draw (recording->name, recording->channels, events, TRUE),
                 error)) &&
      events_find (events, EVENT_MSD, FLAG_RECEIVED) != NULL;
}

static gboolean
run (gchar **arguments, GError **error)
{
  g_auto (GStrv) paths = stored_calls_expand (arguments);
  gboolean all_have_msds = TRUE;

  if (paths[0] == NULL)
    return tool_usage_error (error, "name a recording to decode");
  if (paths[1] != NULL && options.plot != NULL)
    return tool_usage_error (error, "--plot draws one recording at a time");

  g_autoptr (GstEcallTables) tables = tool_open_tables (error);

  for (guint i = 0; tables != NULL && paths[i] != NULL; i++) {
    g_autoptr (GError) fault = NULL;

    if (i > 0 && !options.json)
      putchar ('\n');
    all_have_msds &= decode_file (paths[i], tables, &fault);
    if (fault != NULL)
      tool_print_error (fault);
  }
  return tables != NULL && all_have_msds;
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
  { entries }, .run = run };
