/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A source's stream from start to stop: the wait before each frame, its buffer,
 * EOS, and the restart after it. */
#include "gstecallsrcprivate.h"

#include "gstecallbusthrottle.h"
#include "util.h"

#define GST_CAT_DEFAULT gst_ecall_debug
/* How far silence that nothing can end may run ahead of real time. */
#define MAX_IDLE_LEAD_MS 60000

static void
post_duplicate_error (GstEcallBaseSrc *src, const gchar *role)
{
  g_autofree gchar *call =
      gst_ecall_endpoint_dup_call (&gst_ecall_base_src_private (src)->endpoint);

  GST_ELEMENT_ERROR (src, RESOURCE, BUSY,
      ("Call \"%s\" has more than one %s on its %s side. Give each call its "
       "own name with the call property.",
          call, role,
          gst_ecall_side_name (GST_ECALL_BASE_SRC_GET_CLASS (src)->side)),
      (NULL));
}

static guint
count_endpoints (GstEcallBaseSrc *src, GstEcallRole role, GstState least_state)
{
  g_autoptr (GstEcallSide) side =
      gst_ecall_side_lock (&gst_ecall_base_src_private (src)->endpoint);

  return gst_ecall_side_count (side, role, least_state);
}

static void
post_stall_error (GstEcallBaseSrc *src, const GstEcallSrcSettings *settings,
    const GstEcallFrameRequest *request)
{
  if (request->waits_for_command &&
      count_endpoints (src, GST_ECALL_ROLE_SINK, GST_STATE_READY) == 0)
    GST_ELEMENT_ERROR (src, STREAM, FAILED,
        ("The source waits for the far side with no time limit, but it has no "
         "sink to receive with, and would write silence without end. Add %s "
         "with the same call name, or set is-live=true or another mode.",
            GST_ECALL_BASE_SRC_GET_CLASS (src)->side == GST_ECALL_SIDE_IVS
                ? "an ecallivssink"
                : "an ecallpsapsink"),
        (NULL));
  else
    GST_ELEMENT_ERROR (src, STREAM, FAILED,
        ("The loop has stalled: this side's sink has had no audio for %u ms. "
         "If elements in the loop hold audio back or drop it, raise look-ahead "
         "(now %u frames) on both sources. If the audio comes in real time, "
         "set is-live=true.",
            settings->stall_timeout_ms, settings->look_ahead_frames),
        (NULL));
}

/* Whether the source is writing silence that no timer will end, faster than
 * real time. Silence that the application has asked for, with num-buffers or
 * after a transfer, does not count. */
static gboolean
is_running_away (GstEcallBaseSrc *src)
{
  const GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gint64 silent_ms =
      (gint64) ((priv->position - priv->last_activity_position) /
          ECALL_SAMPLES_PER_MS);
  const gint64 real_ms = (g_get_monotonic_time () - priv->last_command_us) /
      G_TIME_SPAN_MILLISECOND;
  const gboolean awaits_far_side =
      priv->modem_info.needs_feedback && !priv->reported_done;

  return !priv->live && GST_BASE_SRC (src)->num_buffers < 0 &&
      (awaits_far_side || !gst_ecall_src_is_in_call (priv)) &&
      silent_ms - real_ms >
      MAX_IDLE_LEAD_MS + (gint64) priv->modem_info.longest_timer_ms;
}

static GstEcallFrameRequest
request_frame (GstEcallBaseSrc *src, const GstEcallSrcSettings *settings)
{
  const GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gboolean in_lockstep = priv->modem_info.needs_feedback && !priv->live;

  return (GstEcallFrameRequest){
    .position = priv->position,
    .look_ahead =
        in_lockstep ? settings->look_ahead_frames * ECALL_FRAME_SAMPLES : 0,
    .waits_for_command = is_running_away (src),
  };
}

/* An action that starts a transfer shows that the call is up, as audio from the
 * network does. */
static gboolean
begins_first_call (const GstEcallCommand *command)
{
  return command->type == GST_ECALL_COMMAND_PUSH ||
      command->type == GST_ECALL_COMMAND_REQUEST_MSD ||
      command->type == GST_ECALL_COMMAND_EVENT;
}

/* Returns FALSE after it has posted an error. */
static gboolean
auto_begin (GstEcallBaseSrc *src, const GstEcallSrcSettings *settings)
{
  return !settings->auto_begin ||
      gst_ecall_base_src_private (src)->call_state !=
      GST_ECALL_CALL_NOT_BEGUN ||
      gst_ecall_src_modem_open (src, GST_ECALL_CALL_UP);
}

