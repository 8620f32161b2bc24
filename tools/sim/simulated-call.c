/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sim/simulated-call.h"

#include "sim/channel.h"

static GstPadProbeReturn
record (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GArray *audio = user_data;
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  const guint start = audio->len;

  g_array_set_size (
      audio, start + (guint) (gst_buffer_get_size (buffer) / sizeof (gint16)));
  gst_buffer_extract (buffer, 0, &g_array_index (audio, gint16, start),
      (audio->len - start) * sizeof (gint16));
  return GST_PAD_PROBE_OK;
}

static void
configure_uplink (const SimCall *call, GstElement *source, GstElement *sink)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  ecall_hex_format (call->msd.bytes, call->msd.n_bytes, hex);
  g_object_set (source, "msd", hex, "tables", call->config->tables, NULL);
  g_object_set (sink, "tables", call->config->tables, NULL);
  gst_util_set_object_arg (
      G_OBJECT (source), "modulation", call->config->modulation);
}

static gboolean
add_direction (GstElement *pipeline, const SimCall *call, gboolean downlink,
    GError **error)
{
  GstElement *channel = channel_new (call->channel,
      2 * call->seed + (guint) downlink, call->grid_samples, error);

  if (channel == NULL)
    return FALSE;

  GstElement *source = gst_element_factory_make (
      downlink ? "ecallfeedbacksrc" : "ecallivssrc", NULL);
  GstElement *sink = gst_element_factory_make (
      downlink ? "ecallivssink" : "ecallpsapsink", NULL);
  g_autoptr (GstPad) sink_pad = gst_element_get_static_pad (sink, "sink");

  if (!downlink)
    configure_uplink (call, source, sink);
  else if (call->config->n_acks >= 0)
    g_object_set (source, "acks", (guint) call->config->n_acks, NULL);
  gst_util_set_object_arg (G_OBJECT (source), "mode", call->config->mode);
  if (call->audio[downlink] != NULL)
    gst_pad_add_probe (sink_pad, GST_PAD_PROBE_TYPE_BUFFER, record,
        call->audio[downlink], NULL);
  gst_bin_add_many (GST_BIN (pipeline), source, channel, sink, NULL);
  return gst_element_link_many (source, channel, sink, NULL) ||
      gst_ecall_refuse (error, "the channel's codecs do not fit together");
}

static gboolean
collect (
    GstElement *pipeline, gboolean stop_at_msd, CallLog *log, GError **error)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  for (;;) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE,
            GST_MESSAGE_ELEMENT | GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    const GstStructure *structure = gst_message_get_structure (message);

    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
      gst_message_parse_error (message, error, NULL);
    if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ELEMENT)
      return GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS;
    if (!g_str_has_prefix (gst_structure_get_name (structure), "ecall-"))
      continue;

    g_autoptr (Event) event = event_new (gst_structure_copy (structure));

    call_log_add (log, event_ref (event));
    if (stop_at_msd && event_is (event, EVENT_MSD, FLAG_RECEIVED))
      return TRUE;
  }
}

CallLog *
sim_call_run (const SimCall *call, GError **error)
{
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_pipeline_new (NULL));
  g_autoptr (CallLog) log = call_log_new ();

  if (!add_direction (pipeline, call, FALSE, error) ||
      !add_direction (pipeline, call, TRUE, error))
    return NULL;
  /* A failure to start leaves its error on the bus. */
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  const gboolean ended = collect (pipeline, call->stop_at_msd, log, error);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  call_log_add_both_links (log, call->audio[UPLINK] != NULL);
  call_log_sort (log);
  return ended ? g_steal_pointer (&log) : NULL;
}
