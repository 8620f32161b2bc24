/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives a source's modem its commands, and turns the modem's events into bus
 * messages, muting and the end of the stream. */
#include "gstecallsrcprivate.h"

#include "standard.h"

#define GST_CAT_DEFAULT gst_ecall_debug
/* Long enough for any of the far side's default timers. */
#define LINGER_SAMPLES \
  ((guint64) (ECALL_T8_MS + 1000) * (ECALL_SAMPLE_RATE / 1000))

GstClockTime
gst_ecall_src_gate_time_of (GstEcallBaseSrc *src, guint64 position)
{
  const GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gint64 time = (gint64) gst_ecall_src_time_of (priv, position) +
      gst_pad_get_offset (GST_BASE_SRC_PAD (src));

  return priv->live ? GST_CLOCK_TIME_NONE : (GstClockTime) MAX (time, 0);
}

gboolean
gst_ecall_src_modem_may_resume (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcClass *klass = GST_ECALL_BASE_SRC_GET_CLASS (src);

  return klass->may_resume != NULL && klass->may_resume (src);
}

void
gst_ecall_src_modem_announce_voice (
    GstEcallBaseSrc *src, gboolean muted, GstClockTime stream_time)
{
  gst_ecall_endpoint_post (&gst_ecall_base_src_private (src)->endpoint,
      &(EcallEvent){ .type = ECALL_EVENT_VOICE, .muted = muted }, stream_time,
      NULL);
  g_object_notify (G_OBJECT (src), "muted");
}

/* Gives the gates the mute state. Returns whether it has changed. */
static gboolean
apply_mute_state (GstEcallBaseSrc *src, guint64 position)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gboolean muted = gst_ecall_mute_state_is_muted (&priv->mute_state);

  if (muted == gst_ecall_base_src_is_muted (src))
    return FALSE;
  g_atomic_int_set (&priv->muted, muted);
  gst_ecall_gate_control_set_muted (
      &priv->endpoint, muted, gst_ecall_src_gate_time_of (src, position));
  return TRUE;
}

static void
publish_mute_state (GstEcallBaseSrc *src, guint64 position)
{
  if (apply_mute_state (src, position))
    gst_ecall_src_modem_announce_voice (src, gst_ecall_base_src_is_muted (src),
        gst_ecall_src_time_of (gst_ecall_base_src_private (src), position));
}

gboolean
gst_ecall_src_modem_unmute_silently (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  gst_ecall_mute_state_release (&priv->mute_state, priv->position);
  return apply_mute_state (src, priv->position);
}

static void
unmute_at (GstEcallBaseSrc *src, guint64 position)
{
  gst_ecall_mute_state_release (
      &gst_ecall_base_src_private (src)->mute_state, position);
  publish_mute_state (src, position);
}

void
gst_ecall_src_modem_unmute (GstEcallBaseSrc *src)
{
  unmute_at (src, gst_ecall_base_src_private (src)->position);
}

static void
handle_voice (GstEcallBaseSrc *src, const EcallEvent *voice)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  if (voice->muted)
    priv->reported_done = priv->waits_for_restart = priv->line_was_dead = FALSE;
  gst_ecall_mute_state_set_own (
      &priv->mute_state, voice->muted, voice->position);
  publish_mute_state (src, voice->position);
}

/* A real line stays up when one modem gives up. Where both are simulated in one
 * pipeline, we send silence, so that the other reaches its own timeout and not
 * an EOS. */
static guint64
end_position_after (GstEcallBaseSrcPrivate *priv, const EcallEvent *done)
{
  const gboolean lingers = priv->waits_for_far_modem ||
      (done->result == ECALL_RESULT_TIMEOUT && !priv->live &&
          gst_ecall_side_is_in_a_loop (&priv->endpoint));

  return done->position + (lingers ? LINGER_SAMPLES : 0);
}

/* A clear-down also ends a transfer with ok, although the PSAP may send it
 * without having the MSD. So the application is told which ACKs there were. */
