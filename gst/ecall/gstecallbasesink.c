/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallbasesink.h"

#include <gst/base/gstadapter.h>

#include "gstecallgaps.h"

#define GST_CAT_DEFAULT gst_ecall_debug
/* After a flush or at the start, a longer jump is a seek, and no loss. */
#define MAX_RESUME_GAP_SAMPLES (2 * ECALL_SAMPLE_RATE)

enum {
  PROP_CALL = 1,
  PROP_TABLES
};

typedef struct {
  GstEcallMember member;

  /* The rest belongs to the streaming thread. */
  GstEcallTables *tables;
  EcallReceiver *receiver;
  /* Holds an odd byte over to the next buffer. */
  GstAdapter *adapter;
  GstEcallGaps gaps;
  gboolean resuming, muted;
  /* Samples heard or lost so far, and the stream time there. */
  guint64 position;
  GstClockTime stream_time;
} GstEcallBaseSinkPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstEcallBaseSink, gst_ecall_base_sink, GST_TYPE_BASE_SINK)

static GstEcallBaseSinkPrivate *
private_of (gpointer sink)
{
  return gst_ecall_base_sink_get_instance_private (GST_ECALL_BASE_SINK (sink));
}

const GstEcallTables *
gst_ecall_base_sink_tables (GstEcallBaseSink *sink)
{
  return private_of (sink)->tables;
}

void
gst_ecall_base_sink_report (const EcallEvent *event, gpointer sink)
{
  GstEcallBaseSinkPrivate *priv = private_of (sink);
  const gint64 time = (gint64) (priv->stream_time +
      (event->position - priv->position) * GST_ECALL_SAMPLE_TIME);

  gst_ecall_side_give_order (
      priv->member.side, &(GstEcallOrder){ GST_ECALL_ORDER_EVENT, *event });
  gst_ecall_member_post (
      &priv->member, event, (GstClockTime) MAX (time, 0), priv->tables->name);
}

/* Without a source, the sink alone knows when the modem has the line. */
static void
steer_gates (GstEcallBaseSinkPrivate *priv, gboolean busy)
{
  GstEcallSide *side = priv->member.side;

  if (busy == priv->muted)
    return;
  if (busy &&
      (gst_ecall_side_count (side, GST_ECALL_ROLE_SOURCE) > 0 ||
          gst_ecall_side_count (side, GST_ECALL_ROLE_GATE) == 0))
    return;
  priv->muted = busy;
  gst_ecall_voice_set_muted (
      gst_ecall_side_voice (side), busy, GST_CLOCK_TIME_NONE);
  gst_ecall_member_post (&priv->member,
      &(EcallEvent){ .type = ECALL_EVENT_VOICE, .muted = busy },
      priv->stream_time, NULL);
}

static void
move_on (GstEcallBaseSinkPrivate *priv, guint64 n_samples, gboolean ended)
{
  priv->position += n_samples;
  priv->stream_time += n_samples * GST_ECALL_SAMPLE_TIME;
  steer_gates (priv, ecall_receiver_is_busy (priv->receiver));
  gst_ecall_side_sink_advance (priv->member.side, priv->position, ended);
}

static GstClockTime
to_running_time (GstBaseSink *base, GstClockTime timestamp)
{
  if (base->segment.format != GST_FORMAT_TIME)
    return GST_CLOCK_TIME_NONE;
  return gst_segment_to_running_time (
      &base->segment, GST_FORMAT_TIME, timestamp);
}

