/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallbasesrc.h"

#include "gstecallmessage.h"
#include "standard.h"

#define GST_CAT_DEFAULT gst_ecall_debug
#define FRAME_TIME (ECALL_FRAME_SAMPLES * GST_ECALL_SAMPLE_TIME)
#define DEFAULT_LOOK_AHEAD 5
#define DEFAULT_STALL_TIMEOUT_MS 5000
/* Long enough for any of the far side's default timers. */
#define LINGER_SAMPLES \
  ((guint64) (ECALL_T8_MS + 1000) * (ECALL_SAMPLE_RATE / 1000))

enum {
  PROP_CALL = 1,
  PROP_TABLES,
  PROP_IS_LIVE,
  PROP_LOOK_AHEAD,
  PROP_STOP_WHEN_DONE,
  PROP_STALL_TIMEOUT
};

typedef struct {
  guint look_ahead_frames, stall_timeout_ms;
  gboolean stop_when_done;
} Settings;

typedef struct {
  GstEcallMember member;
  /* Guarded by the object lock. */
  Settings settings;

  /* The rest belongs to the streaming thread. */
  GstEcallTables *tables;
  gboolean is_open, needs_feedback, live;
  guint64 position;
  /* The timestamp of position 0. */
  GstClockTime origin;
  /* Where the stream ends, once that is known. */
  guint64 end_position;
  gboolean muted, reported_done;
  const gchar *state_name;
} GstEcallBaseSrcPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstEcallBaseSrc, gst_ecall_base_src, GST_TYPE_PUSH_SRC)

static GstEcallBaseSrcPrivate *
private_of (gpointer src)
{
  return gst_ecall_base_src_get_instance_private (GST_ECALL_BASE_SRC (src));
}

static Settings
settings_of (GstEcallBaseSrc *src)
{
  GST_OBJECT_LOCK (src);
  const Settings settings = private_of (src)->settings;
  GST_OBJECT_UNLOCK (src);

  return settings;
}

static GstClockTime
time_of (const GstEcallBaseSrcPrivate *priv, guint64 position)
{
  return priv->origin + position * GST_ECALL_SAMPLE_TIME;
}

GParamSpec *
gst_ecall_timer_spec (const gchar *name, const gchar *blurb, guint default_ms)
{
  return g_param_spec_uint (
      name, name, blurb, 0, G_MAXUINT, default_ms, GST_ECALL_PARAM_READY);
}

/* A line stays up when one modem gives up. Where both are simulated in one
 * pipeline, silence lets the other reach its own timeout instead of an EOS. */
static guint64
end_position_after (GstEcallBaseSrcPrivate *priv, const EcallEvent *done)
{
  const gboolean lingers = done->result == ECALL_RESULT_TIMEOUT &&
      !priv->live &&
      gst_ecall_side_count (priv->member.side, GST_ECALL_ROLE_SINK) > 0 &&
      gst_ecall_side_has_far_source (priv->member.side);

  return done->position + (lingers ? LINGER_SAMPLES : 0);
}

static gboolean
is_ending (const GstEcallBaseSrcPrivate *priv)
{
  return priv->end_position != G_MAXUINT64;
}

void
gst_ecall_base_src_report (const EcallEvent *event, gpointer src)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);
  const GstClockTime time = time_of (priv, event->position);

  /* The rest of the last frame is not sent. */
  if (is_ending (priv))
    return;
  if (event->type == ECALL_EVENT_VOICE) {
    priv->muted = event->muted;
    priv->reported_done &= !event->muted;
    gst_ecall_voice_set_muted (gst_ecall_side_voice (priv->member.side),
        event->muted, priv->live ? GST_CLOCK_TIME_NONE : time);
  } else if (event->type == ECALL_EVENT_DONE) {
    priv->reported_done = TRUE;
    if (settings_of (src).stop_when_done)
      priv->end_position = end_position_after (priv, event);
  }
  gst_ecall_member_post (&priv->member, event, time, priv->tables->name);
}

static gboolean
give_order (GstEcallBaseSrc *src, const GstEcallOrder *order)
{
  g_autoptr (GstEcallSide) side =
      gst_ecall_member_ref_side (&private_of (src)->member);

  if (side != NULL)
    gst_ecall_side_give_order (side, order);
  else
    GST_WARNING_OBJECT (src, "ignoring a request in the NULL state");
  return side != NULL;
}