static gboolean
run_commands (
    GstEcallBaseSrc *src, const GstEcallSrcSettings *settings, GQueue *commands)
{
  gboolean succeeded = TRUE;

  for (GstEcallCommand *command;
       (command = g_queue_pop_head (commands)) != NULL; g_free (command))
    succeeded = succeeded &&
        (!begins_first_call (command) || auto_begin (src, settings)) &&
        gst_ecall_src_modem_run (src, command);
  return succeeded;
}

/* Runs commands until the next frame can be made. @input is then READY or
 * ENDED, or SILENT for a source that is ending anyway. */
static GstFlowReturn
wait_for_input (GstEcallBaseSrc *src, const GstEcallSrcSettings *settings,
    GstEcallInput *input)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  GstEcallFrameRequest request = request_frame (src, settings);
  guint64 stalled_ms = 0;

  gst_ecall_side_follow_element (&priv->endpoint);
  for (gboolean has_checked_others = FALSE;; has_checked_others = TRUE) {
    GQueue commands = G_QUEUE_INIT;

    *input = gst_ecall_commands_collect (&priv->endpoint, &request, &commands);
    if (commands.length > 0) {
      if (!run_commands (src, settings, &commands))
        return GST_FLOW_ERROR;
      request = request_frame (src, settings);
    }
    if (*input == GST_ECALL_INPUT_FLUSHING)
      return GST_FLOW_FLUSHING;
    if (*input == GST_ECALL_INPUT_READY || *input == GST_ECALL_INPUT_ENDED)
      return GST_FLOW_OK;
    if (*input == GST_ECALL_INPUT_TAKEN && has_checked_others) {
      post_duplicate_error (src, "source");
      return GST_FLOW_ERROR;
    }

    /* It is no stall between calls, or while the pipeline changes its state and
     * the loop's other sink may not be playing yet. */
    stalled_ms = *input == GST_ECALL_INPUT_SILENT &&
            (gst_ecall_src_is_in_call (priv) ||
                gst_ecall_src_is_ending (priv)) &&
            gst_ecall_pipeline_is_playing (GST_ELEMENT (src))
        ? stalled_ms + GST_ECALL_INPUT_WAIT_MS
        : 0;
    if (settings->stall_timeout_ms > 0 &&
        stalled_ms >= settings->stall_timeout_ms) {
      if (gst_ecall_src_is_ending (priv))
        return GST_FLOW_OK;
      post_stall_error (src, settings, &request);
      return GST_FLOW_ERROR;
    }
    gst_ecall_side_follow_all (&priv->endpoint);
  }
}

/* Tells the modem that its sink is at EOS. Returns whether the stream ends
 * now. */
static gboolean
end_input (GstEcallBaseSrc *src, const GstEcallSrcSettings *settings)
{
  GstEcallBaseSrcClass *klass = GST_ECALL_BASE_SRC_GET_CLASS (src);
  const GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const gboolean stays_for_next_call = priv->live &&
      !settings->stop_when_done && priv->call_state != GST_ECALL_CALL_IMPLICIT;

  if (gst_ecall_src_is_ending (priv))
    return TRUE;
  if (!gst_ecall_src_is_in_call (priv))
    return !stays_for_next_call;
  klass->end_input (src);
  return klass->is_done (src) && !stays_for_next_call;
}

static GstFlowReturn
prepare_frame (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  const GstEcallSrcSettings settings = gst_ecall_base_src_settings (src);
  GstEcallInput input;
  const GstFlowReturn flow = wait_for_input (src, &settings, &input);

  if (flow != GST_FLOW_OK)
    return flow;

  const GstEcallFrameRequest request = request_frame (src, &settings);
  const GstEcallSinkStatus sink = gst_ecall_gate_control_sink_status (
      &priv->endpoint, &request, priv->last_command_us);

  if (sink.has_had_audio && !auto_begin (src, &settings))
    return GST_FLOW_ERROR;
  if (gst_ecall_src_is_in_call (priv) &&
      (priv->waits_for_far_modem || !gst_ecall_src_is_ending (priv)))
    gst_ecall_src_modem_follow_sink (src, &sink);
  if ((priv->waits_for_far_modem && !gst_ecall_base_src_is_muted (src)) ||
      (input != GST_ECALL_INPUT_READY && end_input (src, &settings)) ||
      (priv->waits_for_restart && settings.stop_when_done &&
          !gst_ecall_src_modem_may_resume (src)))
    priv->end_position = priv->position;
  return GST_FLOW_OK;
}

