/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One side of one call, where its source, its sink and its voice gates find
 * each other. They match by top-level bin, call name and side.
 *
 * A side is only a list of endpoints and a lock. An endpoint is one element's
 * part in it, and holds all that the element has brought about, such as queued
 * commands or a muted voice. So nothing stays behind when an element leaves.
 *
 * No code calls the application or posts a message while it holds a side's
 * lock. */
#ifndef GST_ECALL_SIDE_H
#define GST_ECALL_SIDE_H

#include "gstecallmuteschedule.h"

G_BEGIN_DECLS

typedef enum {
  GST_ECALL_SIDE_IVS,
  GST_ECALL_SIDE_PSAP
} GstEcallSideId;

typedef enum {
  GST_ECALL_ROLE_SOURCE,
  GST_ECALL_ROLE_SINK,
  GST_ECALL_ROLE_GATE
} GstEcallRole;

typedef struct _GstEcallEndpoint GstEcallEndpoint;

typedef struct {
  gatomicrefcount refcount;
  /* These three are the key, and never change. @top is only compared. It is
   * NULL for the side that an element in the NULL state has to itself. */
  gconstpointer top;
  gchar *call;
  GstEcallSideId id;

  /* Guards all below, and the endpoints. Take it after the registry's lock. */
  GMutex lock;
  GCond changed;
  /* In the order in which they started. */
  GQueue endpoints;
  /* The pair that works together: the first source and the first sink to have
   * started. The sink may also be one that is about to. Either may be NULL. */
  GstEcallEndpoint *source, *sink;
  /* The source's position when the sink's was 0. */
  gint64 sink_origin;
  /* The sink had reached EOS before it was paired. That does not end the
   * source. */
  gboolean sink_ended_before_pairing;
} GstEcallSide;

struct _GstEcallEndpoint {
  /* The owner. Other elements reach it through the weak reference. */
  GstElement *element;
  GWeakRef weak_element;
  GstEcallRole role;
  /* Changes under both @side_lock and the side's own lock. */
  GMutex side_lock;
  GstEcallSide *side;

  /* The side's lock guards the rest. These three are the element's properties.
   * A new call name or side moves the endpoint only while it does not
   * stream. */
  gchar *call, *tables;
  GstEcallSideId id;
  GstState state;
  /* Of a source or sink: its samples since the start, and whether it is at
   * EOS. */
  gint64 position;
  gboolean ended;

  struct {
    GQueue commands;
    /* Frames up to here need no input, since a flush has discarded the audio
     * that they would wait for. */
    gint64 flushed_until;
    gboolean flushing;
    /* It has ended, and begin-call is about to start its task again. */
    gboolean restarting;
    GstEcallMuteSchedule mute_schedule;
  } source;

  struct {
    /* It holds the gates shut itself, since the side has no source. */
    gboolean mutes;
    /* The receiver still has the state of a call that has ended or dropped. */
    gboolean needs_reset;
    gboolean has_had_audio;
    /* Monotonic time. A state change counts as audio. */
    gint64 last_audio_us;
    /* When it heard the far modem, by its position in place of running time. */
    GstEcallMuteSchedule far_modem;
  } sink;
};

const gchar *gst_ecall_side_name (GstEcallSideId id);

/* Gives a new endpoint a side of its own, and takes it away again. */
void gst_ecall_side_attach (GstEcallEndpoint *endpoint);
void gst_ecall_side_detach (GstEcallEndpoint *endpoint);

/* Locks and returns the side that @endpoint is on. */
GstEcallSide *gst_ecall_side_lock (GstEcallEndpoint *endpoint);
void gst_ecall_side_unlock (GstEcallSide *side);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallSide, gst_ecall_side_unlock)

#define GST_ECALL_LOCK_SIDE_UNTIL_RETURN(endpoint) \
  G_GNUC_UNUSED g_autoptr (GstEcallSide) locked_side = \
      gst_ecall_side_lock (endpoint)

/* An endpoint can move to another side during a wait on the side's
 * condition. */
gboolean gst_ecall_side_has (
    const GstEcallSide *side, GstEcallEndpoint *endpoint);

/* Moves @endpoint to the side that its properties and its element's pipeline
 * select, or back to a side of its own. */
void gst_ecall_side_join (GstEcallEndpoint *endpoint);
void gst_ecall_side_leave (GstEcallEndpoint *endpoint);

/* GStreamer does not tell an element when a bin around it is moved to another
 * pipeline. So each element checks its own pipeline as it streams, and checks
 * those of the side's other elements before it depends on them. */
void gst_ecall_side_follow_element (GstEcallEndpoint *endpoint);
void gst_ecall_side_follow_all (GstEcallEndpoint *endpoint);

/* Between READY and PAUSED, this resets all of the endpoint's streaming state
 * except for the commands that the application has queued. */
void gst_ecall_side_set_state (GstEcallEndpoint *endpoint, GstState state);

/* Whether the endpoint's side has a sink, and the call's other side has a
 * source in the same pipeline. */
gboolean gst_ecall_side_is_in_a_loop (GstEcallEndpoint *endpoint);

/* The rest need the side's lock. */

static inline gboolean
gst_ecall_endpoint_is_started (const GstEcallEndpoint *endpoint)
{
  return endpoint->state >= GST_STATE_PAUSED;
}

guint gst_ecall_side_count (
    const GstEcallSide *side, GstEcallRole role, GstState least_state);

/* The first endpoint of @role to have started, or else the first in READY. */
GstEcallEndpoint *gst_ecall_side_find (
    const GstEcallSide *side, GstEcallRole role);

/* Makes the source's and the sink's present positions count as the same
 * time. */
void gst_ecall_side_align (GstEcallSide *side);

G_END_DECLS

#endif