void
gst_ecall_base_src_give_order (
    GstEcallBaseSrc *src, GstEcallOrderType type, guint value)
{
  give_order (src,
      &(GstEcallOrder){ type, { .value = (guint8) MIN (value, G_MAXUINT8) } });
}

static void
gst_ecall_base_src_reset (GstEcallBaseSrc *src)
{
  gst_ecall_base_src_give_order (src, GST_ECALL_ORDER_RESET, 0);
}

static gboolean
take_custom_event (GstEcallBaseSrc *src, GstEvent *event)
{
  GstEcallOrder order = { .type = GST_ECALL_ORDER_EVENT };

  return gst_ecall_message_to_event (
             gst_event_get_structure (event), &order.event) &&
      give_order (src, &order);
}

static gboolean
gst_ecall_base_src_send_event (GstElement *element, GstEvent *event)
{
  if (!take_custom_event (GST_ECALL_BASE_SRC (element), event))
    return GST_ELEMENT_CLASS (gst_ecall_base_src_parent_class)
        ->send_event (element, event);
  gst_event_unref (event);
  return TRUE;
}

static gboolean
gst_ecall_base_src_event (GstBaseSrc *base, GstEvent *event)
{
  return take_custom_event (GST_ECALL_BASE_SRC (base), event) ||
      GST_BASE_SRC_CLASS (gst_ecall_base_src_parent_class)->event (base, event);
}

static void
release_voice (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  if (priv->muted)
    gst_ecall_base_src_report (
        &(EcallEvent){ .type = ECALL_EVENT_VOICE, .position = priv->position },
        src);
  gst_ecall_side_source_finish (priv->member.side);
}

/* Every way out of streaming but a flush ends in EOS: ours, the application's,
 * num-buffers, or a flow error. */
static GstPadProbeReturn
watch_for_eos (GstPad *pad, GstPadProbeInfo *info, gpointer src)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  if (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info)) == GST_EVENT_EOS &&
      priv->is_open) {
    release_voice (src);
    if (!priv->reported_done)
      gst_ecall_base_src_report (&(EcallEvent){ .type = ECALL_EVENT_DONE,
                                     .position = priv->position,
                                     .result = ECALL_RESULT_EOS },
          src);
    priv->end_position = priv->position;
  }
  return GST_PAD_PROBE_OK;
}

/* Until then the loop's other sink may not play yet, which is no stall. */
static gboolean
pipeline_is_playing (GstEcallBaseSrc *src)
{
  g_autoptr (GstElement) top = gst_ecall_get_top_level (GST_ELEMENT (src));

  GST_OBJECT_LOCK (top);
  const gboolean playing = GST_STATE (top) == GST_STATE_PLAYING &&
      GST_STATE_PENDING (top) == GST_STATE_VOID_PENDING;
  GST_OBJECT_UNLOCK (top);

  return playing;
}

static GstFlowReturn
obey_input (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcClass *klass = GST_ECALL_BASE_SRC_GET_CLASS (src);
  GstEcallBaseSrcPrivate *priv = private_of (src);
  const Settings settings = settings_of (src);
  const guint look_ahead = priv->needs_feedback && !priv->live
      ? settings.look_ahead_frames * ECALL_FRAME_SAMPLES
      : 0;
  GQueue orders = G_QUEUE_INIT;
  GstEcallInput input;

  do {
    input = gst_ecall_side_source_collect (priv->member.side, priv->position,
        look_ahead, settings.stall_timeout_ms, &orders);
  } while (input == GST_ECALL_INPUT_STALLED && !pipeline_is_playing (src));

  for (GstEcallOrder *order; (order = g_queue_pop_head (&orders)) != NULL;
       g_free (order)) {
    if (!is_ending (priv))
      klass->obey (src, order);
  }
  if (input == GST_ECALL_INPUT_FLUSHING)
    return GST_FLOW_FLUSHING;
  if (input == GST_ECALL_INPUT_STALLED && !is_ending (priv)) {
    GST_ELEMENT_ERROR (src, STREAM, FAILED,
        ("The loop has stalled: this side's sink has had no audio for %u ms. "
         "If elements in the loop hold audio back or drop it, "
         "raise look-ahead (now %u frames) on both sources. If the audio comes "
         "in real time, set is-live=true.",
            settings.stall_timeout_ms, settings.look_ahead_frames),
        (NULL));
    return GST_FLOW_ERROR;
  }
  if (input != GST_ECALL_INPUT_READY &&
      (is_ending (priv) || klass->end_input (src)))
    priv->end_position = priv->position;
  return GST_FLOW_OK;
}

