/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A head unit on the ecallivs bin, through two calls in real time. After a
 * crash the car calls and sends its MSD. Later the operator calls back and asks
 * for another, and by then the car has been moved.
 *
 * head-unit.py is the same program in Python.
 *
 * Usage: head-unit [MICROPHONE.wav [SPEAKER.wav]] */
#include <gst/gst.h>

#define TALK_MS 1500
#define EOS_TIMEOUT_MS 3000
#define CAR_AUDIO \
  "capsfilter caps=audio/x-raw,format=S16LE,rate=48000,channels=2"

#define VEHICLE \
  "ecallivs name=ivs auto-begin=false count-messages=true " \
  "msd-fields=\"msd, vin=ECALLEXAMPLE02020, test-call=true\" "

/* This stands in for the mobile network and the answering point. */
#define FAR_END \
  "ivs.send_src ! amrnbenc ! amrnbdec ! ecallpsapsink " \
  "ecallfeedbacksrc name=psap is-live=true stop-when-done=false ! operator. " \
  "audiotestsrc is-live=true freq=220 volume=0.2 samplesperbuffer=160 ! " \
  "ecallvoicegate side=psap ! audiomixer name=operator ! " \
  "amrnbenc ! amrnbdec ! ivs.recv_sink"

/* A car would have its own source and sink here, such as pulsesrc. */
#define TEST_MICROPHONE \
  "audiotestsrc is-live=true freq=330 volume=0.2 ! " CAR_AUDIO
#define FILE_MICROPHONE "filesrc name=file ! wavparse"
#define TEST_SPEAKER CAR_AUDIO " ! fakesink async=false"
#define FILE_SPEAKER CAR_AUDIO " ! wavenc ! filesink name=file async=false"

typedef struct {
  GMainLoop *loop;
  GstElement *pipeline, *ivs, *psap;
  guint n_calls, n_delivered;
} HeadUnit;

/* A device starts by itself, so that a broken one cannot stop the pipeline. */
static void
add_device (HeadUnit *unit, const gchar *name, const gchar *description,
    const gchar *path)
{
  GstElement *device = gst_parse_bin_from_description (description, TRUE, NULL);
  g_autoptr (GstElement) file = gst_bin_get_by_name (GST_BIN (device), "file");

  if (file != NULL)
    g_object_set (file, "location", path, NULL);
  gst_element_set_name (device, name);
  gst_bin_add (GST_BIN (unit->pipeline), device);
  if (g_str_equal (name, "microphone"))
    gst_element_link_pads (device, "src", unit->ivs, "send_sink");
  else
    gst_element_link_pads (unit->ivs, "recv_src", device, "sink");
  if (!gst_element_sync_state_with_parent (device)) {
    g_print ("Going on without the %s\n", name);
    gst_element_set_state (device, GST_STATE_NULL);
    gst_bin_remove (GST_BIN (unit->pipeline), device);
  }
}

static void
set_position (HeadUnit *unit, gdouble latitude, gdouble longitude)
{
  g_autoptr (GstStructure) fields =
      gst_structure_new ("msd", "latitude", G_TYPE_DOUBLE, latitude,
          "longitude", G_TYPE_DOUBLE, longitude, "position-trusted",
          G_TYPE_BOOLEAN, TRUE, "timestamp", G_TYPE_STRING, "now", NULL);
  gboolean accepted;

  g_signal_emit_by_name (unit->ivs, "update-msd", fields, &accepted);
}

/* In push mode the car offers its MSD. In pull mode it waits to be asked. */
static void
begin_call (HeadUnit *unit, const gchar *mode)
{
  g_print ("Call %u has connected\n", ++unit->n_calls);
  gst_util_set_object_arg (G_OBJECT (unit->ivs), "mode", mode);
  g_signal_emit_by_name (unit->ivs, "begin-call");

  gst_util_set_object_arg (G_OBJECT (unit->psap), "mode", mode);
  g_signal_emit_by_name (unit->psap, "begin-call");
}

static gboolean
quit (gpointer loop)
{
  g_main_loop_quit (loop);
  return G_SOURCE_REMOVE;
}

