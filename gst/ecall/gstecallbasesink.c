/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallbasesink.h"

#include <gst/base/gstadapter.h>

#include "gstecallbusthrottle.h"
#include "gstecallgaps.h"
#include "gstecallgatecontrol.h"
#include "gstecallmessage.h"
#include "protocol/receiver.h"

#define GST_CAT_DEFAULT gst_ecall_debug
/* After a flush or at the start, a longer jump is a seek, and no loss. */
#define MAX_RESUME_GAP (2 * GST_SECOND)
/* A line's echo also brings our own signal back. The far side has this long to
 * answer before we take that for swapped directions. */
#define ANSWER_SAMPLES (5 * ECALL_SAMPLE_RATE)
#define MIN_OWN_SIGNALS 3

enum {
  PROP_CALL = 1,
  PROP_TABLES
};

typedef struct {
  GstEcallEndpoint endpoint;
  /* Atomic. */
  gboolean posts_fragments;

  /* The rest belongs to the streaming thread. */
  GstEcallTables *tables;
  EcallReceiver *receiver;
  /* Holds an odd byte over to the next buffer. */
  GstAdapter *adapter;
  GstEcallGaps *gaps;
  gboolean warned_of_other_sink, is_at_eos;
  /* The receiver's events belong to a call that is over. */
  gboolean discards_events;
  /* The direction is settled once the far side has been received, or we have
   * warned. Until then, a warning is due at this position, unless it is 0. */
  gboolean direction_is_settled;
  guint64 direction_warning_position;
  /* Samples received or lost so far, and the stream time there. */
  guint64 position;
  GstClockTime stream_time;
  /* The end of the last sync fragment that post_new_fragment() has seen. */
  guint64 signal_end;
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

static GstClockTime
stream_time_at (const GstEcallBaseSinkPrivate *priv, guint64 position)
{
  const gint64 time = (gint64) (priv->stream_time +
      (position - priv->position) * GST_ECALL_SAMPLE_TIME);

  return (GstClockTime) MAX (time, 0);
}

void
gst_ecall_base_sink_on_receiver_event (const EcallEvent *event, gpointer sink)
{
  GstEcallBaseSinkPrivate *priv = private_of (sink);
  const GstClockTime stream_time = stream_time_at (priv, event->position);

  if (priv->discards_events)
    return;
  priv->direction_is_settled = TRUE;
  gst_ecall_commands_queue_received (&priv->endpoint, event, stream_time);
  gst_ecall_endpoint_post (
      &priv->endpoint, event, stream_time, priv->tables->name);
}

void
gst_ecall_base_sink_set_post_fragments (GstEcallBaseSink *sink, gboolean posts)
{
  g_atomic_int_set (&private_of (sink)->posts_fragments, posts);
}

gboolean
gst_ecall_base_sink_get_post_fragments (GstEcallBaseSink *sink)
{
  return g_atomic_int_get (&private_of (sink)->posts_fragments);
}

static void
post_new_fragment (GstEcallBaseSinkPrivate *priv)
{
  const guint64 end = ecall_receiver_signal_end (priv->receiver);
  const gboolean is_new = end != priv->signal_end;

  priv->signal_end = end;
  if (!is_new || priv->discards_events ||
      !g_atomic_int_get (&priv->posts_fragments))
    return;

  g_autofree gchar *call = gst_ecall_endpoint_dup_call (&priv->endpoint);

  gst_ecall_post_structure (priv->endpoint.element,
      gst_ecall_message_new_fragment (call, stream_time_at (priv, end)));
}

static void
control_gates (GstEcallBaseSinkPrivate *priv, gboolean busy)
{
  if (gst_ecall_gate_control_set_far_modem (
          &priv->endpoint, busy, priv->position))
    gst_ecall_endpoint_post (&priv->endpoint,
        &(EcallEvent){ .type = ECALL_EVENT_VOICE, .muted = busy },
        priv->stream_time, NULL);
}

static void
advance (GstEcallBaseSinkPrivate *priv, guint64 n_samples, gboolean ended)
{
  priv->position += n_samples;
  priv->stream_time += n_samples * GST_ECALL_SAMPLE_TIME;
  post_new_fragment (priv);
  control_gates (
      priv, !priv->discards_events && ecall_receiver_is_busy (priv->receiver));
  gst_ecall_commands_sink_advanced (&priv->endpoint, priv->position, ended);
}

static void
process_chunk (GstEcallChunk *chunk, gpointer sink)
{
  GstEcallBaseSinkPrivate *priv = private_of (sink);
  gint16 samples[4 * ECALL_FRAME_SAMPLES];

  if (chunk->is_new_stream) {
    GST_DEBUG_OBJECT (sink, "a new stream starts");
    ecall_receiver_finish (priv->receiver);
  } else if (chunk->n_lost > 0) {
    GST_DEBUG_OBJECT (
        sink, "%" G_GUINT64_FORMAT " samples were lost", chunk->n_lost);
    ecall_receiver_skip (priv->receiver, chunk->n_lost);
    advance (priv, chunk->n_lost, FALSE);
  }
  if (GST_CLOCK_TIME_IS_VALID (chunk->stream_time))
    priv->stream_time = chunk->stream_time;
  if (chunk->buffer != NULL)
    gst_adapter_push (priv->adapter, g_steal_pointer (&chunk->buffer));

  for (gsize n_left = gst_adapter_available (priv->adapter) / sizeof samples[0],
             n_samples;
       n_left > 0; n_left -= n_samples) {
    n_samples = MIN (n_left, G_N_ELEMENTS (samples));
    /* A copy, since the buffer need not be aligned. */
    gst_adapter_copy (priv->adapter, samples, 0, n_samples * sizeof samples[0]);
    gst_adapter_flush (priv->adapter, n_samples * sizeof samples[0]);
    ecall_receiver_process (priv->receiver, samples, n_samples);
    advance (priv, n_samples, FALSE);
  }
}

static gboolean
is_second_sink (GstEcallEndpoint *endpoint)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (endpoint);

  return side->source != NULL && side->sink != endpoint;
}

