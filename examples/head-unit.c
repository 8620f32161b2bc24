/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The audio paths of a head unit during an eCall, in real time.
 *
 *   microphone -> gate -> mixer -> network -> answering point
 *                  modem ---^
 *   speaker <- gate <- network <- answering point
 *       modem <-----'
 *
 * The network and the answering point are simulated in the same pipeline. The
 * operator asks for a second MSD, and by then the car has moved.
 *
 * Usage: head-unit [MICROPHONE.wav [SPEAKER.wav]] */
#include <ecall/ecall.h>
#include <gst/gst.h>

#define CAR_AUDIO "audio/x-raw, format=S16LE, rate=48000, channels=2"
#define CONVERT "audioconvert ! audioresample"
#define NETWORK "audio/x-raw, rate=8000, channels=1 ! amrnbenc ! amrnbdec"
#define TALK_SECONDS 2

#define TEST_MICROPHONE "audiotestsrc is-live=true freq=330 volume=0.2"
#define FILE_MICROPHONE "filesrc name=microphone ! decodebin ! clocksync"
#define TEST_SPEAKER "fakesink async=false"
#define FILE_SPEAKER "wavenc ! filesink name=speaker async=false"

#define PIPELINE \
  "%s ! " CONVERT " ! " CAR_AUDIO \
  " ! ecallvoicegate side=ivs ! audiomixer name=uplink " \
  "ecallivssrc name=ivs is-live=true stop-when-done=false ! " CONVERT \
  " ! " CAR_AUDIO " ! uplink. " \
  "uplink. ! " CONVERT " ! " NETWORK " ! ecallpsapsink " \
  "audiotestsrc is-live=true freq=220 volume=0.2 ! ecallvoicegate side=psap " \
  "! audiomixer name=operator " \
  "ecallfeedbacksrc name=psap is-live=true stop-when-done=false ! operator. " \
  "operator. ! " NETWORK " ! tee name=downlink " \
  "downlink. ! queue ! ecallivssink " \
  "downlink. ! queue ! " CONVERT " ! " CAR_AUDIO \
  " ! ecallvoicegate side=ivs ! %s"

typedef struct {
  GMainLoop *loop;
  GstElement *pipeline;
  EcallMsd msd;
  guint n_transfers;
  gboolean failed;
} HeadUnit;

static void
set_property (HeadUnit *unit, const gchar *element_name, const gchar *property,
    const gchar *value)
{
  g_autoptr (GstElement) element =
      gst_bin_get_by_name (GST_BIN (unit->pipeline), element_name);

  if (element != NULL)
    g_object_set (element, property, value, NULL);
}

/* The modem takes the MSD when START comes, so it must be up to date before. */
static void
update_msd (HeadUnit *unit)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];
  EcallBytes encoded;

  unit->msd.message_id++;
  unit->msd.timestamp = (guint32) (g_get_real_time () / G_USEC_PER_SEC);
  unit->msd.latitude += ECALL_MSD_UNITS_PER_DEGREE / 1000;
  unit->failed |= ecall_msd_encode (&unit->msd, &encoded, NULL) != ECALL_OK;
  ecall_hex_format (encoded.bytes, encoded.n_bytes, hex);
  set_property (unit, "ivs", "msd", hex);
}

static gboolean
after_talking (gpointer user_data)
{
  HeadUnit *unit = user_data;
  g_autoptr (GstElement) psap =
      gst_bin_get_by_name (GST_BIN (unit->pipeline), "psap");

  if (unit->n_transfers == 1)
    g_signal_emit_by_name (psap, "request-msd");
  else
    gst_element_send_event (unit->pipeline, gst_event_new_eos ());
  return G_SOURCE_REMOVE;
}

static void
on_modem_message (HeadUnit *unit, const GstStructure *message)
{
  const gboolean ours =
      g_strcmp0 (gst_structure_get_string (message, "side"), "ivs") == 0;
  gboolean muted;
  gdouble latitude;
  guint id;

  if (gst_structure_get (message, "message-id", G_TYPE_UINT, &id, "latitude",
          G_TYPE_DOUBLE, &latitude, NULL)) {
    g_print ("The operator has MSD %u, latitude %.3f\n", id, latitude);
  } else if (ours && gst_structure_get_boolean (message, "muted", &muted)) {
    g_print ("%s\n", muted ? "Sending data, please wait" : "You can speak now");
  } else if (ours && gst_structure_has_name (message, "ecall-done")) {
    unit->failed |=
        g_strcmp0 (gst_structure_get_string (message, "result"), "ok") != 0;
    unit->n_transfers++;
    update_msd (unit);
    g_timeout_add (TALK_SECONDS * 1000, after_talking, unit);
  }
}

static gboolean
on_message (GstBus *bus, GstMessage *message, gpointer user_data)
{
  HeadUnit *unit = user_data;
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT)
    on_modem_message (unit, gst_message_get_structure (message));
  else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    gst_message_parse_warning (message, &error, NULL);
  else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  if (error != NULL)
    g_printerr ("%s: %s\n", GST_MESSAGE_SRC_NAME (message), error->message);
  unit->failed |= GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR;
  if (unit->failed || GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
    g_main_loop_quit (unit->loop);
  return G_SOURCE_CONTINUE;
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  g_autofree gchar *description =
      g_strdup_printf (PIPELINE, argc > 1 ? FILE_MICROPHONE : TEST_MICROPHONE,
          argc > 2 ? FILE_SPEAKER : TEST_SPEAKER);
  g_autoptr (GError) error = NULL;
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);
  HeadUnit unit = { loop, pipeline,
    { .version = 3,
        .test_call = true,
        .position_trusted = true,
        .vin = "ECALLEXAMPLE02020",
        .latitude = 48 * ECALL_MSD_UNITS_PER_DEGREE,
        .longitude = 11 * ECALL_MSD_UNITS_PER_DEGREE },
    0, FALSE };

  if (error != NULL) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  set_property (&unit, "microphone", "location", argv[MIN (argc, 1)]);
  set_property (&unit, "speaker", "location", argv[MIN (argc, 2)]);
  update_msd (&unit);

  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  gst_bus_add_watch (bus, on_message, &unit);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_main_loop_run (loop);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_bus_remove_watch (bus);
  return unit.failed ? 1 : 0;
}
