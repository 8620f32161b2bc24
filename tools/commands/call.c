/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 call */
#include <stdio.h>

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
write_plot (const gchar *path, const SimCall *call, const GPtrArray *timeline,
    GError **error)
{
  g_autoptr (GPtrArray) lanes = g_ptr_array_new_with_free_func (g_free);
  g_autofree gchar *title = g_strdup_printf (
      "An eCall over %s, as each side hears it", call->channel);

  for (guint i = 0; i < 2; i++) {
    g_ptr_array_add (lanes, g_new0 (Envelope, 1));
    envelope_add (lanes->pdata[i],
        (const gint16 *) (gpointer) call->audio[i]->data, call->audio[i]->len);
  }
  return plot_write (path, title, lanes, timeline, FALSE, error);
}

static Status
make_call (SimCall *call, const gchar *msd, const gchar *record,
    const gchar *plot, gboolean json)
{
  g_autoptr (GArray) uplink = g_array_new (FALSE, TRUE, sizeof (gint16));
  g_autoptr (GArray) downlink = g_array_new (FALSE, TRUE, sizeof (gint16));
  g_autoptr (GError) error = NULL;

  call->audio[0] = uplink;
  call->audio[1] = downlink;

  g_autoptr (GPtrArray) timeline = tool_read_msd (msd, &call->msd, &error)
      ? sim_call_run (call, &error)
      : NULL;

  if (timeline == NULL)
    return tool_fail (error);
  if (!json)
    printf ("An eCall over %s:\n\n", call->channel);
  print_timeline (timeline, json);
  if (!json)
    printf (
        "\nNobody could talk for %.2f s.\n", timeline_muted_seconds (timeline));

  const gboolean failed =
      print_diagnosis (timeline, &(Shortfall){ 0 }, "", json);

  if ((record != NULL && !write_wav (record, call->audio, &error)) ||
      (plot != NULL && !write_plot (plot, call, timeline, &error)))
    return tool_fail (error);
  return failed ? STATUS_FAILED : STATUS_OK;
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
