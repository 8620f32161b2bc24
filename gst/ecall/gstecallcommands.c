/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallcommands.h"

/* A message that opens a transfer is repeated for as long as it holds. One that
 * a paused source missed this long ago is therefore out of date. */
#define STALE_SAMPLES (2 * ECALL_SAMPLE_RATE)
/* This is room for minutes of feedback. */
#define MAX_COMMANDS_IN_PAUSE 1000

const gchar *
gst_ecall_command_name (GstEcallCommandType type)
{
  static const gchar *const names[] = { "an event", "begin-call", "end-call",
    "reset", "push", "request-msd", "send-hlack" };

  return names[type];
}

static GList *
find_command (const GstEcallEndpoint *source, GstEcallCommandType type)
{
  GList *link = source->source.commands.head;

  while (link != NULL && ((const GstEcallCommand *) link->data)->type != type)
    link = link->next;
  return link;
}

gboolean
gst_ecall_commands_contain (GstEcallEndpoint *source, GstEcallCommandType type)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (source);

  return find_command (source, type) != NULL;
}

static gboolean
drop_oldest_event (GstEcallEndpoint *source)
{
  GList *link = find_command (source, GST_ECALL_COMMAND_EVENT);

  if (link == NULL)
    return FALSE;
  g_free (link->data);
  g_queue_delete_link (&source->source.commands, link);
  return TRUE;
}

void
gst_ecall_commands_drop_events (GstEcallEndpoint *source)
{
  while (drop_oldest_event (source))
    continue;
}

static GstEcallQueueResult
enqueue (GstEcallEndpoint *source, GstEcallCommand command)
{
  GQueue *queue = &source->source.commands;

  if (source->state < (command.type == GST_ECALL_COMMAND_EVENT
                              ? GST_STATE_PAUSED
                              : GST_STATE_READY))
    return GST_ECALL_REFUSED_NOT_STARTED;
  if (source->ended)
    return GST_ECALL_REFUSED_ENDED;
  command.came_in_pause = source->state != GST_STATE_PLAYING;
  if (command.came_in_pause && queue->length >= MAX_COMMANDS_IN_PAUSE)
    drop_oldest_event (source);
  g_queue_push_tail (queue, g_memdup2 (&command, sizeof command));
  return GST_ECALL_QUEUED;
}

static void
reset_receiver (GstEcallEndpoint *sink)
{
  sink->sink.needs_reset = TRUE;
  sink->sink.far_modem = GST_ECALL_MUTE_SCHEDULE_EMPTY;
}

/* This cannot wait until the source runs begin-call. By then the sink may have
 * received the new call's first audio, or its EOS. */
static void
reset_sink_for_new_call (GstEcallSide *side)
{
  GstEcallEndpoint *sink = side->sink;
  const gboolean had_ended = sink->ended || side->source->ended;

  reset_receiver (sink);
  sink->ended = FALSE;
  if (had_ended)
    gst_ecall_side_align (side);
}

GstEcallQueueResult
gst_ecall_commands_queue (
    GstEcallEndpoint *source, const GstEcallCommand *command)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);
  const gboolean begins = command->type == GST_ECALL_COMMAND_BEGIN_CALL;
  const gboolean needs_restart = begins && source->ended;
  GstEcallCommand undated = *command;

  if (begins || command->type == GST_ECALL_COMMAND_END_CALL)
    gst_ecall_commands_drop_events (source);
  if (begins && side->source == source && side->sink != NULL)
    reset_sink_for_new_call (side);
  if (needs_restart) {
    source->ended = FALSE;
    source->source.restarting = TRUE;
  }
  undated.due = G_MININT64;

  const GstEcallQueueResult result = enqueue (source, undated);

  g_cond_broadcast (&side->changed);
  return needs_restart ? GST_ECALL_QUEUED_NEEDS_RESTART : result;
}

void
gst_ecall_commands_finish_restart (GstEcallEndpoint *source)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (source);

  source->source.restarting = FALSE;
}

void
gst_ecall_commands_queue_received (
    GstEcallEndpoint *sink, const EcallEvent *event, GstClockTime stream_time)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (sink);

  if (side->source != NULL && side->sink == sink && !sink->sink.needs_reset)
    enqueue (side->source,
        (GstEcallCommand){ GST_ECALL_COMMAND_EVENT, *event, stream_time,
            .due = side->sink_origin +
                MAX ((gint64) event->known_at, sink->position + 1) });
}

void
gst_ecall_commands_sink_advanced (
    GstEcallEndpoint *sink, guint64 position, gboolean ended)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (sink);

  sink->position = MAX (sink->position, (gint64) position);
  sink->ended = ended;
  g_cond_broadcast (&side->changed);
}

static void
stop_waiting_for_flushed_audio (GstEcallSide *side, GstEcallEndpoint *source)
{
  if (source != NULL)
    source->source.flushed_until = source->position;
  g_cond_broadcast (&side->changed);
}

void
gst_ecall_commands_sink_resumed (GstEcallEndpoint *sink)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (sink);

  sink->ended = FALSE;
  if (side->sink == sink && side->sink_ended_before_pairing)
    gst_ecall_side_align (side);
  stop_waiting_for_flushed_audio (side, side->source);
}

