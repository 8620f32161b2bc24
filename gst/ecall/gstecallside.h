/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One side of one call: where its source, sink and voice gates meet. They find
 * each other by top-level bin and call name. Nothing here calls out or posts
 * while it holds a lock. */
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
  GST_ECALL_ROLE_GATE,
  GST_ECALL_N_ROLES
} GstEcallRole;

typedef enum {
  GST_ECALL_ORDER_EVENT,
  GST_ECALL_ORDER_PUSH,
  GST_ECALL_ORDER_RESET,
  GST_ECALL_ORDER_REQUEST_MSD,
  GST_ECALL_ORDER_SEND_HLACK /* With event.value */
} GstEcallOrderType;

/* Something for the source to obey. The application's orders queue behind the
 * sink's, so an answer to a bus message never overtakes its cause. */
typedef struct {
  GstEcallOrderType type;
  EcallEvent event;
} GstEcallOrder;

typedef enum {
  GST_ECALL_INPUT_READY,
  GST_ECALL_INPUT_ENDED,
  GST_ECALL_INPUT_FLUSHING,
  GST_ECALL_INPUT_STALLED
} GstEcallInput;

typedef struct _GstEcallSide GstEcallSide;

const gchar *gst_ecall_side_name (GstEcallSideId id);

/* Joining gives a reference, and leaving does not drop it. */
GstEcallSide *gst_ecall_side_join (GstElement *element, const gchar *call,
    GstEcallSideId id, GstEcallRole role);
void gst_ecall_side_leave (GstEcallSide *side, GstEcallRole role);
GstEcallSide *gst_ecall_side_ref (GstEcallSide *side);
void gst_ecall_side_unref (GstEcallSide *side);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallSide, gst_ecall_side_unref)

gboolean gst_ecall_side_matches (GstEcallSide *side, GstElement *element,
    const gchar *call, GstEcallSideId id);
guint gst_ecall_side_count (GstEcallSide *side, GstEcallRole role);

/* The tables property of the member in @role, which its partner falls back on.
 */
void gst_ecall_side_set_tables (
    GstEcallSide *side, GstEcallRole role, const gchar *choice);
gchar *gst_ecall_side_dup_tables (GstEcallSide *side, GstEcallRole role);

/* Whether the call's other side has a source in the same pipeline. */
gboolean gst_ecall_side_has_far_source (GstEcallSide *side);

/* The member has stopped, and will count from zero again. */
void gst_ecall_side_rewind (GstEcallSide *side, GstEcallRole role);

/* Does nothing without a source that still listens. */
void gst_ecall_side_give_order (GstEcallSide *side, const GstEcallOrder *order);

/* For the sink. Positions are in samples. */
void gst_ecall_side_sink_advance (
    GstEcallSide *side, guint64 position, gboolean ended);
void gst_ecall_side_sink_set_playing (GstEcallSide *side, gboolean playing);
void gst_ecall_side_sink_flushed (GstEcallSide *side);

/* For the source. Moves to @orders what it must obey before it makes the frame
 * at @position. With a @look_ahead, in samples, that is exactly what the sink
 * had heard that long before the frame's end, and it waits for the sink to get
 * there. With 0 it takes all that has come. */
GstEcallInput gst_ecall_side_source_collect (GstEcallSide *side,
    guint64 position, guint look_ahead, guint stall_timeout_ms, GQueue *orders);
void gst_ecall_side_source_set_flushing (GstEcallSide *side, gboolean flushing);
void gst_ecall_side_source_finish (GstEcallSide *side);

GstEcallVoice *gst_ecall_side_voice (GstEcallSide *side);

G_END_DECLS

#endif
