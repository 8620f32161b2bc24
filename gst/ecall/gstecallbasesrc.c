/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallsrcstream.h"

#include "gstecallcrowd.h"
#include "gstecallmessage.h"
#include "standard.h"

#define FRAME_TIME (ECALL_FRAME_SAMPLES * GST_ECALL_SAMPLE_TIME)
#define DEFAULT_LOOK_AHEAD 5
#define DEFAULT_STALL_TIMEOUT_MS 5000

enum {
  PROP_CALL = 1,
  PROP_TABLES,
  PROP_IS_LIVE,
  PROP_LOOK_AHEAD,
  PROP_STOP_WHEN_DONE,
  PROP_STALL_TIMEOUT
};

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstEcallBaseSrc, gst_ecall_base_src, GST_TYPE_PUSH_SRC)

GstEcallBaseSrcPrivate *
gst_ecall_base_src_private (gpointer src)
{
  return gst_ecall_base_src_get_instance_private (GST_ECALL_BASE_SRC (src));
}

GParamSpec *
gst_ecall_timer_spec (const gchar *name, const gchar *blurb, guint default_ms)
{
  return g_param_spec_uint (
      name, name, blurb, 0, G_MAXUINT, default_ms, GST_ECALL_PARAM_READY);
}

GParamSpec *
gst_ecall_repeats_spec (const gchar *name, const gchar *blurb)
{
  return g_param_spec_uint (name, name, blurb, 0, GST_ECALL_MAX_REPEATS,
      ECALL_MESSAGE_REPEATS, GST_ECALL_PARAM_READY);
}

static void
gst_ecall_base_src_reset (GstEcallBaseSrc *src)
{
  gst_ecall_base_src_give_order (src, GST_ECALL_ORDER_RESET, 0);
}

static gboolean
take_custom_event (GstEcallBaseSrc *src, GstEvent *event)
{
  const GstStructure *structure = gst_event_get_structure (event);
  GstEcallOrder order = { .type = GST_ECALL_ORDER_EVENT };

  if (!gst_ecall_message_to_event (structure, &order.event))
    return FALSE;
  gst_structure_get_uint64 (structure, "stream-time", &order.stream_time);
  /* A sink's message, however it came, is as dated as its events are. */
  order.event.known_at = gst_structure_has_field (structure, "stream-time");
  return gst_ecall_orders_give (
      &gst_ecall_base_src_private (src)->member.seat, &order);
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
  gst_query_set_latency (query, TRUE, FRAME_TIME, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static gboolean
set_flushing (GstBaseSrc *base, gboolean flushing)
{
  gst_ecall_pacer_set_flushing (
      &gst_ecall_base_src_private (base)->pacer, flushing);
  gst_ecall_orders_set_flushing (
      &gst_ecall_base_src_private (base)->member.seat, flushing);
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

static GstStateChangeReturn
change_state_on_seat (GstElement *element, GstStateChange transition)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (element);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) {
    /* Until now it was only prepared, and no party to what its sink has heard.
     */
    if (!priv->has_played && gst_ecall_pipeline_is_playing (element))
      gst_ecall_orders_catch_up (&priv->member.seat);
    priv->has_played = TRUE;
    gst_ecall_pacer_resume (&priv->pacer);
  } else if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
    gst_ecall_base_src_refuse_the_rest (GST_ECALL_BASE_SRC (element));
  }
  return GST_ELEMENT_CLASS (gst_ecall_base_src_parent_class)
      ->change_state (element, transition);
}

static GstStateChangeReturn
gst_ecall_base_src_change_state (GstElement *element, GstStateChange transition)
{
  return gst_ecall_member_change_state (
      &gst_ecall_base_src_private (element)->member, change_state_on_seat,
      transition);
}

static gboolean
gst_ecall_base_src_post_message (GstElement *element, GstMessage *message)
{
  return gst_ecall_post_past_crowd (
      element, gst_ecall_base_src_parent_class, message);
}

static void
gst_ecall_base_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (object);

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
  const GstEcallSrcSettings settings =
      gst_ecall_base_src_settings (GST_ECALL_BASE_SRC (object));

  if (id == PROP_CALL)
    gst_ecall_member_get_call (
        &gst_ecall_base_src_private (object)->member, value);
  else if (id == PROP_TABLES)
    gst_ecall_member_get_tables (
        &gst_ecall_base_src_private (object)->member, value);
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
  gst_ecall_member_init (&gst_ecall_base_src_private (object)->member,
      GST_ELEMENT (object), GST_ECALL_ROLE_SOURCE,
      GST_ECALL_BASE_SRC_GET_CLASS (object)->side);
}

static void
gst_ecall_base_src_finalize (GObject *object)
{
  gst_ecall_member_clear (&gst_ecall_base_src_private (object)->member);
  G_OBJECT_CLASS (gst_ecall_base_src_parent_class)->finalize (object);
}

static void
gst_ecall_base_src_init (GstEcallBaseSrc *src)
{
  gst_ecall_base_src_private (src)->settings =
      (GstEcallSrcSettings){ DEFAULT_LOOK_AHEAD, DEFAULT_STALL_TIMEOUT_MS,
        TRUE };
  gst_ecall_base_src_private (src)->pacer.element = GST_ELEMENT (src);
  gst_base_src_set_format (GST_BASE_SRC (src), GST_FORMAT_TIME);
  gst_pad_add_probe (GST_BASE_SRC_PAD (src),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, gst_ecall_base_src_watch_for_eos,
      src, NULL);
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
          "Send EOS after ecall-done, or after lost sync once T7 would have "
          "run "
          "out. Otherwise send silence and be ready for the next transfer",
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
