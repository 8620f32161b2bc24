/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallbasesrc.h"

#include "gstecallcrowd.h"
#include "gstecallmessage.h"
#include "gstecallmuting.h"
#include "gstecallpacer.h"
#include "gstecallsteering.h"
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
  GstEcallPacer pacer;
  /* Guarded by the state lock. */
  gboolean has_played;

  /* The rest belongs to the streaming thread. */
  GstEcallTables *tables;
  gboolean is_open, needs_feedback, live;
  guint64 position;
  /* Where the stream ends, once that is known. */
  guint64 end_position;
  /* It ends as soon as the transfer can no longer be taken up again. */
  gboolean stays;
  /* It ends as soon as the far modem has, until when the gates need it. */
  gboolean sees_out;
  GstEcallMuting muting;
  /* As last posted. */
  gboolean muted, reported_done;
  /* A bit for each type of order that the modem has taken, and not yet begun.
   */
  guint promised;
  /* Of the sink's event that is being obeyed. */
  GstClockTime heard_at;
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
  return (GstClockTime) priv->pacer.origin + position * GST_ECALL_SAMPLE_TIME;
}

/* For the gates. A live source's changes hold from now on. */
static GstClockTime
running_time_of (GstEcallBaseSrc *src, guint64 position)
{
  const GstEcallBaseSrcPrivate *priv = private_of (src);
  const gint64 time = (gint64) time_of (priv, position) +
      gst_pad_get_offset (GST_BASE_SRC_PAD (src));

  return priv->live ? GST_CLOCK_TIME_NONE : (GstClockTime) MAX (time, 0);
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

/* A line stays up when one modem gives up. Where both are simulated in one
 * pipeline, silence lets the other reach its own timeout instead of an EOS. */
static guint64
end_position_after (GstEcallBaseSrcPrivate *priv, const EcallEvent *done)
{
  const gboolean lingers = priv->sees_out ||
      (done->result == ECALL_RESULT_TIMEOUT && !priv->live &&
          gst_ecall_seat_is_in_a_loop (&priv->member.seat));

  return done->position + (lingers ? LINGER_SAMPLES : 0);
}

static gboolean
is_ending (const GstEcallBaseSrcPrivate *priv)
{
  return priv->end_position != G_MAXUINT64;
}

static void
refuse (GstEcallBaseSrc *src, GstEcallOrderType type, const gchar *reason)
{
  GST_ELEMENT_WARNING (src, STREAM, FAILED,
      ("Ignoring %s: %s.", gst_ecall_order_name (type), reason), (NULL));
}

/* A modem that has stopped is as good as reset. */
static void
refuse_too_late (GstEcallBaseSrc *src, GstEcallOrderType type)
{
  if (type != GST_ECALL_ORDER_EVENT && type != GST_ECALL_ORDER_RESET)
    refuse (src, type,
        "the source has ended or stopped. With stop-when-done=false it stays "
        "for more transfers");
}

static gboolean
may_resume (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcClass *klass = GST_ECALL_BASE_SRC_GET_CLASS (src);

  return klass->may_resume != NULL && klass->may_resume (src);
}

static void
update_voice (GstEcallBaseSrc *src, guint64 position)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  if (priv->muted == gst_ecall_muting_is_on (&priv->muting))
    return;
  priv->muted = !priv->muted;
  gst_ecall_steering_mute (
      &priv->member.seat, priv->muted, running_time_of (src, position));
  gst_ecall_member_post (&priv->member,
      &(EcallEvent){ .type = ECALL_EVENT_VOICE, .muted = priv->muted },
      time_of (priv, position), NULL);
}

static void
give_voice_back (GstEcallBaseSrc *src, guint64 position)
{
  gst_ecall_muting_give_up (&private_of (src)->muting, position);
  update_voice (src, position);
}

static void
take_voice (GstEcallBaseSrc *src, const EcallEvent *voice)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  priv->reported_done &= !voice->muted;
  priv->stays &= !voice->muted;
  gst_ecall_muting_set_own (&priv->muting, voice->muted, voice->position);
  update_voice (src, voice->position);
}

