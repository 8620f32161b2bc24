/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallsrcprivate.h"

#include "gstecallbusthrottle.h"
#include "gstecallmessage.h"
#include "standard.h"

#define DEFAULT_LOOK_AHEAD 5
#define DEFAULT_STALL_TIMEOUT_MS 5000

enum {
  PROP_CALL = 1,
  PROP_TABLES,
  PROP_IS_LIVE,
  PROP_LOOK_AHEAD,
  PROP_STOP_WHEN_DONE,
  PROP_STALL_TIMEOUT,
  PROP_MUTED
};

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstEcallBaseSrc, gst_ecall_base_src, GST_TYPE_PUSH_SRC)

GstEcallBaseSrcPrivate *
gst_ecall_base_src_private (gpointer src)
{
  return gst_ecall_base_src_get_instance_private (GST_ECALL_BASE_SRC (src));
}

GstEcallSrcSettings
gst_ecall_base_src_settings (GstEcallBaseSrc *src)
{
  GST_ECALL_LOCK_UNTIL_RETURN (GST_OBJECT_GET_LOCK (src));

  return gst_ecall_base_src_private (src)->settings;
}

void
gst_ecall_base_src_configure_for_bin (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  priv->is_in_bin = TRUE;
  priv->settings.stop_when_done = FALSE;
  priv->settings.auto_begin = TRUE;
  priv->pacer.delay = GST_ECALL_FRAME_TIME;
  priv->pacer.keeps_real_time = TRUE;
  gst_base_src_set_live (GST_BASE_SRC (src), TRUE);
}

void
gst_ecall_base_src_set_auto_begin (GstEcallBaseSrc *src, gboolean auto_begin)
{
  GST_ECALL_LOCK_UNTIL_RETURN (GST_OBJECT_GET_LOCK (src));

  gst_ecall_base_src_private (src)->settings.auto_begin = auto_begin;
}

gboolean
gst_ecall_base_src_get_auto_begin (GstEcallBaseSrc *src)
{
  return gst_ecall_base_src_settings (src).auto_begin;
}

gboolean
gst_ecall_base_src_is_muted (GstEcallBaseSrc *src)
{
  return g_atomic_int_get (&gst_ecall_base_src_private (src)->muted);
}

GParamSpec *
gst_ecall_timer_spec (const gchar *name, const gchar *blurb, guint default_ms)
{
  return g_param_spec_uint (
      name, name, blurb, 0, G_MAXUINT, default_ms, GST_ECALL_PARAM_NEXT_CALL);
}

GParamSpec *
gst_ecall_repeats_spec (const gchar *name, const gchar *blurb)
{
  return g_param_spec_uint (name, name, blurb, 0, GST_ECALL_MAX_REPEATS,
      ECALL_MESSAGE_REPEATS, GST_ECALL_PARAM_NEXT_CALL);
}

void
gst_ecall_install_action (
    gpointer klass, const gchar *name, void (*handler) (GstEcallBaseSrc *src))
{
  g_signal_new_class_handler (name, G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (handler), NULL, NULL,
      NULL, G_TYPE_NONE, 0);
}

/* A task pauses without an EOS when an element downstream has been shut
 * down. */
static gboolean
has_paused_task (GstEcallBaseSrc *src)
{
  return gst_pad_get_task_state (GST_BASE_SRC_PAD (src)) == GST_TASK_PAUSED;
}

void
gst_ecall_base_src_queue_command (
    GstEcallBaseSrc *src, GstEcallCommandType type, guint value)
{
  const GstEcallCommand command = { type,
    .event = { .value = (guint8) MIN (value, G_MAXUINT8) } };
  const GstEcallQueueResult result = gst_ecall_commands_queue (
      &gst_ecall_base_src_private (src)->endpoint, &command);

  if (result == GST_ECALL_REFUSED_NOT_STARTED ||
      result == GST_ECALL_REFUSED_ENDED)
    gst_ecall_src_modem_refuse (src, type, result);
  else if (result == GST_ECALL_QUEUED_NEEDS_RESTART ||
      (type == GST_ECALL_COMMAND_BEGIN_CALL && has_paused_task (src)))
    /* The caller may be a bus handler in the source's own streaming thread. */
    gst_element_call_async (
        GST_ELEMENT (src), gst_ecall_src_stream_restart, NULL, NULL);
}

static void
gst_ecall_base_src_begin_call (GstEcallBaseSrc *src)
{
  /* The last call's network may have held the source up. */
  gst_ecall_pacer_resume (&gst_ecall_base_src_private (src)->pacer);
  gst_ecall_base_src_queue_command (src, GST_ECALL_COMMAND_BEGIN_CALL, 0);
}