static void
post_done (GstEcallBaseSrcPrivate *priv, const EcallEvent *done)
{
  GstStructure *message = gst_ecall_endpoint_new_message (
      &priv->endpoint, done, gst_ecall_src_time_of (priv, done->position));

  if (priv->hlack >= 0 && done->result == ECALL_RESULT_OK)
    gst_structure_set (message, "hlack", G_TYPE_UINT, (guint) priv->hlack,
        "link-ack", G_TYPE_BOOLEAN, priv->has_link_ack, NULL);
  gst_ecall_post_structure (priv->endpoint.element, message);
}

static void
handle_done (GstEcallBaseSrc *src, EcallEvent done)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gboolean stops = gst_ecall_base_src_settings (src).stop_when_done;

  if (done.result != ECALL_RESULT_OK)
    unmute_at (src, done.position);
  done.transfer_samples =
      gst_ecall_mute_state_end_transfer (&priv->mute_state, done.position);
  priv->reported_done = TRUE;
  priv->waits_for_restart = stops && gst_ecall_src_modem_may_resume (src);
  priv->waits_for_far_modem = stops && gst_ecall_base_src_is_muted (src);
  if (stops && !priv->waits_for_restart)
    priv->end_position = end_position_after (priv, &done);
  post_done (priv, &done);
}

void
gst_ecall_base_src_on_modem_event (const EcallEvent *modem_event, gpointer src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  EcallEvent event = *modem_event;

  /* The modem runs to the end of the last frame, but that part is not sent. */
  if (gst_ecall_src_is_ending (priv))
    return;
  event.position += priv->modem_start;
  if (event.type == ECALL_EVENT_SYNC)
    priv->has_link_ack = FALSE;
  else if (event.type == ECALL_EVENT_START)
    priv->deferred_commands &= ~(1u << GST_ECALL_COMMAND_REQUEST_MSD);
  else if (event.type == ECALL_EVENT_HLACK)
    priv->deferred_commands &= ~(1u << GST_ECALL_COMMAND_SEND_HLACK);

  if (event.type == ECALL_EVENT_VOICE)
    handle_voice (src, &event);
  else if (event.type == ECALL_EVENT_DONE)
    handle_done (src, event);
  else if (event.type == ECALL_EVENT_MSD &&
      GST_ECALL_BASE_SRC_GET_CLASS (src)->side == GST_ECALL_SIDE_PSAP)
    gst_ecall_endpoint_post_received (
        &priv->endpoint, &event, priv->event_time, priv->tables->name);
  else
    gst_ecall_endpoint_post (&priv->endpoint, &event,
        gst_ecall_src_time_of (priv, event.position), priv->tables->name);
}

static void
warn_of_refusal (
    GstEcallBaseSrc *src, GstEcallCommandType type, const gchar *reason)
{
  GST_ELEMENT_WARNING (src, STREAM, FAILED,
      ("Ignoring %s: %s.", gst_ecall_command_name (type), reason), (NULL));
}

void
gst_ecall_src_modem_refuse (
    GstEcallBaseSrc *src, GstEcallCommandType type, GstEcallQueueResult reason)
{
  const gboolean has_ended = reason == GST_ECALL_REFUSED_ENDED;

  /* A source that has ended has already done what reset and end-call ask
   * for. */
  if (type == GST_ECALL_COMMAND_EVENT || type == GST_ECALL_COMMAND_RESET ||
      (type == GST_ECALL_COMMAND_END_CALL && has_ended))
    return;
  if (!has_ended)
    warn_of_refusal (src, type,
        "the element is in the NULL state. Set it to READY, PAUSED or PLAYING "
        "first");
  else if (type == GST_ECALL_COMMAND_BEGIN_CALL)
    warn_of_refusal (src, type, "the source has ended or stopped");
  else
    warn_of_refusal (src, type,
        "the source has ended or stopped. begin-call starts one that has ended "
        "again, and with stop-when-done=false it stays for more transfers");
}