static void
conclude (GstEcallBaseSrc *src, EcallEvent done)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);
  const gboolean stops = settings_of (src).stop_when_done;

  if (done.result != ECALL_RESULT_OK)
    give_voice_back (src, done.position);
  done.transfer_samples =
      gst_ecall_muting_conclude (&priv->muting, done.position);
  priv->reported_done = TRUE;
  priv->stays = stops && may_resume (src);
  priv->sees_out = stops && priv->muted;
  if (stops && !priv->stays)
    priv->end_position = end_position_after (priv, &done);
  gst_ecall_member_post (
      &priv->member, &done, time_of (priv, done.position), NULL);
}

void
gst_ecall_base_src_report (const EcallEvent *event, gpointer src)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  /* The rest of the last frame is not sent. */
  if (is_ending (priv))
    return;
  if (event->type == ECALL_EVENT_START)
    priv->promised &= ~(1u << GST_ECALL_ORDER_REQUEST_MSD);
  else if (event->type == ECALL_EVENT_HLACK)
    priv->promised &= ~(1u << GST_ECALL_ORDER_SEND_HLACK);

  if (event->type == ECALL_EVENT_VOICE)
    take_voice (src, event);
  else if (event->type == ECALL_EVENT_DONE)
    conclude (src, *event);
  else if (event->type == ECALL_EVENT_MSD &&
      GST_ECALL_BASE_SRC_GET_CLASS (src)->side == GST_ECALL_SIDE_PSAP)
    gst_ecall_member_post_received (
        &priv->member, event, priv->heard_at, priv->tables->name);
  else
    gst_ecall_member_post (&priv->member, event,
        time_of (priv, event->position), priv->tables->name);
}

void
gst_ecall_base_src_give_order (
    GstEcallBaseSrc *src, GstEcallOrderType type, guint value)
{
  if (!gst_ecall_orders_give (&private_of (src)->member.seat,
          &(GstEcallOrder){
              type, .event = { .value = (guint8) MIN (value, G_MAXUINT8) } }))
    refuse_too_late (src, type);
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
  return gst_ecall_orders_give (&private_of (src)->member.seat, &order);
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
refuse_the_rest (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);
  GQueue orders;

  gst_ecall_orders_close (&priv->member.seat, &orders);
  for (GstEcallOrderType type = 0; priv->promised >> type != 0; type++) {
    if (priv->promised >> type & 1)
      refuse_too_late (src, type);
  }
  priv->promised = 0;
  for (GstEcallOrder *order; (order = g_queue_pop_head (&orders)) != NULL;
       g_free (order))
    refuse_too_late (src, order->type);
}

static void
leave_the_line (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  give_voice_back (src, priv->position);
  gst_ecall_steering_set_known (&priv->member.seat, GST_CLOCK_TIME_NONE);
  refuse_the_rest (src);
}

/* Every way out of streaming but a flush ends in EOS: ours, the application's,
 * num-buffers, or a flow error. */
static GstPadProbeReturn
watch_for_eos (GstPad *pad, GstPadProbeInfo *info, gpointer src)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  if (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info)) == GST_EVENT_EOS &&
      priv->is_open) {
    leave_the_line (src);
    if (!priv->reported_done)
      gst_ecall_base_src_report (&(EcallEvent){ .type = ECALL_EVENT_DONE,
                                     .position = priv->position,
                                     .result = ECALL_RESULT_EOS },
          src);
    priv->end_position = priv->position;
  }
  return GST_PAD_PROBE_OK;
}

static void
obey (GstEcallBaseSrc *src, const GstEcallOrder *order)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  if (is_ending (priv)) {
    if (order->type == GST_ECALL_ORDER_RESET)
      give_voice_back (src, priv->position);
    refuse_too_late (src, order->type);
    return;
  }
  priv->heard_at = order->stream_time;

  const gchar *refusal = GST_ECALL_BASE_SRC_GET_CLASS (src)->obey (src, order);

  if (refusal != NULL) {
    refuse (src, order->type, refusal);
  } else if (order->type == GST_ECALL_ORDER_RESET) {
    priv->promised = 0;
    priv->stays = FALSE;
    give_voice_back (src, priv->position);
    gst_ecall_muting_conclude (&priv->muting, priv->position);
  } else if (order->type >= GST_ECALL_ORDER_REQUEST_MSD) {
    priv->promised |= 1u << order->type;
  }
}