gboolean
gst_ecall_commands_sink_take_reset (GstEcallEndpoint *sink)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (sink);
  const gboolean needed = sink->sink.needs_reset;

  sink->sink.needs_reset = FALSE;
  return needed;
}

/* The source's position up to which the frame depends on the sink's audio. */
static gint64
needed_position (const GstEcallFrameRequest *request)
{
  return (gint64) request->position + ECALL_FRAME_SAMPLES - request->look_ahead;
}

static GstEcallInput
state_of_input (const GstEcallSide *side, const GstEcallEndpoint *source,
    const GstEcallFrameRequest *request)
{
  const GstEcallEndpoint *sink =
      side->sink_ended_before_pairing ? NULL : side->sink;
  const gboolean in_lockstep = sink != NULL && request->look_ahead > 0;
  const gint64 needed = needed_position (request);

  if (source->source.flushing || source->source.restarting ||
      !gst_ecall_endpoint_is_started (source))
    return GST_ECALL_INPUT_FLUSHING;
  if (side->source != source)
    return GST_ECALL_INPUT_TAKEN;
  if (in_lockstep && needed <= side->sink_origin + sink->position)
    return GST_ECALL_INPUT_READY;
  if (sink != NULL && sink->ended)
    return GST_ECALL_INPUT_ENDED;
  if (!in_lockstep)
    return request->waits_for_command && source->source.commands.length == 0
        ? GST_ECALL_INPUT_SILENT
        : GST_ECALL_INPUT_READY;
  if (needed <= source->source.flushed_until)
    return GST_ECALL_INPUT_READY;
  return sink->state == GST_STATE_PLAYING ? GST_ECALL_INPUT_SILENT
                                          : GST_ECALL_INPUT_PAUSED;
}

static gboolean
is_waiting (GstEcallInput input)
{
  return input == GST_ECALL_INPUT_SILENT || input == GST_ECALL_INPUT_PAUSED;
}

static gboolean
is_stale (const GstEcallSide *side, const GstEcallCommand *command)
{
  const EcallEvent *event = &command->event;
  const gboolean opens_transfer = event->type == ECALL_EVENT_START ||
      event->type == ECALL_EVENT_PUSH ||
      (event->type == ECALL_EVENT_SYNC && !ecall_event_is_repeat (event));

  return command->came_in_pause && command->due != G_MININT64 &&
      opens_transfer && side->sink != NULL &&
      command->due + STALE_SAMPLES < side->sink_origin + side->sink->position;
}

GstEcallInput
gst_ecall_commands_collect (GstEcallEndpoint *source,
    const GstEcallFrameRequest *request, GQueue *commands)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);
  GQueue *queue = &source->source.commands;
  const gint64 deadline = g_get_monotonic_time () +
      GST_ECALL_INPUT_WAIT_MS * G_TIME_SPAN_MILLISECOND;
  GstEcallInput input;

  source->position = (gint64) request->position;
  for (gboolean may_wait = TRUE;
       is_waiting (input = state_of_input (side, source, request)) &&
       may_wait;) {
    may_wait = g_cond_wait_until (&side->changed, &side->lock, deadline);
    if (!gst_ecall_side_has (side, source))
      return GST_ECALL_INPUT_PAUSED;
  }
  if (input == GST_ECALL_INPUT_FLUSHING || input == GST_ECALL_INPUT_TAKEN)
    return input;

  /* Commands are also taken while the source waits, so that end-call works on a
   * dead line. At the sink's EOS all are taken, so that no event is lost. */
  for (GstEcallCommand *command;
       (command = g_queue_peek_head (queue)) != NULL;) {
    if (request->look_ahead > 0 && command->due > needed_position (request) &&
        input != GST_ECALL_INPUT_ENDED)
      break;
    g_queue_pop_head (queue);
    if (request->look_ahead == 0 && is_stale (side, command))
      g_free (command);
    else
      g_queue_push_tail (commands, command);
  }
  return input;
}

void
gst_ecall_commands_set_flushing (GstEcallEndpoint *source, gboolean flushing)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);

  source->source.flushing = flushing;
  stop_waiting_for_flushed_audio (side, source);
}

void
gst_ecall_commands_reset_sink (GstEcallEndpoint *source)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);

  if (side->sink != NULL)
    reset_receiver (side->sink);
}

void
gst_ecall_commands_skip_to_present (GstEcallEndpoint *source)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);

  gst_ecall_commands_drop_events (source);
  if (side->source == source)
    gst_ecall_side_align (side);
}

gboolean
gst_ecall_commands_try_close (GstEcallEndpoint *source)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (source);

  source->ended = find_command (source, GST_ECALL_COMMAND_BEGIN_CALL) == NULL;
  return source->ended;
}

void
gst_ecall_commands_close (GstEcallEndpoint *source, GQueue *commands)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);

  g_queue_init (commands);
  if (source->source.restarting)
    return;
  source->ended = gst_ecall_endpoint_is_started (source);
  gst_ecall_commands_drop_events (source);
  *commands = source->source.commands;
  g_queue_init (&source->source.commands);
  g_cond_broadcast (&side->changed);
}
