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

static gboolean
write_wav (const gchar *path, GArray *const channels[2], GError **error)
{
  const guint n_frames = MAX (channels[0]->len, channels[1]->len);
  g_autoptr (GByteArray) wav = g_byte_array_new ();

  wav_append_header (wav, n_frames);
  wav_append_frames (wav,
      (gpointer) g_array_set_size (channels[0], n_frames)->data,
      (gpointer) g_array_set_size (channels[1], n_frames)->data, n_frames);
  return tool_write_file (path, wav->data, wav->len, error);
}

static gboolean
write_plot (
    const gchar *path, const SimCall *call, const CallLog *log, GError **error)
{
  g_autoptr (GPtrArray) received = g_ptr_array_new ();
  g_autofree gchar *title = g_strdup_printf (
      "An eCall over %s, as each side hears it", call->channel);

  for (Link link = UPLINK; link <= DOWNLINK; link++)
    audio_channel_add (log->channels->pdata[link],
        (gpointer) call->audio[link]->data, call->audio[link]->len);
  for (guint i = 0; i < log->events->len; i++) {
    if (event_has (log->events->pdata[i], FLAG_RECEIVED))
      g_ptr_array_add (received, log->events->pdata[i]);
  }
  return plot_write (path, title, log->channels, received, FALSE, error);
}

static Status
make_call (SimCall *call, const gchar *msd, const gchar *record,
    const gchar *plot, gboolean json)
{
  g_autoptr (GArray) uplink = g_array_new (FALSE, TRUE, sizeof (gint16));
  g_autoptr (GArray) downlink = g_array_new (FALSE, TRUE, sizeof (gint16));
  g_autoptr (GError) error = NULL;

  call->audio[UPLINK] = uplink;
  call->audio[DOWNLINK] = downlink;

  g_autoptr (CallLog) log = tool_read_msd (msd, &call->msd, &error)
      ? sim_call_run (call, &error)
      : NULL;

  if (log == NULL)
    return tool_fail (error);
  if (json) {
    print_events_as_json (log->events);
  } else {
    printf ("An eCall over %s:\n\n", call->channel);
    print_call (log, LABEL_BY_SIDE);
    printf ("\nNobody could talk for %.2f s.\n", call_log_muted_seconds (log));
  }

  g_autofree gchar *diagnosis = diagnose (log);

  print_diagnosis (log, diagnosis, "", json);
  if ((record != NULL && !write_wav (record, call->audio, &error)) ||
      (plot != NULL && !write_plot (plot, call, log, &error)))
    return tool_fail (error);
  return diagnosis != NULL ? STATUS_FAILED : STATUS_OK;
}

static Status
run (gchar **arguments)
{
  g_auto (SimOptions) options = { 0 };
  g_autofree gchar *channel = NULL;
  g_autofree gchar *msd = NULL;
  g_autofree gchar *record = NULL;
  g_autofree gchar *plot = NULL;
  gboolean json = FALSE;
  const GOptionEntry entries[] = {
    { "channel", 'c', 0, G_OPTION_ARG_STRING, &channel,
        "The channel (default " DEFAULT_CHANNEL ")", "CHANNEL" },
    { "msd", 'm', 0, G_OPTION_ARG_FILENAME, &msd,
        "The MSD to send (default: an example)", "HEX-OR-FILE" },
    SIM_OPTIONS (&options),
    { "record", 'r', 0, G_OPTION_ARG_FILENAME, &record,
        "Keep the uplink (left) and downlink (right)", "FILE.wav" },
    TOOL_PLOT_OPTION (&plot),
    { 0 },
  };
  g_auto (GStrv) rest =
      tool_parse_options (&call_command, arguments, entries, &json);
  SimCall call = { .config = &options.config,
    .channel = channel != NULL ? channel : DEFAULT_CHANNEL,
    .seed = (guint) options.seed };

  if (rest == NULL)
    return STATUS_USAGE;
  if (rest[0] != NULL)
    return tool_usage_error (
        &call_command, "unexpected argument \"%s\"", rest[0]);

  const Status status = sim_options_check (
      &call_command, &options, (const gchar *[]){ call.channel, NULL });

  return status == STATUS_OK
      ? make_call (&call, msd != NULL ? msd : EXAMPLE_MSD, record, plot, json)
      : status;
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
  run };
