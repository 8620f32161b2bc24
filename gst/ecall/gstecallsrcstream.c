/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallsrcstream.h"

#include "gstecallcrowd.h"
#include "gstecallsteering.h"
#include "standard.h"

#define GST_CAT_DEFAULT gst_ecall_debug
/* Long enough for any of the far side's default timers. */
#define LINGER_SAMPLES \
  ((guint64) (ECALL_T8_MS + 1000) * (ECALL_SAMPLE_RATE / 1000))

GstEcallSrcSettings
gst_ecall_base_src_settings (GstEcallBaseSrc *src)
{
  GST_OBJECT_LOCK (src);
  const GstEcallSrcSettings settings =
      gst_ecall_base_src_private (src)->settings;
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
  const GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gint64 time = (gint64) time_of (priv, position) +
      gst_pad_get_offset (GST_BASE_SRC_PAD (src));

  return priv->live ? GST_CLOCK_TIME_NONE : (GstClockTime) MAX (time, 0);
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
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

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
  gst_ecall_muting_give_up (
      &gst_ecall_base_src_private (src)->muting, position);
  update_voice (src, position);
}

static void
take_voice (GstEcallBaseSrc *src, const EcallEvent *voice)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  priv->reported_done &= !voice->muted;
  priv->stays &= !voice->muted;
  gst_ecall_muting_set_own (&priv->muting, voice->muted, voice->position);
  update_voice (src, voice->position);
}

static void
conclude (GstEcallBaseSrc *src, EcallEvent done)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gboolean stops = gst_ecall_base_src_settings (src).stop_when_done;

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
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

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
  if (!gst_ecall_orders_give (&gst_ecall_base_src_private (src)->member.seat,
          &(GstEcallOrder){
              type, .event = { .value = (guint8) MIN (value, G_MAXUINT8) } }))
    refuse_too_late (src, type);
}

void
gst_ecall_base_src_refuse_the_rest (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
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
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  give_voice_back (src, priv->position);
  gst_ecall_steering_set_known (&priv->member.seat, GST_CLOCK_TIME_NONE);
  gst_ecall_base_src_refuse_the_rest (src);
}

/* Every way out of streaming but a flush ends in EOS: ours, the application's,
 * num-buffers, or a flow error. */
GstPadProbeReturn
gst_ecall_base_src_watch_for_eos (
    GstPad *pad, GstPadProbeInfo *info, gpointer src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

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
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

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
      gst_ecall_member_dup_call (&gst_ecall_base_src_private (src)->member);

  GST_ELEMENT_ERROR (src, RESOURCE, BUSY,
      ("Call \"%s\" has more than one %s on its %s side. Give each call its "
       "own name with the call property.",
          call, role,
          gst_ecall_side_name (GST_ECALL_BASE_SRC_GET_CLASS (src)->side)),
      (NULL));
}

/* In samples; 0 unless it is in lockstep. */
static guint
look_ahead_of (
    const GstEcallBaseSrcPrivate *priv, const GstEcallSrcSettings *settings)
{
  return priv->needs_feedback && !priv->live
      ? settings->look_ahead_frames * ECALL_FRAME_SAMPLES
      : 0;
}

/* A source that is neither live nor in lockstep has no time in common with its
 * sink. */
static void
follow_far_modem (GstEcallBaseSrc *src, const GstEcallSrcSettings *settings)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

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
wait_for_orders (
    GstEcallBaseSrc *src, const GstEcallSrcSettings *settings, GQueue *orders)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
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
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const GstEcallSrcSettings settings = gst_ecall_base_src_settings (src);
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
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  if (!is_ending (priv))
    klass->generate (src, samples, ECALL_FRAME_SAMPLES);
  if (priv->state_name != klass->state_name (src)) {
    priv->state_name = klass->state_name (src);
    GST_DEBUG_OBJECT (src, "%" GST_TIME_FORMAT " state: %s",
        GST_TIME_ARGS (time_of (priv, priv->position)), priv->state_name);
  }
  return (gsize) MIN (priv->end_position - priv->position, ECALL_FRAME_SAMPLES);
}

GstFlowReturn
gst_ecall_base_src_create (GstPushSrc *push_src, GstBuffer **buffer)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (push_src);
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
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
check_partners (GstEcallBaseSrc *src)
{
  GstEcallSide *side =
      gst_ecall_seat_lock (&gst_ecall_base_src_private (src)->member.seat);
  const gboolean two_sources =
      gst_ecall_side_count (side, GST_ECALL_ROLE_SOURCE, GST_STATE_PAUSED) > 1;
  const gboolean two_sinks =
      gst_ecall_side_count (side, GST_ECALL_ROLE_SINK, GST_STATE_PAUSED) > 1;

  gst_ecall_side_unlock (side);
  if (two_sources || two_sinks)
    post_duplicate (src, two_sources ? "source" : "sink");
  return !two_sources && !two_sinks;
}

gboolean
gst_ecall_base_src_start (GstBaseSrc *base)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (base);
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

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

gboolean
gst_ecall_base_src_stop (GstBaseSrc *base)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (base);
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  if (priv->is_open) {
    leave_the_line (src);
    GST_ECALL_BASE_SRC_GET_CLASS (src)->close (src);
  }
  priv->is_open = FALSE;
  g_clear_pointer (&priv->tables, gst_ecall_tables_free);
  return TRUE;
}