void
gst_ecall_src_modem_refuse_pending (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  GQueue commands;

  gst_ecall_commands_close (&priv->endpoint, &commands);
  for (GstEcallCommandType type = 0; priv->deferred_commands >> type != 0;
       type++) {
    if (priv->deferred_commands >> type & 1)
      gst_ecall_src_modem_refuse (src, type, GST_ECALL_REFUSED_ENDED);
  }
  priv->deferred_commands = 0;
  for (GstEcallCommand *command;
       (command = g_queue_pop_head (&commands)) != NULL; g_free (command))
    gst_ecall_src_modem_refuse (src, command->type, GST_ECALL_REFUSED_ENDED);
}

static void
drop_transfer (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  GST_ECALL_BASE_SRC_GET_CLASS (src)->run_command (
      src, &(GstEcallCommand){ .type = GST_ECALL_COMMAND_RESET });
  priv->deferred_commands = 0;
  priv->waits_for_restart = priv->line_was_dead = FALSE;
  gst_ecall_src_modem_unmute (src);
  gst_ecall_mute_state_end_transfer (&priv->mute_state, priv->position);
}

static void
note_activity (GstEcallBaseSrcPrivate *priv)
{
  priv->last_command_us = g_get_monotonic_time ();
  priv->last_activity_position = priv->position;
}

gboolean
gst_ecall_src_modem_open (GstEcallBaseSrc *src, GstEcallCallState state)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  if (!GST_ECALL_BASE_SRC_GET_CLASS (src)->new_modem (
          src, priv->tables, &priv->modem_info))
    return FALSE;
  priv->call_state = state;
  priv->modem_start = priv->position;
  priv->end_position = GST_ECALL_NO_END;
  priv->waits_for_restart = priv->waits_for_far_modem = FALSE;
  priv->mute_state = (GstEcallMuteState){ 0 };
  priv->line_was_dead = priv->has_link_ack = FALSE;
  priv->hlack = -1;
  priv->reported_done = !gst_ecall_src_is_in_call (priv);
  note_activity (priv);
  return TRUE;
}

static void
end_call (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  drop_transfer (src);
  priv->call_state = GST_ECALL_CALL_ENDED;
  priv->reported_done = TRUE;
  note_activity (priv);
}

static void
note_feedback (GstEcallBaseSrcPrivate *priv, const EcallEvent *event)
{
  if (event->type < ECALL_EVENT_START || event->type > ECALL_EVENT_HLACK)
    return;
  priv->line_was_dead = FALSE;
  priv->has_link_ack |= event->type == ECALL_EVENT_ACK && !event->unreliable;
  if (event->type == ECALL_EVENT_HLACK)
    priv->hlack = event->value;
}

static void
run_in_call (GstEcallBaseSrc *src, const GstEcallCommand *command)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  /* After a redial, the modem may still be waiting in the dropped call's
   * transfer. */
  if (command->type == GST_ECALL_COMMAND_PUSH && priv->line_was_dead)
    drop_transfer (src);
  note_activity (priv);
  if (command->type == GST_ECALL_COMMAND_EVENT &&
      priv->modem_info.needs_feedback)
    note_feedback (priv, &command->event);
  priv->event_time = command->stream_time;

  const gchar *refusal =
      GST_ECALL_BASE_SRC_GET_CLASS (src)->run_command (src, command);

  if (refusal != NULL)
    warn_of_refusal (src, command->type, refusal);
  else if (command->type >= GST_ECALL_COMMAND_REQUEST_MSD)
    priv->deferred_commands |= 1u << command->type;
}