/* Accounts for the time between the last audio and @timestamp. */
static void
catch_up (GstBaseSink *base, GstClockTime timestamp, gboolean certain)
{
  GstEcallBaseSinkPrivate *priv = private_of (base);
  const GstClockTime running_time = to_running_time (base, timestamp);
  const gint64 n_lost = gst_ecall_gaps_measure (
      &priv->gaps, running_time, certain || priv->resuming);

  if (priv->resuming && (n_lost < 0 || n_lost > MAX_RESUME_GAP_SAMPLES)) {
    GST_DEBUG_OBJECT (base, "the stream starts afresh");
    ecall_receiver_finish (priv->receiver);
  } else if (n_lost > 0) {
    GST_DEBUG_OBJECT (base, "%" G_GINT64_FORMAT " samples were lost", n_lost);
    ecall_receiver_skip (priv->receiver, (guint64) n_lost);
    move_on (priv, (guint64) n_lost, FALSE);
  }
  priv->resuming = FALSE;
  if (GST_CLOCK_TIME_IS_VALID (running_time)) {
    gst_ecall_gaps_advance (&priv->gaps, running_time, 0);
    priv->stream_time =
        gst_segment_to_stream_time (&base->segment, GST_FORMAT_TIME, timestamp);
  }
}

static GstFlowReturn
gst_ecall_base_sink_render (GstBaseSink *base, GstBuffer *buffer)
{
  GstEcallBaseSinkPrivate *priv = private_of (base);
  gint16 samples[4 * ECALL_FRAME_SAMPLES];

  if (gst_buffer_get_size (buffer) == 0)
    return GST_FLOW_OK;
  catch_up (base, GST_BUFFER_PTS (buffer), GST_BUFFER_IS_DISCONT (buffer));
  gst_adapter_push (priv->adapter, gst_buffer_ref (buffer));

  gsize n_left = gst_adapter_available (priv->adapter) / sizeof samples[0];

  gst_ecall_gaps_advance (&priv->gaps, GST_CLOCK_TIME_NONE, n_left);
  while (n_left > 0) {
    const gsize n_samples = MIN (n_left, G_N_ELEMENTS (samples));

    /* A copy, since the buffer need not be aligned. */
    gst_adapter_copy (priv->adapter, samples, 0, n_samples * sizeof samples[0]);
    gst_adapter_flush (priv->adapter, n_samples * sizeof samples[0]);
    ecall_receiver_process (priv->receiver, samples, n_samples);
    move_on (priv, n_samples, FALSE);
    n_left -= n_samples;
  }
  return GST_FLOW_OK;
}

static void
pass_gap (GstBaseSink *base, GstEvent *gap)
{
  GstClockTime timestamp, duration;

  gst_event_parse_gap (gap, &timestamp, &duration);
  catch_up (base, timestamp, TRUE);
  if (GST_CLOCK_TIME_IS_VALID (duration))
    catch_up (base, timestamp + duration, TRUE);
}

static gboolean
gst_ecall_base_sink_event (GstBaseSink *base, GstEvent *event)
{
  GstEcallBaseSinkPrivate *priv = private_of (base);

  if (GST_EVENT_TYPE (event) == GST_EVENT_GAP) {
    pass_gap (base, event);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    ecall_receiver_finish (priv->receiver);
    move_on (priv, 0, TRUE);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    priv->resuming = TRUE;
    gst_adapter_clear (priv->adapter);
    gst_ecall_side_sink_flushed (priv->member.side);
  }
  return GST_BASE_SINK_CLASS (gst_ecall_base_sink_parent_class)
      ->event (base, event);
}

static gboolean
open_receiver (GstEcallBaseSink *sink)
{
  GstEcallBaseSinkPrivate *priv = private_of (sink);

  priv->position = priv->stream_time = 0;
  priv->resuming = TRUE;
  /* The first buffers can be lost like any other. */
  priv->gaps = (GstEcallGaps){ .has_expectation = TRUE };
  priv->tables = gst_ecall_member_open_tables (&priv->member);
  if (priv->tables == NULL)
    return FALSE;
  priv->receiver = GST_ECALL_BASE_SINK_GET_CLASS (sink)->open (sink);
  ecall_receiver_set_profile (priv->receiver, priv->tables->profile);
  return TRUE;
}