static void
post_duplicate (GstEcallBaseSrc *src, const gchar *role)
{
  g_autofree gchar *call =
      gst_ecall_member_dup_call (&private_of (src)->member);

  GST_ELEMENT_ERROR (src, RESOURCE, BUSY,
      ("Call \"%s\" has more than one %s on its %s side. Give each call its "
       "own name with the call property.",
          call, role,
          gst_ecall_side_name (GST_ECALL_BASE_SRC_GET_CLASS (src)->side)),
      (NULL));
}

/* In samples; 0 unless it is in lockstep. */
static guint
look_ahead_of (const GstEcallBaseSrcPrivate *priv, const Settings *settings)
{
  return priv->needs_feedback && !priv->live
      ? settings->look_ahead_frames * ECALL_FRAME_SAMPLES
      : 0;
}

/* A source that is neither live nor in lockstep has no time in common with its
 * sink. */
static void
follow_far_modem (GstEcallBaseSrc *src, const Settings *settings)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);

  gst_ecall_muting_set_far (&priv->muting,
      (priv->live || priv->needs_feedback) &&
          gst_ecall_steering_hears_far (&priv->member.seat, priv->position,
              look_ahead_of (priv, settings)),
      priv->position);
  update_voice (src, priv->position);
}

/* Returns SILENT for a stall. While a pipeline changes its state, the loop's
 * other sink may not play yet, which is none. */
static GstEcallInput
wait_for_orders (GstEcallBaseSrc *src, const Settings *settings, GQueue *orders)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);
  GstEcallSeat *seat = &priv->member.seat;
  const guint look_ahead = look_ahead_of (priv, settings);
  guint64 silent_ms = 0;
  gboolean looked_round = FALSE;

  gst_ecall_seat_follow_element (seat, GST_ELEMENT (src));
  for (;; looked_round = TRUE) {
    const GstEcallInput input =
        gst_ecall_orders_collect (seat, priv->position, look_ahead, orders);

    if (input <= GST_ECALL_INPUT_FLUSHING ||
        (input == GST_ECALL_INPUT_TAKEN && looked_round))
      return input;
    silent_ms = input == GST_ECALL_INPUT_SILENT &&
            gst_ecall_pipeline_is_playing (GST_ELEMENT (src))
        ? silent_ms + GST_ECALL_INPUT_WAIT_MS
        : 0;
    if (settings->stall_timeout_ms > 0 &&
        silent_ms >= settings->stall_timeout_ms)
      return input;
    gst_ecall_seat_follow_others (seat);
  }
}