static void
check_pairing (GstBaseSink *base)
{
  GstEcallBaseSinkPrivate *priv = private_of (base);

  gst_ecall_side_follow_element (&priv->endpoint);
  if (!is_second_sink (&priv->endpoint))
    return;
  gst_ecall_side_follow_all (&priv->endpoint);
  if (priv->warned_of_other_sink || !is_second_sink (&priv->endpoint))
    return;
  priv->warned_of_other_sink = TRUE;
  GST_ELEMENT_WARNING (base, RESOURCE, BUSY,
      ("This side has more than one sink, and its source follows the other. "
       "Give each call its own name with the call property."),
      (NULL));
}

static void
check_direction (GstEcallBaseSink *sink)
{
  GstEcallBaseSinkPrivate *priv = private_of (sink);
  const gboolean is_ivs =
      GST_ECALL_BASE_SINK_GET_CLASS (sink)->side == GST_ECALL_SIDE_IVS;

  if (priv->direction_is_settled ||
      priv->receiver->n_own_signals < MIN_OWN_SIGNALS)
    return;
  if (priv->direction_warning_position == 0)
    priv->direction_warning_position = priv->position + ANSWER_SAMPLES;
  if (priv->position < priv->direction_warning_position && !priv->is_at_eos)
    return;
  priv->direction_is_settled = TRUE;
  GST_ELEMENT_WARNING (sink, STREAM, WRONG_TYPE,
      ("The %s receiver has had only what %s sends, and nothing from the far "
       "side. Unless that is the line's echo, the directions are swapped: this "
       "audio is for %s.",
          is_ivs ? "vehicle's" : "answering point's",
          is_ivs ? "a vehicle" : "an answering point",
          is_ivs ? "ecallpsap or ecallpsapsink" : "ecallivs or ecallivssink"),
      (NULL));
}

