/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The private state of GstEcallBaseSrc, which three files share:
 *
 * gstecallbasesrc.c is the element, with its properties and signals.
 * gstecallsrcstream.c makes the buffers, and starts and ends the stream.
 * gstecallsrcmodem.c gives the modem its commands, and acts on its events. */
#ifndef GST_ECALL_SRC_PRIVATE_H
#define GST_ECALL_SRC_PRIVATE_H

#include "gstecallbasesrc.h"
#include "gstecallgatecontrol.h"
#include "gstecallmutestate.h"
#include "gstecallpacer.h"

G_BEGIN_DECLS

#define GST_ECALL_NO_END G_MAXUINT64

typedef struct {
  guint look_ahead_frames, stall_timeout_ms;
  gboolean stop_when_done, auto_begin;
} GstEcallSrcSettings;

typedef enum {
  /* A source outside a bin starts here. Its call is its stream, so its sink's
   * EOS ends it. */
  GST_ECALL_CALL_IMPLICIT,
  /* A source in a bin starts here. */
  GST_ECALL_CALL_NOT_BEGUN,
  GST_ECALL_CALL_UP,
  GST_ECALL_CALL_ENDED
} GstEcallCallState;

typedef struct {
  GstEcallEndpoint endpoint;
  GstEcallPacer pacer;
  gboolean is_in_bin;
  /* Guarded by the object lock. */
  GstEcallSrcSettings settings;
  /* Guarded by the state lock. */
  gboolean has_played;
  /* As last posted. Atomic, and written under @modem_lock. */
  gboolean muted;
  /* Atomic. The streaming thread, while it is making a buffer. */
  GThread *creating_thread;

  /* Guards the rest, and the subclass's modem. It is held while messages are
   * posted, so an action signal only ever tries to take it. The streaming
   * thread holds it while it makes a frame, and not while it waits for the
   * clock or pushes. */
  GMutex modem_lock;
  /* NULL unless the source has started. */
  GstEcallTables *tables;
  GstEcallModemInfo modem_info;
  gboolean live;
  GstEcallCallState call_state;

  /* The running time of the first sample. */
  GstClockTimeDiff origin;
  /* In samples: where the stream is, where the present modem began, and where
   * the stream ends, or GST_ECALL_NO_END. */
  guint64 position, modem_start, end_position;
  /* After lost sync, EOS is put off while a START could still resume the
   * transfer. */
  gboolean waits_for_restart;
  /* After a success, EOS is put off until the far modem is silent, so that the
   * gates stay shut. */
  gboolean waits_for_far_modem;

  GstEcallMuteState mute_state;
  /* No ecall-done is owed. */
  gboolean reported_done;
  /* The line has gone dead in this transfer, and no feedback has come since. */
  gboolean line_was_dead;
  /* What a vehicle has received since it last sent its MSD. @hlack is -1 if no
   * higher-layer ACK has come. */
  gboolean has_link_ack;
  gint hlack;
  /* A bit for each type of command that the modem has accepted, and not yet
   * begun to send. */
  guint deferred_commands;
  /* Monotonic time and position of the last command, or of the call's start. */
  gint64 last_command_us;
  guint64 last_activity_position;
  /* The stream time of the received event that the modem is handling. */
  GstClockTime event_time;
  const gchar *state_name;
} GstEcallBaseSrcPrivate;

GstEcallBaseSrcPrivate *gst_ecall_base_src_private (gpointer src);
GstEcallSrcSettings gst_ecall_base_src_settings (GstEcallBaseSrc *src);

gboolean gst_ecall_src_stream_start (GstBaseSrc *base);
gboolean gst_ecall_src_stream_stop (GstBaseSrc *base);
GstFlowReturn gst_ecall_src_stream_create (
    GstPushSrc *push_src, GstBuffer **buffer);
GstPadProbeReturn gst_ecall_src_stream_watch_for_eos (
    GstPad *pad, GstPadProbeInfo *info, gpointer src);
/* Starts the task of a source that has ended. For gst_element_call_async(). */
void gst_ecall_src_stream_restart (GstElement *element, gpointer unused);
/* If end-call is queued, gives the voice back without waiting for the streaming
 * thread, which may be paused or blocked downstream. */
void gst_ecall_src_stream_unmute_for_end_call (GstEcallBaseSrc *src);

/* Warns that a command will never be run. */
void gst_ecall_src_modem_refuse (
    GstEcallBaseSrc *src, GstEcallCommandType type, GstEcallQueueResult reason);

/* Posts ecall-voice, and notifies of the muted property. */
void gst_ecall_src_modem_announce_voice (
    GstEcallBaseSrc *src, gboolean muted, GstClockTime stream_time);

/* The rest need the modem's lock. */

static inline gboolean
gst_ecall_src_is_in_call (const GstEcallBaseSrcPrivate *priv)
{
  return priv->call_state == GST_ECALL_CALL_IMPLICIT ||
      priv->call_state == GST_ECALL_CALL_UP;
}

static inline gboolean
gst_ecall_src_is_ending (const GstEcallBaseSrcPrivate *priv)
{
  return priv->end_position != GST_ECALL_NO_END;
}

static inline GstClockTime
gst_ecall_src_time_of (const GstEcallBaseSrcPrivate *priv, guint64 position)
{
  return (GstClockTime) priv->origin + position * GST_ECALL_SAMPLE_TIME;
}

/* The time by which the gates know @position. For a live source that is
 * GST_CLOCK_TIME_NONE, which means now. */
GstClockTime gst_ecall_src_gate_time_of (
    GstEcallBaseSrc *src, guint64 position);

/* Makes a new modem, and forgets the last one's transfer. These two return
 * FALSE after they have posted an error. */
gboolean gst_ecall_src_modem_open (
    GstEcallBaseSrc *src, GstEcallCallState state);
gboolean gst_ecall_src_modem_run (
    GstEcallBaseSrc *src, const GstEcallCommand *command);

/* Mutes for the far modem, and gives the voice back on a dead line. */
void gst_ecall_src_modem_follow_sink (
    GstEcallBaseSrc *src, const GstEcallSinkStatus *sink);
void gst_ecall_src_modem_generate (
    GstEcallBaseSrc *src, gint16 samples[ECALL_FRAME_SAMPLES]);
gboolean gst_ecall_src_modem_may_resume (GstEcallBaseSrc *src);
void gst_ecall_src_modem_unmute (GstEcallBaseSrc *src);
/* The same without telling the application. Returns whether the voice was
 * off. */
gboolean gst_ecall_src_modem_unmute_silently (GstEcallBaseSrc *src);

/* Closes the command queue, and warns of each command that is left. */
void gst_ecall_src_modem_refuse_pending (GstEcallBaseSrc *src);

G_END_DECLS

#endif