gboolean
gst_ecall_src_modem_run (GstEcallBaseSrc *src, const GstEcallCommand *command)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const GstEcallCommandType type = command->type;

  if (type == GST_ECALL_COMMAND_BEGIN_CALL) {
    end_call (src);
    return gst_ecall_src_modem_open (src, GST_ECALL_CALL_UP);
  }
  if (type == GST_ECALL_COMMAND_END_CALL)
    end_call (src);
  else if (type == GST_ECALL_COMMAND_RESET)
    drop_transfer (src);
  else if (gst_ecall_src_is_ending (priv))
    gst_ecall_src_modem_refuse (src, type, GST_ECALL_REFUSED_ENDED);
  else if (gst_ecall_src_is_in_call (priv))
    run_in_call (src, command);
  else if (type != GST_ECALL_COMMAND_EVENT)
    warn_of_refusal (src, type, "there is no call. Emit begin-call first");
  return TRUE;
}

/* The timers run on, and the PSAP goes on asking, since the line may come
 * back. */
static void
set_line_dead (GstEcallBaseSrc *src, gboolean dead)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  GstEcallBaseSrcClass *klass = GST_ECALL_BASE_SRC_GET_CLASS (src);

  if (dead && !priv->mute_state.line_is_dead) {
    /* The IVS's receiver would report its last message when audio comes again,
     * which may be as soon as the application hears of the lost sync. The
     * PSAP's receiver keeps its state, which may yet give the MSD. */
    if (klass->side == GST_ECALL_SIDE_IVS)
      gst_ecall_commands_reset_sink (&priv->endpoint);
    /* A receiver that gets no audio cannot report that it has lost sync. */
    klass->run_command (src,
        &(GstEcallCommand){ GST_ECALL_COMMAND_EVENT,
            .event = { .type = ECALL_EVENT_SYNC_LOST } });
  }
  priv->line_was_dead |= dead;
  gst_ecall_mute_state_set_line_dead (&priv->mute_state, dead, priv->position);
}

gboolean
gst_ecall_base_src_report_blocked (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  if (g_atomic_pointer_get (&priv->creating_thread) != NULL ||
      gst_pad_get_task_state (GST_BASE_SRC_PAD (src)) != GST_TASK_STARTED ||
      gst_ecall_endpoint_get_state (&priv->endpoint) != GST_STATE_PLAYING)
    return FALSE;

  GST_ECALL_LOCK_UNTIL_RETURN (&priv->modem_lock);

  if (priv->tables != NULL) {
    set_line_dead (src, TRUE);
    publish_mute_state (src, priv->position);
  }
  return TRUE;
}

void
gst_ecall_src_modem_follow_sink (
    GstEcallBaseSrc *src, const GstEcallSinkStatus *sink)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gboolean needs_feedback = priv->modem_info.needs_feedback;

  /* A source that is neither live nor in lockstep has no time in common with
   * its sink. */
  gst_ecall_mute_state_set_far (&priv->mute_state,
      sink->hears_far_modem && (priv->live || needs_feedback), priv->position);
  set_line_dead (src, sink->is_starved && priv->live && needs_feedback);
  publish_mute_state (src, priv->position);
}

void
gst_ecall_src_modem_generate (
    GstEcallBaseSrc *src, gint16 samples[ECALL_FRAME_SAMPLES])
{
  GstEcallBaseSrcClass *klass = GST_ECALL_BASE_SRC_GET_CLASS (src);
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  klass->generate (src, samples, ECALL_FRAME_SAMPLES);
  /* A clear-down after a timeout ends without an ecall-done of its own. */
  if (!priv->reported_done && klass->is_done (src)) {
    priv->reported_done = TRUE;
    gst_ecall_mute_state_end_transfer (
        &priv->mute_state, priv->position + ECALL_FRAME_SAMPLES);
  }
  if (priv->state_name != klass->state_name (src)) {
    priv->state_name = klass->state_name (src);
    GST_DEBUG_OBJECT (src, "%" GST_TIME_FORMAT " state: %s",
        GST_TIME_ARGS (gst_ecall_src_time_of (priv, priv->position)),
        priv->state_name);
  }
}