static void
forget_last_call (GstEcallBaseSinkPrivate *priv)
{
  priv->discards_events = TRUE;
  gst_ecall_gaps_drain (priv->gaps, FALSE);
  ecall_receiver_finish (priv->receiver);
  priv->signal_end = ecall_receiver_signal_end (priv->receiver);
  priv->discards_events = priv->direction_is_settled = FALSE;
  priv->receiver->n_own_signals = 0;
  priv->direction_warning_position = 0;
}

/* Runs before each buffer, GAP and EOS. */
static void
follow_side (GstBaseSink *base)
{
  GstEcallBaseSinkPrivate *priv = private_of (base);

  check_pairing (base);
  if (gst_ecall_commands_sink_take_reset (&priv->endpoint))
    forget_last_call (priv);
}

static GstFlowReturn
gst_ecall_base_sink_render (GstBaseSink *base, GstBuffer *buffer)
{
  GstEcallBaseSinkPrivate *priv = private_of (base);

  if (gst_buffer_get_size (buffer) == 0)
    return GST_FLOW_OK;
  follow_side (base);
  gst_ecall_gate_control_note_audio (&priv->endpoint);
  gst_ecall_gaps_add_buffer (priv->gaps, buffer, sizeof (gint16),
      gst_ecall_to_running_time (&base->segment, GST_BUFFER_PTS (buffer)),
      gst_ecall_to_stream_time (&base->segment, GST_BUFFER_PTS (buffer)));

  check_direction (GST_ECALL_BASE_SINK (base));

  /* Held audio is released only when more has come. A source in lockstep must
   * therefore go on as if the sink had passed it. */
  const guint64 n_held = gst_ecall_gaps_held (priv->gaps);

  if (n_held > 0)
    gst_ecall_commands_sink_advanced (
        &priv->endpoint, priv->position + n_held, FALSE);
  return GST_FLOW_OK;
}

static void
pass_gap (GstBaseSink *base, GstEvent *gap)
{
  GstClockTime end, duration;

  gst_event_parse_gap (gap, &end, &duration);
  end += GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0;
  follow_side (base);
  gst_ecall_gaps_add_gap (private_of (base)->gaps,
      gst_ecall_to_running_time (&base->segment, end),
      gst_ecall_to_stream_time (&base->segment, end));
}

static gboolean
gst_ecall_base_sink_event (GstBaseSink *base, GstEvent *event)
{
  GstEcallBaseSinkPrivate *priv = private_of (base);

  if (GST_EVENT_TYPE (event) == GST_EVENT_GAP) {
    pass_gap (base, event);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    follow_side (base);
    gst_ecall_gaps_drain (priv->gaps, FALSE);
    ecall_receiver_finish (priv->receiver);
    priv->is_at_eos = TRUE;
    check_direction (GST_ECALL_BASE_SINK (base));
    advance (priv, 0, TRUE);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    priv->is_at_eos = FALSE;
    gst_ecall_gaps_drain (priv->gaps, TRUE);
    gst_adapter_clear (priv->adapter);
    gst_ecall_commands_sink_resumed (&priv->endpoint);
  }
  return GST_BASE_SINK_CLASS (gst_ecall_base_sink_parent_class)
      ->event (base, event);
}

/* The next call may come as a new stream after the last one's EOS. GstBaseSink
 * refuses that, before its event method is called, unless it has been
 * flushed. */
static GstPadProbeReturn
flush_before_new_stream (GstPad *pad, GstPadProbeInfo *info, gpointer sink)
{
  if (GST_EVENT_TYPE (info->data) == GST_EVENT_STREAM_START &&
      private_of (sink)->is_at_eos) {
    gst_pad_send_event (pad, gst_event_new_flush_start ());
    gst_pad_send_event (pad, gst_event_new_flush_stop (FALSE));
  }
  return GST_PAD_PROBE_OK;
}