/* Returns NULL if the stream ends before the frame's first sample. */
static GstBuffer *
make_frame (GstEcallBaseSrc *src)
{
  static const gint16 silence[ECALL_FRAME_SAMPLES];
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  gint16 samples[ECALL_FRAME_SAMPLES] = { 0 };

  if (gst_ecall_src_is_in_call (priv) && !gst_ecall_src_is_ending (priv))
    gst_ecall_src_modem_generate (src, samples);
  if (memcmp (samples, silence, sizeof samples) != 0)
    priv->last_activity_position = priv->position;

  const gsize n_samples =
      (gsize) MIN (priv->end_position - priv->position, ECALL_FRAME_SAMPLES);

  if (n_samples == 0)
    return NULL;

  /* Each buffer has memory of its own, since amrnbenc writes over its input. */
  GstBuffer *buffer =
      gst_buffer_new_memdup (samples, n_samples * sizeof samples[0]);

  GST_BUFFER_PTS (buffer) = gst_ecall_src_time_of (priv, priv->position);
  GST_BUFFER_DURATION (buffer) = n_samples * GST_ECALL_SAMPLE_TIME;
  GST_BUFFER_OFFSET (buffer) = priv->position;
  priv->position += n_samples;
  GST_BUFFER_OFFSET_END (buffer) = priv->position;
  if (!priv->live)
    gst_ecall_gate_control_set_known (
        &priv->endpoint, gst_ecall_src_gate_time_of (src, priv->position));
  return buffer;
}

static gboolean
wait_for_clock (GstEcallBaseSrcPrivate *priv)
{
  const GstClockTime elapsed = priv->position * GST_ECALL_SAMPLE_TIME;
  GstClockTimeDiff origin;

  g_mutex_unlock (&priv->modem_lock);

  const gboolean is_due = gst_ecall_pacer_wait (&priv->pacer, elapsed, &origin);

  g_mutex_lock (&priv->modem_lock);
  if (is_due)
    priv->origin = origin;
  return is_due;
}

static GstFlowReturn
create_buffer (GstEcallBaseSrc *src, GstBuffer **buffer)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  GST_ECALL_LOCK_UNTIL_RETURN (&priv->modem_lock);
  const GstClockTimeDiff origin = priv->origin;

  do {
    if (priv->position >= priv->end_position &&
        gst_ecall_commands_try_close (&priv->endpoint))
      return GST_FLOW_EOS;
    if (priv->live && !wait_for_clock (priv))
      return GST_FLOW_FLUSHING;

    const GstFlowReturn flow = prepare_frame (src);

    if (flow != GST_FLOW_OK)
      return flow;
  } while ((*buffer = make_frame (src)) == NULL);

  if (priv->origin != origin)
    GST_BUFFER_FLAG_SET (*buffer, GST_BUFFER_FLAG_DISCONT);
  return GST_FLOW_OK;
}

void
gst_ecall_src_stream_unmute_for_end_call (GstEcallBaseSrc *src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  /* If the streaming thread has the lock, it comes here itself afterwards. */
  if (!gst_ecall_base_src_is_muted (src) ||
      g_atomic_pointer_get (&priv->creating_thread) == g_thread_self () ||
      !gst_ecall_commands_contain (
          &priv->endpoint, GST_ECALL_COMMAND_END_CALL) ||
      !g_mutex_trylock (&priv->modem_lock))
    return;

  const GstClockTime time = gst_ecall_src_time_of (priv, priv->position);
  const gboolean was_muted = gst_ecall_commands_contain (
                                 &priv->endpoint, GST_ECALL_COMMAND_END_CALL) &&
      gst_ecall_src_modem_unmute_silently (src);

  /* A handler in the application's own thread may stop the element. */
  g_mutex_unlock (&priv->modem_lock);
  if (was_muted)
    gst_ecall_src_modem_announce_voice (src, FALSE, time);
}

GstFlowReturn
gst_ecall_src_stream_create (GstPushSrc *push_src, GstBuffer **buffer)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (push_src);
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  g_atomic_pointer_set (&priv->creating_thread, g_thread_self ());

  const GstFlowReturn flow = create_buffer (src, buffer);

  g_atomic_pointer_set (&priv->creating_thread, NULL);
  gst_ecall_src_stream_unmute_for_end_call (src);
  return flow;
}

static void
finish_stream (GstEcallBaseSrc *src)
{
  gst_ecall_src_modem_unmute (src);
  gst_ecall_gate_control_set_known (
      &gst_ecall_base_src_private (src)->endpoint, GST_CLOCK_TIME_NONE);
  gst_ecall_src_modem_refuse_pending (src);
}