static gsize
generate (GstEcallBaseSrc *src, gint16 samples[ECALL_FRAME_SAMPLES])
{
  GstEcallBaseSrcClass *klass = GST_ECALL_BASE_SRC_GET_CLASS (src);
  GstEcallBaseSrcPrivate *priv = private_of (src);

  if (!is_ending (priv))
    klass->generate (src, samples, ECALL_FRAME_SAMPLES);
  if (priv->state_name != klass->state_name (src)) {
    priv->state_name = klass->state_name (src);
    GST_DEBUG_OBJECT (src, "%" GST_TIME_FORMAT " state: %s",
        GST_TIME_ARGS (time_of (priv, priv->position)), priv->state_name);
  }
  return (gsize) MIN (priv->end_position - priv->position, ECALL_FRAME_SAMPLES);
}

static GstFlowReturn
gst_ecall_base_src_create (GstPushSrc *push_src, GstBuffer **buffer)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (push_src);
  GstEcallBaseSrcPrivate *priv = private_of (src);
  gint16 samples[ECALL_FRAME_SAMPLES] = { 0 };

  if (priv->live && priv->position == 0) {
    const GstClockTime now =
        gst_element_get_current_running_time (GST_ELEMENT (src));

    priv->origin = GST_CLOCK_TIME_IS_VALID (now) ? now : 0;
  }

  const GstFlowReturn flow =
      priv->position < priv->end_position ? obey_input (src) : GST_FLOW_EOS;

  if (flow != GST_FLOW_OK)
    return flow;

  const gsize n_samples = generate (src, samples);

  if (n_samples == 0)
    return GST_FLOW_EOS;

  /* Fresh memory each time: amrnbenc writes over its input. */
  *buffer = gst_buffer_new_memdup (samples, n_samples * sizeof samples[0]);
  GST_BUFFER_PTS (*buffer) = time_of (priv, priv->position);
  GST_BUFFER_DURATION (*buffer) = n_samples * GST_ECALL_SAMPLE_TIME;
  GST_BUFFER_OFFSET (*buffer) = priv->position;
  priv->position += n_samples;
  GST_BUFFER_OFFSET_END (*buffer) = priv->position;
  if (!priv->live)
    gst_ecall_voice_set_known (gst_ecall_side_voice (priv->member.side),
        time_of (priv, priv->position));
  return GST_FLOW_OK;
}

static void
gst_ecall_base_src_get_times (
    GstBaseSrc *base, GstBuffer *buffer, GstClockTime *start, GstClockTime *end)
{
  const gboolean live = private_of (base)->live;

  *start = live ? GST_BUFFER_PTS (buffer) : GST_CLOCK_TIME_NONE;
  *end = live ? *start + GST_BUFFER_DURATION (buffer) : GST_CLOCK_TIME_NONE;
}