static gboolean
open_receiver (GstEcallBaseSink *sink)
{
  GstEcallBaseSinkPrivate *priv = private_of (sink);

  priv->tables = gst_ecall_endpoint_open_tables (&priv->endpoint);
  if (priv->tables == NULL)
    return FALSE;
  priv->position = priv->stream_time = priv->signal_end = 0;
  priv->warned_of_other_sink = priv->is_at_eos = FALSE;
  priv->direction_is_settled = FALSE;
  priv->direction_warning_position = 0;
  priv->gaps = gst_ecall_gaps_new (MAX_RESUME_GAP, process_chunk, sink);
  priv->receiver = GST_ECALL_BASE_SINK_GET_CLASS (sink)->open (sink);
  ecall_receiver_set_profile (priv->receiver, priv->tables->profile);
  return TRUE;
}

static void
close_receiver (GstEcallBaseSinkPrivate *priv)
{
  control_gates (priv, FALSE);
  gst_adapter_clear (priv->adapter);
  g_clear_pointer (&priv->gaps, gst_ecall_gaps_free);
  g_clear_pointer (&priv->receiver, g_free);
  g_clear_pointer (&priv->tables, gst_ecall_tables_free);
}

/* GstBaseSink calls start and stop between NULL and READY. The receiver must
 * start anew each time that the element leaves READY. */
static GstStateChangeReturn
change_own_state (GstElement *element, GstStateChange transition)
{
  const gboolean starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;

  if (starting && !open_receiver (GST_ECALL_BASE_SINK (element)))
    return GST_STATE_CHANGE_FAILURE;

  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_ecall_base_sink_parent_class)
          ->change_state (element, transition);

  if (result == GST_STATE_CHANGE_FAILURE
          ? starting
          : transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    close_receiver (private_of (element));
  return result;
}

static GstStateChangeReturn
gst_ecall_base_sink_change_state (
    GstElement *element, GstStateChange transition)
{
  return gst_ecall_endpoint_change_state (
      &private_of (element)->endpoint, change_own_state, transition);
}

/* A sink that ignores the clock has no say in the latency. Its message would
 * still have the application query every other sink, so that starting n calls
 * took time in the square of n. */
static gboolean
gst_ecall_base_sink_post_message (GstElement *element, GstMessage *message)
{
  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_LATENCY ||
      gst_base_sink_get_sync (GST_BASE_SINK (element)))
    return gst_ecall_bus_throttle_post (
        element, gst_ecall_base_sink_parent_class, message);
  gst_message_unref (message);
  return TRUE;
}

static void
gst_ecall_base_sink_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (id == PROP_CALL)
    gst_ecall_endpoint_set_call (&private_of (object)->endpoint, value);
  else if (id == PROP_TABLES)
    gst_ecall_endpoint_set_tables (&private_of (object)->endpoint, value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_base_sink_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (id == PROP_CALL)
    gst_ecall_endpoint_get_call (&private_of (object)->endpoint, value);
  else if (id == PROP_TABLES)
    gst_ecall_endpoint_get_tables (&private_of (object)->endpoint, value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_base_sink_constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_ecall_base_sink_parent_class)->constructed (object);
  gst_ecall_endpoint_init (&private_of (object)->endpoint, GST_ELEMENT (object),
      GST_ECALL_ROLE_SINK, GST_ECALL_BASE_SINK_GET_CLASS (object)->side);
}

static void
gst_ecall_base_sink_finalize (GObject *object)
{
  g_object_unref (private_of (object)->adapter);
  gst_ecall_endpoint_clear (&private_of (object)->endpoint);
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
  gst_pad_add_probe (GST_BASE_SINK_PAD (sink),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, flush_before_new_stream, sink, NULL);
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
      object_class, PROP_CALL, gst_ecall_endpoint_call_spec ());
  g_object_class_install_property (
      object_class, PROP_TABLES, gst_ecall_endpoint_tables_spec ());
  gst_ecall_add_pad_template (GST_ELEMENT_CLASS (klass), GST_PAD_SINK);
  gst_type_mark_as_plugin_api (GST_TYPE_ECALL_BASE_SINK, 0);
}
