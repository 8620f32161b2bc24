/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A source's command queue. It holds the application's action signals and the
 * events that the side's sink has received, in one order, so that an answer to
 * a bus message never overtakes the event that caused it.
 *
 * A source that is not live runs in lockstep with its sink: it waits here until
 * the sink has received the audio on which the next frame depends. */
#ifndef GST_ECALL_COMMANDS_H
#define GST_ECALL_COMMANDS_H

#include "gstecallside.h"

G_BEGIN_DECLS

typedef enum {
  GST_ECALL_COMMAND_EVENT,
  GST_ECALL_COMMAND_BEGIN_CALL,
  GST_ECALL_COMMAND_END_CALL,
  GST_ECALL_COMMAND_RESET,
  GST_ECALL_COMMAND_PUSH,
  GST_ECALL_COMMAND_REQUEST_MSD,
  GST_ECALL_COMMAND_SEND_HLACK /* The value is in event.value. */
} GstEcallCommandType;

typedef struct {
  GstEcallCommandType type;
  EcallEvent event;
  GstClockTime stream_time;
  /* For the sink's events: the source's position from which on it may know of
   * the event. */
  gint64 due;
  gboolean came_in_pause;
} GstEcallCommand;

/* The action signal's name. */
const gchar *gst_ecall_command_name (GstEcallCommandType type);

typedef enum {
  GST_ECALL_QUEUED,
  /* It is begin-call for a source that has ended. The caller must start the
   * source's task again, and call gst_ecall_commands_finish_restart() first. */
  GST_ECALL_QUEUED_NEEDS_RESTART,
  GST_ECALL_REFUSED_NOT_STARTED,
  GST_ECALL_REFUSED_ENDED
} GstEcallQueueResult;

/* For the application. Actions are queued from READY on, and events from PAUSED
 * on. */
GstEcallQueueResult gst_ecall_commands_queue (
    GstEcallEndpoint *source, const GstEcallCommand *command);
void gst_ecall_commands_finish_restart (GstEcallEndpoint *source);
gboolean gst_ecall_commands_contain (
    GstEcallEndpoint *source, GstEcallCommandType type);

/* Needs the side's lock. */
void gst_ecall_commands_drop_events (GstEcallEndpoint *source);

/* For the sink. An event is never dated before the last position that the sink
 * has reported, so the source cannot have passed it. */
void gst_ecall_commands_queue_received (
    GstEcallEndpoint *sink, const EcallEvent *event, GstClockTime stream_time);
void gst_ecall_commands_sink_advanced (
    GstEcallEndpoint *sink, guint64 position, gboolean ended);
/* The sink has been flushed, or has a new stream after EOS. */
void gst_ecall_commands_sink_resumed (GstEcallEndpoint *sink);
/* Returns TRUE once after the source has asked for a reset, as begin-call does.
 * Until then, the sink's events are out of date and are not queued. */
gboolean gst_ecall_commands_sink_take_reset (GstEcallEndpoint *sink);

typedef enum {
  GST_ECALL_INPUT_READY,
  /* The sink is at EOS. */
  GST_ECALL_INPUT_ENDED,
  GST_ECALL_INPUT_FLUSHING,
  /* For GST_ECALL_INPUT_WAIT_MS, nothing has come from a sink that is playing,
   * or from one that is not. */
  GST_ECALL_INPUT_SILENT,
  GST_ECALL_INPUT_PAUSED,
  /* Another source of the side started first. */
  GST_ECALL_INPUT_TAKEN
} GstEcallInput;

#define GST_ECALL_INPUT_WAIT_MS 100

typedef struct {
  /* Of the frame that the source is about to make. */
  guint64 position;
  /* In samples. In lockstep, the frame depends on exactly what the sink had
   * received this long before the frame's end. With 0, it depends on all that
   * has come. */
  guint look_ahead;
  /* Unless a sink paces it, the source wants no frame without a command. */
  gboolean waits_for_command;
} GstEcallFrameRequest;

/* For the source. Moves to @commands those that it must run before the
 * frame. */
GstEcallInput gst_ecall_commands_collect (GstEcallEndpoint *source,
    const GstEcallFrameRequest *request, GQueue *commands);
void gst_ecall_commands_set_flushing (
    GstEcallEndpoint *source, gboolean flushing);

/* Has the sink of @source forget what it has received, before it takes more
 * audio. */
void gst_ecall_commands_reset_sink (GstEcallEndpoint *source);

/* For a source that joins a call which has gone on without it. */
void gst_ecall_commands_skip_to_present (GstEcallEndpoint *source);

/* Refuses further commands, unless begin-call is queued. Returns whether it has
 * done so. */
gboolean gst_ecall_commands_try_close (GstEcallEndpoint *source);

/* Refuses further commands, and moves to @commands those that are left. It does
 * nothing while a restart is under way. */
void gst_ecall_commands_close (GstEcallEndpoint *source, GQueue *commands);

G_END_DECLS

#endif