static void
gst_ecall_base_src_end_call (GstEcallBaseSrc *src)
{
  gst_ecall_base_src_queue_command (src, GST_ECALL_COMMAND_END_CALL, 0);
  gst_ecall_src_stream_unmute_for_end_call (src);
}

static void
gst_ecall_base_src_reset (GstEcallBaseSrc *src)
{
  gst_ecall_base_src_queue_command (src, GST_ECALL_COMMAND_RESET, 0);
}

static gboolean
take_custom_event (GstEcallBaseSrc *src, GstEvent *event)
{
  const GstStructure *structure = gst_event_get_structure (event);
  GstEcallCommand command = { .type = GST_ECALL_COMMAND_EVENT };

  if (!gst_ecall_message_to_event (structure, &command.event))
    return FALSE;
  gst_structure_get_uint64 (structure, "stream-time", &command.stream_time);
  /* A message with a stream time came from a receiver, and the modem must treat
   * it as one of its own sink's events. */
  command.event.known_at = gst_structure_has_field (structure, "stream-time");
  return gst_ecall_commands_queue (&gst_ecall_base_src_private (src)->endpoint,
             &command) == GST_ECALL_QUEUED;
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

static gboolean
gst_ecall_base_src_query (GstBaseSrc *base, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY ||
      !gst_base_src_is_live (base))
    return GST_BASE_SRC_CLASS (gst_ecall_base_src_parent_class)
        ->query (base, query);
  /* The signal is made on demand, so no delay downstream can overrun it. */
  gst_query_set_latency (
      query, TRUE, GST_ECALL_FRAME_TIME, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static gboolean
set_flushing (GstBaseSrc *base, gboolean flushing)
{
  gst_ecall_pacer_set_flushing (
      &gst_ecall_base_src_private (base)->pacer, flushing);
  gst_ecall_commands_set_flushing (
      &gst_ecall_base_src_private (base)->endpoint, flushing);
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
gst_ecall_base_src_set_clock (GstElement *element, GstClock *clock)
{
  g_autoptr (GstClock) old = gst_element_get_clock (element);
  const gboolean accepted = GST_ELEMENT_CLASS (gst_ecall_base_src_parent_class)
                                ->set_clock (element, clock);

  if (clock != old)
    gst_ecall_pacer_resume (&gst_ecall_base_src_private (element)->pacer);
  return accepted;
}

static GstStateChangeReturn
change_own_state (GstElement *element, GstStateChange transition)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (element);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) {
    /* A source that is added to a playing pipeline has no part in what its sink
     * received before. */
    if (!priv->has_played && gst_ecall_pipeline_is_playing (element))
      gst_ecall_commands_skip_to_present (&priv->endpoint);
    priv->has_played = TRUE;
  } else if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
    GST_ECALL_LOCK_UNTIL_RETURN (&priv->modem_lock);

    gst_ecall_src_modem_refuse_pending (GST_ECALL_BASE_SRC (element));
  }
  gst_ecall_pacer_change_state (&priv->pacer, transition);
  return GST_ELEMENT_CLASS (gst_ecall_base_src_parent_class)
      ->change_state (element, transition);
}

static GstStateChangeReturn
gst_ecall_base_src_change_state (GstElement *element, GstStateChange transition)
{
  return gst_ecall_endpoint_change_state (
      &gst_ecall_base_src_private (element)->endpoint, change_own_state,
      transition);
}

static gboolean
gst_ecall_base_src_post_message (GstElement *element, GstMessage *message)
{
  return gst_ecall_bus_throttle_post (
      element, gst_ecall_base_src_parent_class, message);
}

static void
gst_ecall_base_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (object);

  if (id == PROP_CALL) {
    gst_ecall_endpoint_set_call (&priv->endpoint, value);
    return;
  }
  if (id == PROP_TABLES) {
    gst_ecall_endpoint_set_tables (&priv->endpoint, value);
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
  const GstEcallSrcSettings settings =
      gst_ecall_base_src_settings (GST_ECALL_BASE_SRC (object));

  if (id == PROP_CALL)
    gst_ecall_endpoint_get_call (
        &gst_ecall_base_src_private (object)->endpoint, value);
  else if (id == PROP_TABLES)
    gst_ecall_endpoint_get_tables (
        &gst_ecall_base_src_private (object)->endpoint, value);
  else if (id == PROP_IS_LIVE)
    g_value_set_boolean (value, gst_base_src_is_live (GST_BASE_SRC (object)));
  else if (id == PROP_LOOK_AHEAD)
    g_value_set_uint (value, settings.look_ahead_frames);
  else if (id == PROP_STOP_WHEN_DONE)
    g_value_set_boolean (value, settings.stop_when_done);
  else if (id == PROP_STALL_TIMEOUT)
    g_value_set_uint (value, settings.stall_timeout_ms);
  else if (id == PROP_MUTED)
    g_value_set_boolean (
        value, gst_ecall_base_src_is_muted (GST_ECALL_BASE_SRC (object)));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_base_src_constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_ecall_base_src_parent_class)->constructed (object);
  gst_ecall_endpoint_init (&gst_ecall_base_src_private (object)->endpoint,
      GST_ELEMENT (object), GST_ECALL_ROLE_SOURCE,
      GST_ECALL_BASE_SRC_GET_CLASS (object)->side);
}