static gboolean
hang_up (gpointer user_data)
{
  HeadUnit *unit = user_data;

  g_signal_emit_by_name (unit->ivs, "end-call");
  g_signal_emit_by_name (unit->psap, "end-call");
  if (unit->n_calls == 1) {
    set_position (unit, 48.002, 11);
    begin_call (unit, "pull");
  } else {
    gst_element_send_event (unit->pipeline, gst_event_new_eos ());
    /* A broken loudspeaker never reports its EOS. */
    g_timeout_add (EOS_TIMEOUT_MS, quit, unit->loop);
  }
  return G_SOURCE_REMOVE;
}

static gboolean
is_positive_ack (const GstStructure *done)
{
  guint value;

  return gst_structure_get_uint (done, "hlack", &value) && value == 0;
}

static void
on_ivs_message (HeadUnit *unit, const GstStructure *message)
{
  gboolean muted, has_link_ack = FALSE;

  if (gst_structure_has_name (message, "ecall-done")) {
    gst_structure_get_boolean (message, "link-ack", &has_link_ack);
    unit->n_delivered += has_link_ack || is_positive_ack (message);
  } else if (gst_structure_has_name (message, "ecall-voice")) {
    gst_structure_get_boolean (message, "muted", &muted);
    g_print ("%s\n", muted ? "Sending data, please wait" : "You can speak now");
    if (!muted)
      g_timeout_add (TALK_MS, hang_up, unit);
  }
}

static void
on_far_end_message (const GstStructure *message)
{
  gdouble latitude;
  guint id;

  if (gst_structure_get (message, "message-id", G_TYPE_UINT, &id, "latitude",
          G_TYPE_DOUBLE, &latitude, NULL))
    g_print ("The operator has MSD %u, latitude %.3f\n", id, latitude);
}

static gboolean
on_message (GstBus *bus, GstMessage *message, gpointer user_data)
{
  HeadUnit *unit = user_data;
  const gboolean is_from_ivs =
      GST_MESSAGE_SRC (message) == GST_OBJECT (unit->ivs);
  g_autoptr (GError) error = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ELEMENT:
      if (is_from_ivs)
        on_ivs_message (unit, gst_message_get_structure (message));
      else
        on_far_end_message (gst_message_get_structure (message));
      break;
    case GST_MESSAGE_WARNING:
      gst_message_parse_warning (message, &error, NULL);
      break;
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, &error, NULL);
      /* An error of the microphone or the loudspeaker must not end the call.
       * Those two are in bins of their own. */
      if (gst_object_has_as_parent (
              GST_MESSAGE_SRC (message), GST_OBJECT (unit->pipeline)))
        g_main_loop_quit (unit->loop);
      break;
    case GST_MESSAGE_LATENCY:
      gst_bin_recalculate_latency (GST_BIN (unit->pipeline));
      break;
    case GST_MESSAGE_EOS:
      g_main_loop_quit (unit->loop);
      break;
    default:
      break;
  }
  if (error != NULL)
    g_printerr ("%s: %s\n", GST_MESSAGE_SRC_NAME (message), error->message);
  return G_SOURCE_CONTINUE;
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (VEHICLE FAR_END, &error);

  if (error != NULL) {
    g_printerr ("%s\n", error->message);
    return 1;
  }

  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstElement) ivs = gst_bin_get_by_name (GST_BIN (pipeline), "ivs");
  g_autoptr (GstElement) psap =
      gst_bin_get_by_name (GST_BIN (pipeline), "psap");
  HeadUnit unit = {
    .loop = loop, .pipeline = pipeline, .ivs = ivs, .psap = psap
  };

  gst_bus_add_watch (bus, on_message, &unit);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  add_device (&unit, "microphone", argc > 1 ? FILE_MICROPHONE : TEST_MICROPHONE,
      argv[MIN (argc, 1)]);
  add_device (&unit, "speaker", argc > 2 ? FILE_SPEAKER : TEST_SPEAKER,
      argv[MIN (argc, 2)]);
  set_position (&unit, 48.001, 11);
  begin_call (&unit, "push");
  g_main_loop_run (loop);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_bus_remove_watch (bus);
  return unit.n_delivered == 2 ? 0 : 1;
}