static gboolean
gst_ecall_base_src_query (GstBaseSrc *base, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY ||
      !gst_base_src_is_live (base))
    return GST_BASE_SRC_CLASS (gst_ecall_base_src_parent_class)
        ->query (base, query);
  /* The signal is made on demand, so no delay downstream can overrun it. */
  gst_query_set_latency (query, TRUE, FRAME_TIME, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static gboolean
set_flushing (GstBaseSrc *base, gboolean flushing)
{
  g_autoptr (GstEcallSide) side =
      gst_ecall_member_ref_side (&private_of (base)->member);

  if (side != NULL)
    gst_ecall_side_source_set_flushing (side, flushing);
  return TRUE;
}

static gboolean
gst_ecall_base_src_unlock (GstBaseSrc *base)
{
  return set_flushing (base, TRUE);
}

static gboolean
gst_ecall_base_src_unlock_stop (GstBaseSrc *base)
{
  return set_flushing (base, FALSE);
}

static gboolean
check_partners (GstEcallBaseSrc *src)
{
  GstEcallMember *member = &private_of (src)->member;
  const gboolean two_sources =
      gst_ecall_side_count (member->side, GST_ECALL_ROLE_SOURCE) > 1;
  g_autofree gchar *call = NULL;

  if (!two_sources &&
      gst_ecall_side_count (member->side, GST_ECALL_ROLE_SINK) <= 1)
    return TRUE;
  g_object_get (src, "call", &call, NULL);
  GST_ELEMENT_ERROR (src, RESOURCE, BUSY,
      ("Call \"%s\" has more than one %s on its %s side. Give each call its "
       "own name with the call property.",
          call, two_sources ? "source" : "sink",
          gst_ecall_side_name (member->id)),
      (NULL));
  return FALSE;
}

static gboolean
gst_ecall_base_src_start (GstBaseSrc *base)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (base);
  GstEcallBaseSrcPrivate *priv = private_of (src);

  priv->live = gst_base_src_is_live (base);
  priv->needs_feedback = TRUE;
  priv->position = priv->origin = 0;
  priv->end_position = G_MAXUINT64;
  priv->muted = priv->reported_done = FALSE;
  priv->state_name = NULL;
  priv->tables = check_partners (src)
      ? gst_ecall_member_open_tables (&priv->member)
      : NULL;
  priv->is_open = priv->tables != NULL &&
      GST_ECALL_BASE_SRC_GET_CLASS (src)->open (
          src, priv->tables, &priv->needs_feedback);
  if (!priv->is_open)
    g_clear_pointer (&priv->tables, gst_ecall_tables_free);
  if (priv->is_open && !priv->live)
    gst_ecall_voice_set_known (gst_ecall_side_voice (priv->member.side), 0);
  return priv->is_open;
}

static gboolean
gst_ecall_base_src_stop (GstBaseSrc *base)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (base);
  GstEcallBaseSrcPrivate *priv = private_of (src);

  if (priv->is_open) {
    release_voice (src);
    GST_ECALL_BASE_SRC_GET_CLASS (src)->close (src);
  }
  priv->is_open = FALSE;
  g_clear_pointer (&priv->tables, gst_ecall_tables_free);
  return TRUE;
}

static GstStateChangeReturn
gst_ecall_base_src_change_state (GstElement *element, GstStateChange transition)
{
  return gst_ecall_member_change_state (&private_of (element)->member,
      gst_ecall_base_src_parent_class, transition);
}

static gboolean
gst_ecall_base_src_post_message (GstElement *element, GstMessage *message)
{
  return gst_ecall_member_post_message (
      &private_of (element)->member, gst_ecall_base_src_parent_class, message);
}

static void
gst_ecall_base_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstEcallBaseSrcPrivate *priv = private_of (object);

  if (id == PROP_CALL) {
    gst_ecall_member_set_call (&priv->member, value);
    return;
  }
  if (id == PROP_TABLES) {
    gst_ecall_member_set_tables (&priv->member, value);
    return;
  }
  if (id == PROP_IS_LIVE) {
    gst_base_src_set_live (GST_BASE_SRC (object), g_value_get_boolean (value));
    return;
  }
  GST_OBJECT_LOCK (object);
  if (id == PROP_LOOK_AHEAD)
    priv->settings.look_ahead_frames = g_value_get_uint (value);
  else if (id == PROP_STOP_WHEN_DONE)
    priv->settings.stop_when_done = g_value_get_boolean (value);
  else if (id == PROP_STALL_TIMEOUT)
    priv->settings.stall_timeout_ms = g_value_get_uint (value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_ecall_base_src_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  const Settings settings = settings_of (GST_ECALL_BASE_SRC (object));

  if (id == PROP_CALL)
    gst_ecall_member_get_call (&private_of (object)->member, value);
  else if (id == PROP_TABLES)
    gst_ecall_member_get_tables (&private_of (object)->member, value);
  else if (id == PROP_IS_LIVE)
    g_value_set_boolean (value, gst_base_src_is_live (GST_BASE_SRC (object)));
  else if (id == PROP_LOOK_AHEAD)
    g_value_set_uint (value, settings.look_ahead_frames);
  else if (id == PROP_STOP_WHEN_DONE)
    g_value_set_boolean (value, settings.stop_when_done);
  else if (id == PROP_STALL_TIMEOUT)
    g_value_set_uint (value, settings.stall_timeout_ms);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_base_src_constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_ecall_base_src_parent_class)->constructed (object);
  gst_ecall_member_init (&private_of (object)->member, GST_ELEMENT (object),
      GST_ECALL_ROLE_SOURCE, GST_ECALL_BASE_SRC_GET_CLASS (object)->side);
}

