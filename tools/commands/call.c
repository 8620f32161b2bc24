/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 call */
#include <stdio.h>

#include "checks/diagnosis.h"
#include "commands/common/sim-options.h"
#include "report/plot.h"
#include "report/text.h"
#include "report/wav-writer.h"
#include "sim/channel.h"

/* The example of EN 15722:2020. */
#define EXAMPLE_MSD \
  "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F0" \
  "10"
#define DEFAULT_CHANNEL "amr-12.2"

static SimCall call = { .config = &sim_config, .channel = DEFAULT_CHANNEL };
static gchar *record_path;

static const GOptionEntry entries[] = {
  { "channel", 'c', 0, G_OPTION_ARG_STRING, &call.channel,
      "The channel (default " DEFAULT_CHANNEL ")", "CHANNEL" },
  { "msd", 'm', 0, G_OPTION_ARG_FILENAME, &options.msd,
      "The MSD to send (default: an example)", "HEX-OR-FILE" },
  SIM_OPTIONS,
  { "record", 'r', 0, G_OPTION_ARG_FILENAME, &record_path,
      "Keep the uplink (left) and downlink (right)", "FILE.wav" },
  PLOT_OPTION,
  { 0 },
};

static gboolean
write_wav (GError **error)
{
  const guint n_frames =
      MAX (call.audio[UPLINK]->len, call.audio[DOWNLINK]->len);
  g_autoptr (GByteArray) wav = g_byte_array_new ();

  wav_append_header (wav, n_frames);
  wav_append_frames (wav,
      (gpointer) g_array_set_size (call.audio[UPLINK], n_frames)->data,
      (gpointer) g_array_set_size (call.audio[DOWNLINK], n_frames)->data,
      n_frames);
  return tool_write_file (record_path, wav->data, wav->len, error);
}

static gboolean
write_plot (const CallLog *log, GError **error)
{
  g_autoptr (GPtrArray) received = g_ptr_array_new ();
  g_autofree gchar *title =
      g_strdup_printf ("An eCall over %s, as each side hears it", call.channel);

  for (Link link = UPLINK; link <= DOWNLINK; link++)
    audio_channel_add (log->channels->pdata[link],
        (gpointer) call.audio[link]->data, call.audio[link]->len);
  for (guint i = 0; i < log->events->len; i++) {
    if (event_has (log->events->pdata[i], FLAG_RECEIVED))
      g_ptr_array_add (received, log->events->pdata[i]);
  }
  return tool_write_text (
      options.plot, plot_draw (title, log->channels, received, FALSE), error);
}

static gboolean
run (gchar **arguments, GError **error)
{
  g_autoptr (GstEcallTables) tables =
      sim_options_check ((const gchar *[]){ call.channel, NULL }, error);

  if (tables == NULL ||
      !tool_read_msd (
          options.msd != NULL ? options.msd : EXAMPLE_MSD, &call.msd, error))
    return FALSE;
  call.seed = (guint) sim_seed;
  call.audio[UPLINK] = g_array_new (FALSE, TRUE, sizeof (gint16));
  call.audio[DOWNLINK] = g_array_new (FALSE, TRUE, sizeof (gint16));

  g_autoptr (CallLog) log = sim_call_run (&call, error);

  if (log == NULL)
    return FALSE;
  if (options.json) {
    print_events_as_json (log->events);
  } else {
    printf ("An eCall over %s:\n\n", call.channel);
    print_call (log, LABEL_BY_SIDE);
    printf ("\nNobody could talk for %.2f s.\n", call_log_muted_seconds (log));
  }

  g_autofree gchar *diagnosis = diagnose (log);

  print_diagnosis (log, diagnosis, "", options.json);
  return (record_path == NULL || write_wav (error)) &&
      (options.plot == NULL || write_plot (log, error)) && diagnosis == NULL;
}

const Command call_command = { "call", "",
  "Run one call over a channel, and print its timeline and the MSD",
  CHANNEL_HELP
  "\nExamples:\n"
  "  " TOOL_NAME " call\n"
  "  " TOOL_NAME
  " call --channel amr-5.9,frame-loss=0.1,delay=200 --plot call.svg\n"
  "  " TOOL_NAME
  " call --channel amr-12.2+gsm --msd car.json --record call.wav\n",
  { entries }, .run = run };