/* Except for a flush, every way in which streaming stops passes an EOS event
 * through here: our own end, the application's EOS, num-buffers and a flow
 * error. */
GstPadProbeReturn
gst_ecall_src_stream_watch_for_eos (
    GstPad *pad, GstPadProbeInfo *info, gpointer src)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);

  if (GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info)) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;

  GST_ECALL_LOCK_UNTIL_RETURN (&priv->modem_lock);

  if (priv->tables == NULL)
    return GST_PAD_PROBE_OK;
  finish_stream (src);
  if (!priv->reported_done)
    gst_ecall_base_src_on_modem_event (
        &(EcallEvent){ .type = ECALL_EVENT_DONE,
            .position = priv->position - priv->modem_start,
            .result = ECALL_RESULT_EOS },
        src);
  priv->end_position = priv->position;
  return GST_PAD_PROBE_OK;
}

/* A flush is what makes GstBaseSrc start its task again, and what makes every
 * element downstream forget the EOS. */
void
gst_ecall_src_stream_restart (GstElement *element, gpointer unused)
{
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (element);

  GST_STATE_LOCK (element);
  if (gst_ecall_endpoint_get_state (&priv->endpoint) >= GST_STATE_PAUSED) {
    gst_element_send_event (element, gst_event_new_flush_start ());
    GST_PAD_STREAM_LOCK (GST_BASE_SRC_PAD (element));
    gst_ecall_commands_finish_restart (&priv->endpoint);
    gst_ecall_pacer_resume (&priv->pacer);
    GST_PAD_STREAM_UNLOCK (GST_BASE_SRC_PAD (element));
    gst_element_send_event (element, gst_event_new_flush_stop (FALSE));
  }
  GST_STATE_UNLOCK (element);
}

static gboolean
check_partners (GstEcallBaseSrc *src)
{
  const gboolean two_sources =
      count_endpoints (src, GST_ECALL_ROLE_SOURCE, GST_STATE_PAUSED) > 1;
  const gboolean two_sinks =
      count_endpoints (src, GST_ECALL_ROLE_SINK, GST_STATE_PAUSED) > 1;

  if (two_sources || two_sinks)
    post_duplicate_error (src, two_sources ? "source" : "sink");
  return !two_sources && !two_sinks;
}

static void
close_modem (GstEcallBaseSrc *src)
{
  GST_ECALL_BASE_SRC_GET_CLASS (src)->stop (src);
  g_clear_pointer (
      &gst_ecall_base_src_private (src)->tables, gst_ecall_tables_free);
}

gboolean
gst_ecall_src_stream_start (GstBaseSrc *base)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (base);
  GstEcallBaseSrcClass *klass = GST_ECALL_BASE_SRC_GET_CLASS (src);
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  GST_ECALL_LOCK_UNTIL_RETURN (&priv->modem_lock);

  priv->live = gst_base_src_is_live (base);
  if (!priv->live && gst_ecall_side_is_in_a_loop (&priv->endpoint))
    gst_ecall_bus_throttle_enable (GST_ELEMENT (src));
  priv->position = 0;
  priv->origin = 0;
  priv->has_played = FALSE;
  priv->state_name = NULL;
  priv->tables = check_partners (src)
      ? gst_ecall_endpoint_open_tables (&priv->endpoint)
      : NULL;
  if (priv->tables == NULL ||
      (klass->start != NULL && !klass->start (src, priv->tables)) ||
      !gst_ecall_src_modem_open (src,
          priv->is_in_bin ? GST_ECALL_CALL_NOT_BEGUN
                          : GST_ECALL_CALL_IMPLICIT)) {
    close_modem (src);
    return FALSE;
  }
  if (!priv->live)
    gst_ecall_gate_control_set_known (
        &priv->endpoint, gst_ecall_src_gate_time_of (src, 0));
  return TRUE;
}

gboolean
gst_ecall_src_stream_stop (GstBaseSrc *base)
{
  GstEcallBaseSrc *src = GST_ECALL_BASE_SRC (base);
  GstEcallBaseSrcPrivate *priv = gst_ecall_base_src_private (src);
  GST_ECALL_LOCK_UNTIL_RETURN (&priv->modem_lock);

  gst_ecall_commands_finish_restart (&priv->endpoint);
  if (priv->tables != NULL)
    finish_stream (src);
  close_modem (src);
  return TRUE;
}