static void
gst_ecall_base_src_finalize (GObject *object)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (object);

  gst_ecall_endpoint_clear (&priv->endpoint);
  gst_ecall_pacer_clear (&priv->pacer);
  g_mutex_clear (&priv->modem_lock);
  G_OBJECT_CLASS (gst_ecall_base_src_parent_class)->finalize (object);
}

static void
gst_ecall_base_src_init (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  priv->settings = (GstEcallSrcSettings){
    .look_ahead_frames = DEFAULT_LOOK_AHEAD,
    .stall_timeout_ms = DEFAULT_STALL_TIMEOUT_MS,
    .stop_when_done = TRUE,
  };
  gst_ecall_pacer_init (&priv->pacer, GST_ELEMENT (src));
  g_mutex_init (&priv->modem_lock);
  gst_base_src_set_format (GST_BASE_SRC (src), GST_FORMAT_TIME);
  gst_pad_add_probe (GST_BASE_SRC_PAD (src),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, gst_ecall_src_stream_watch_for_eos,
      src, NULL);
}

static void
install_properties (GObjectClass *object_class)
{
  g_object_class_install_property (
      object_class, PROP_CALL, gst_ecall_endpoint_call_spec ());
  g_object_class_install_property (
      object_class, PROP_TABLES, gst_ecall_endpoint_tables_spec ());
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
          "Send EOS after ecall-done, or after lost sync once T7 would have "
          "run out. Otherwise send silence and be ready for the next transfer",
          TRUE, GST_ECALL_PARAM_PLAYING));
  g_object_class_install_property (object_class, PROP_STALL_TIMEOUT,
      g_param_spec_uint ("stall-timeout", "Stall timeout",
          "When not live, fail after waiting this many ms of real time for a "
          "playing sink (0 = wait for ever)",
          0, G_MAXUINT, DEFAULT_STALL_TIMEOUT_MS, GST_ECALL_PARAM_PLAYING));
  g_object_class_install_property (object_class, PROP_MUTED,
      g_param_spec_boolean ("muted", "Muted",
          "Whether the voice is off, as in the last ecall-voice message", FALSE,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
install_actions (GstEcallBaseSrcClass *klass)
{
  /**
   * GstEcallBaseSrc::begin-call:
   *
   * A call has connected. Forgets the last call, its EOS and its count of
   * messages, and does what the mode property says.
   */
  gst_ecall_install_action (klass, "begin-call", gst_ecall_base_src_begin_call);

  /**
   * GstEcallBaseSrc::end-call:
   *
   * The call is over. Gives the voice back, and stays silent until begin-call.
   */
  gst_ecall_install_action (klass, "end-call", gst_ecall_base_src_end_call);

  /**
   * GstEcallBaseSrc::reset:
   *
   * Drops any transfer, gives the voice back, and waits for the far side.
   */
  gst_ecall_install_action (klass, "reset", gst_ecall_base_src_reset);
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
  element_class->set_clock = gst_ecall_base_src_set_clock;
  element_class->send_event = gst_ecall_base_src_send_event;
  base_class->start = gst_ecall_src_stream_start;
  base_class->stop = gst_ecall_src_stream_stop;
  base_class->event = gst_ecall_base_src_event;
  base_class->query = gst_ecall_base_src_query;
  base_class->unlock = gst_ecall_base_src_unlock;
  base_class->unlock_stop = gst_ecall_base_src_unlock_stop;
  GST_PUSH_SRC_CLASS (klass)->create = gst_ecall_src_stream_create;

  install_properties (object_class);
  install_actions (klass);
  gst_ecall_add_pad_template (element_class, GST_PAD_SRC);
  gst_type_mark_as_plugin_api (GST_TYPE_ECALL_BASE_SRC, 0);
}
