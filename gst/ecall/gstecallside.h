/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One side of one call: where its source, sink and voice gates meet. They find
 * each other by top-level bin and call name.
 *
 * A side is only a list of seats and a lock. Whatever an element has brought
 * about, such as its orders or a muted voice, is kept in its own seat, and
 * comes and goes with it. Nothing here calls out or posts while it holds a
 * lock. */
#ifndef GST_ECALL_SIDE_H
#define GST_ECALL_SIDE_H

#include "gstecallvoice.h"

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

typedef struct _GstEcallSeat GstEcallSeat;

/* The members are for gstecallorders.c and gstecallsteering.c. */
typedef struct {
  gatomicrefcount refcount;
  /* The key, which never changes. @top is only compared, and is NULL for the
   * side that an element in the NULL state has to itself. */
  gconstpointer top;
  gchar *call;
  GstEcallSideId id;

  /* Guards all below, and the seats. Taken after the registry's lock. */
  GMutex lock;
  GCond changed;
  /* In the order in which they started. */
  GQueue seats;
  /* The first that have started, or else a sink that is yet to; or NULL. */
  GstEcallSeat *source, *sink;
  /* The source's position when the sink's was 0. */
  gint64 sink_origin;
  /* The sink had played to its end before they met, which does not end the
   * source. */
  gboolean sink_was_over;
} GstEcallSide;

struct _GstEcallSeat {
  GWeakRef element;
  GstEcallRole role;
  /* Changes under both @side_lock and the side's own lock. */
  GMutex side_lock;
  GstEcallSide *side;

  GstState state;
  gchar *tables_choice;
  /* Source and sink: samples since the start, and whether the stream has ended.
   */
  gint64 position;
  gboolean ended;

  /* The source's. Frames up to @credit need no input: a flush took what they
   * would wait for. */
  GQueue orders;
  gint64 credit;
  gboolean flushing;
  GstEcallVoice voice;

  /* The sink's: it holds the gates shut, and when it last heard anything, in
   * real time. */
  gboolean mutes;
  gint64 heard_at_us;
  /* When it heard the far modem, by its position in place of running time. */
  GstEcallVoice far_modem;
};

const gchar *gst_ecall_side_name (GstEcallSideId id);

void gst_ecall_seat_init (
    GstEcallSeat *seat, GstElement *element, GstEcallRole role);
void gst_ecall_seat_clear (GstEcallSeat *seat);

/* Locks the side that the seat is on. */
GstEcallSide *gst_ecall_seat_lock (GstEcallSeat *seat);
void gst_ecall_side_unlock (GstEcallSide *side);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallSide, gst_ecall_side_unlock)

/* After a wait on the side's condition, the seat may have gone. */
gboolean gst_ecall_seat_is_on (GstEcallSeat *seat, const GstEcallSide *side);

/* Takes a seat in the element's present pipeline, or with no @call leaves. */
void gst_ecall_seat_join (GstEcallSeat *seat, GstElement *element,
    const gchar *call, GstEcallSideId id);

/* GStreamer does not tell an element when a bin around it is moved. So each
 * looks for itself as it streams, and at the others where it depends on them.
 */
void gst_ecall_seat_follow_element (GstEcallSeat *seat, GstElement *element);
void gst_ecall_seat_follow_others (GstEcallSeat *seat);

/* From READY to PAUSED, a seat starts afresh but for the application's orders.
 */
void gst_ecall_seat_set_state (GstEcallSeat *seat, GstState state);

static inline gboolean
gst_ecall_seat_is_started (const GstEcallSeat *seat)
{
  return seat->state >= GST_STATE_PAUSED;
}

/* For a locked side. */
guint gst_ecall_side_count (
    const GstEcallSide *side, GstEcallRole role, GstState least_state);
/* Puts the source's present where the sink's is. */
void gst_ecall_side_align (GstEcallSide *side);

/* Whether the seat's side has a sink, and the call's other side a source, in
 * the same pipeline. */
gboolean gst_ecall_seat_is_in_a_loop (GstEcallSeat *seat);

/* The tables property of a seat, and of the source or sink opposite to it. */
void gst_ecall_seat_set_tables (GstEcallSeat *seat, const gchar *choice);
gchar *gst_ecall_seat_dup_partners_tables (GstEcallSeat *seat);

G_END_DECLS

#endif