/* GstBaseSink calls start and stop around READY, and a call must end there. */
static GstStateChangeReturn
gst_ecall_base_sink_change_state (
    GstElement *element, GstStateChange transition)
{
  GstEcallBaseSinkPrivate *priv = private_of (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED &&
      !open_receiver (GST_ECALL_BASE_SINK (element)))
    return GST_STATE_CHANGE_FAILURE;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING ||
      transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    gst_ecall_side_sink_set_playing (
        priv->member.side, transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING);

  GstStateChangeReturn result = gst_ecall_member_change_state (
      &priv->member, gst_ecall_base_sink_parent_class, transition);

  if (!priv->member.started && priv->receiver != NULL) {
    steer_gates (priv, FALSE);
    gst_adapter_clear (priv->adapter);
    g_clear_pointer (&priv->receiver, g_free);
    g_clear_pointer (&priv->tables, gst_ecall_tables_free);
  }
  return result;
}

/* A sink that ignores the clock has no say in the latency. Its message would
 * still have the application query every other sink, so that starting n calls
 * took time in the square of n. */
static gboolean
gst_ecall_base_sink_post_message (GstElement *element, GstMessage *message)
{
  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_LATENCY ||
      gst_base_sink_get_sync (GST_BASE_SINK (element)))
    return gst_ecall_member_post_message (&private_of (element)->member,
        gst_ecall_base_sink_parent_class, message);
  gst_message_unref (message);
  return TRUE;
}

static void
gst_ecall_base_sink_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (id == PROP_CALL)
    gst_ecall_member_set_call (&private_of (object)->member, value);
  else if (id == PROP_TABLES)
    gst_ecall_member_set_tables (&private_of (object)->member, value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_base_sink_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (id == PROP_CALL)
    gst_ecall_member_get_call (&private_of (object)->member, value);
  else if (id == PROP_TABLES)
    gst_ecall_member_get_tables (&private_of (object)->member, value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_base_sink_constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_ecall_base_sink_parent_class)->constructed (object);
  gst_ecall_member_init (&private_of (object)->member, GST_ELEMENT (object),
      GST_ECALL_ROLE_SINK, GST_ECALL_BASE_SINK_GET_CLASS (object)->side);
}

static void
gst_ecall_base_sink_finalize (GObject *object)
{
  g_object_unref (private_of (object)->adapter);
  gst_ecall_member_clear (&private_of (object)->member);
  G_OBJECT_CLASS (gst_ecall_base_sink_parent_class)->finalize (object);
}

static void
gst_ecall_base_sink_init (GstEcallBaseSink *sink)
{
  private_of (sink)->adapter = gst_adapter_new ();
  gst_base_sink_set_sync (GST_BASE_SINK (sink), FALSE);
  /* In a loop, the audio to preroll on comes only once the other sink plays. */
  gst_base_sink_set_async_enabled (GST_BASE_SINK (sink), FALSE);
  gst_base_sink_set_last_sample_enabled (GST_BASE_SINK (sink), FALSE);
}

static void
gst_ecall_base_sink_class_init (GstEcallBaseSinkClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->constructed = gst_ecall_base_sink_constructed;
  object_class->finalize = gst_ecall_base_sink_finalize;
  object_class->set_property = gst_ecall_base_sink_set_property;
  object_class->get_property = gst_ecall_base_sink_get_property;
  GST_ELEMENT_CLASS (klass)->change_state = gst_ecall_base_sink_change_state;
  GST_ELEMENT_CLASS (klass)->post_message = gst_ecall_base_sink_post_message;
  GST_BASE_SINK_CLASS (klass)->render = gst_ecall_base_sink_render;
  GST_BASE_SINK_CLASS (klass)->event = gst_ecall_base_sink_event;

  g_object_class_install_property (
      object_class, PROP_CALL, gst_ecall_member_call_spec ());
  g_object_class_install_property (
      object_class, PROP_TABLES, gst_ecall_tables_spec ());
  gst_ecall_add_pad_template (GST_ELEMENT_CLASS (klass), GST_PAD_SINK);
  gst_type_mark_as_plugin_api (GST_TYPE_ECALL_BASE_SINK, 0);
}