static GstFlowReturn
obey_input (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = private_of (src);
  const Settings settings = settings_of (src);
  GQueue orders = G_QUEUE_INIT;
  const GstEcallInput input = wait_for_orders (src, &settings, &orders);

  for (GstEcallOrder *order; (order = g_queue_pop_head (&orders)) != NULL;
       g_free (order))
    obey (src, order);
  if (input == GST_ECALL_INPUT_FLUSHING)
    return GST_FLOW_FLUSHING;
  if (input == GST_ECALL_INPUT_TAKEN) {
    post_duplicate (src, "source");
    return GST_FLOW_ERROR;
  }
  if (input == GST_ECALL_INPUT_SILENT && !is_ending (priv)) {
    GST_ELEMENT_ERROR (src, STREAM, FAILED,
        ("The loop has stalled: this side's sink has had no audio for %u ms. "
         "If elements in the loop hold audio back or drop it, "
         "raise look-ahead (now %u frames) on both sources. If the audio comes "
         "in real time, set is-live=true.",
            settings.stall_timeout_ms, settings.look_ahead_frames),
        (NULL));
    return GST_FLOW_ERROR;
  }
  if (priv->sees_out || !is_ending (priv))
    follow_far_modem (src, &settings);
  if ((priv->sees_out && !priv->muted) ||
      (input != GST_ECALL_INPUT_READY &&
          (is_ending (priv) ||
              GST_ECALL_BASE_SRC_GET_CLASS (src)->end_input (src))) ||
      (priv->stays && settings.stop_when_done && !may_resume (src)))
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
  const GstClockTimeDiff origin = priv->pacer.origin;

  if (priv->live && priv->position < priv->end_position &&
      !gst_ecall_pacer_wait (
          &priv->pacer, priv->position * GST_ECALL_SAMPLE_TIME))
    return GST_FLOW_FLUSHING;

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
  if (priv->pacer.origin != origin)
    GST_BUFFER_FLAG_SET (*buffer, GST_BUFFER_FLAG_DISCONT);
  GST_BUFFER_OFFSET (*buffer) = priv->position;
  priv->position += n_samples;
  GST_BUFFER_OFFSET_END (*buffer) = priv->position;
  if (!priv->live)
    gst_ecall_steering_set_known (
        &priv->member.seat, running_time_of (src, priv->position));
  return GST_FLOW_OK;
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
  gst_ecall_pacer_set_flushing (&private_of (base)->pacer, flushing);
  gst_ecall_orders_set_flushing (&private_of (base)->member.seat, flushing);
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
  GstEcallSide *side = gst_ecall_seat_lock (&private_of (src)->member.seat);
  const gboolean two_sources =
      gst_ecall_side_count (side, GST_ECALL_ROLE_SOURCE, GST_STATE_PAUSED) > 1;
  const gboolean two_sinks =
      gst_ecall_side_count (side, GST_ECALL_ROLE_SINK, GST_STATE_PAUSED) > 1;

  gst_ecall_side_unlock (side);
  if (two_sources || two_sinks)
    post_duplicate (src, two_sources ? "source" : "sink");
  return !two_sources && !two_sinks;
}

static gboolean
gst_ecall_base_src_start (GstBaseSrc *base)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (base);
  GstEcallBaseSrcPrivate *priv = private_of (src);

  priv->live = gst_base_src_is_live (base);
  if (!priv->live && gst_ecall_seat_is_in_a_loop (&priv->member.seat))
    gst_ecall_crowd_control_pipeline_of (GST_ELEMENT (src));
  priv->needs_feedback = TRUE;
  priv->position = 0;
  gst_ecall_pacer_start (&priv->pacer);
  priv->end_position = G_MAXUINT64;
  priv->muted = priv->reported_done = priv->stays = priv->has_played = FALSE;
  priv->sees_out = FALSE;
  priv->muting = (GstEcallMuting){ 0 };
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
    gst_ecall_steering_set_known (&priv->member.seat, running_time_of (src, 0));
  return priv->is_open;
}

static gboolean
gst_ecall_base_src_stop (GstBaseSrc *base)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (base);
  GstEcallBaseSrcPrivate *priv = private_of (src);

  if (priv->is_open) {
    leave_the_line (src);
    GST_ECALL_BASE_SRC_GET_CLASS (src)->close (src);
  }
  priv->is_open = FALSE;
  g_clear_pointer (&priv->tables, gst_ecall_tables_free);
  return TRUE;
}

static GstStateChangeReturn
change_state_on_seat (GstElement *element, GstStateChange transition)
{
  GstEcallBaseSrcPrivate *priv = private_of (element);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) {
    /* Until now it was only prepared, and no party to what its sink has heard.
     */
    if (!priv->has_played && gst_ecall_pipeline_is_playing (element))
      gst_ecall_orders_catch_up (&priv->member.seat);
    priv->has_played = TRUE;
    gst_ecall_pacer_resume (&priv->pacer);
  } else if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
    refuse_the_rest (GST_ECALL_BASE_SRC (element));
  }
  return GST_ELEMENT_CLASS (gst_ecall_base_src_parent_class)
      ->change_state (element, transition);
}

static GstStateChangeReturn
gst_ecall_base_src_change_state (GstElement *element, GstStateChange transition)
{
  return gst_ecall_member_change_state (
      &private_of (element)->member, change_state_on_seat, transition);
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
  private_of (src)->pacer.element = GST_ELEMENT (src);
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