static void
gst_ecall_base_src_finalize (GObject *object)
{
  gst_ecall_member_clear (&private_of (object)->member);
  G_OBJECT_CLASS (gst_ecall_base_src_parent_class)->finalize (object);
}

static void
gst_ecall_base_src_init (GstEcallBaseSrc *src)
{
  private_of (src)->settings =
      (Settings){ DEFAULT_LOOK_AHEAD, DEFAULT_STALL_TIMEOUT_MS, TRUE };
  gst_base_src_set_format (GST_BASE_SRC (src), GST_FORMAT_TIME);
  gst_pad_add_probe (GST_BASE_SRC_PAD (src),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, watch_for_eos, src, NULL);
}

static void
gst_ecall_base_src_class_init (GstEcallBaseSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  object_class->constructed = gst_ecall_base_src_constructed;
  object_class->finalize = gst_ecall_base_src_finalize;
  object_class->set_property = gst_ecall_base_src_set_property;
  object_class->get_property = gst_ecall_base_src_get_property;
  element_class->change_state = gst_ecall_base_src_change_state;
  element_class->post_message = gst_ecall_base_src_post_message;
  element_class->send_event = gst_ecall_base_src_send_event;
  base_class->start = gst_ecall_base_src_start;
  base_class->stop = gst_ecall_base_src_stop;
  base_class->event = gst_ecall_base_src_event;
  base_class->query = gst_ecall_base_src_query;
  base_class->get_times = gst_ecall_base_src_get_times;
  base_class->unlock = gst_ecall_base_src_unlock;
  base_class->unlock_stop = gst_ecall_base_src_unlock_stop;
  GST_PUSH_SRC_CLASS (klass)->create = gst_ecall_base_src_create;

  g_object_class_install_property (
      object_class, PROP_CALL, gst_ecall_member_call_spec ());
  g_object_class_install_property (
      object_class, PROP_TABLES, gst_ecall_tables_spec ());
  g_object_class_install_property (object_class, PROP_IS_LIVE,
      g_param_spec_boolean ("is-live", "Is live",
          "Follow the clock and never wait for the sink. Otherwise run in "
          "lockstep with the sink, as fast as possible and repeatably",
          FALSE, GST_ECALL_PARAM_READY));
  g_object_class_install_property (object_class, PROP_LOOK_AHEAD,
      g_param_spec_uint ("look-ahead", "Look-ahead",
          "How many 20 ms frames the source may run ahead of its sink when not "
          "live. It must cover what the loop's elements hold back",
          1, 500, DEFAULT_LOOK_AHEAD, GST_ECALL_PARAM_READY));
  g_object_class_install_property (object_class, PROP_STOP_WHEN_DONE,
      g_param_spec_boolean ("stop-when-done", "Stop when done",
          "Send EOS after ecall-done. Otherwise send silence and be ready for "
          "the next transfer",
          TRUE, GST_ECALL_PARAM_PLAYING));
  g_object_class_install_property (object_class, PROP_STALL_TIMEOUT,
      g_param_spec_uint ("stall-timeout", "Stall timeout",
          "When not live, fail after waiting this many ms of real time for a "
          "playing sink (0 = wait for ever)",
          0, G_MAXUINT, DEFAULT_STALL_TIMEOUT_MS, GST_ECALL_PARAM_PLAYING));

  /**
   * GstEcallBaseSrc::reset:
   *
   * Drops any transfer, gives the voice back, and waits for the far side.
   */
  g_signal_new_class_handler ("reset", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
      G_CALLBACK (gst_ecall_base_src_reset), NULL, NULL, NULL, G_TYPE_NONE, 0);

  gst_ecall_add_pad_template (element_class, GST_PAD_SRC);
  gst_type_mark_as_plugin_api (GST_TYPE_ECALL_BASE_SRC, 0);
}
