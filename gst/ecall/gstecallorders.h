/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a source is to obey, and when: the application's orders, and the events
 * of its sink, with which it keeps in step unless it is live. */
#ifndef GST_ECALL_ORDERS_H
#define GST_ECALL_ORDERS_H

#include "gstecallside.h"

G_BEGIN_DECLS

typedef enum {
  GST_ECALL_ORDER_EVENT,
  GST_ECALL_ORDER_PUSH,
  GST_ECALL_ORDER_RESET,
  GST_ECALL_ORDER_REQUEST_MSD,
  GST_ECALL_ORDER_SEND_HLACK /* With event.value */
} GstEcallOrderType;

/* The application's orders queue behind the sink's, so an answer to a bus
 * message never overtakes its cause. */
typedef struct {
  GstEcallOrderType type;
  EcallEvent event;
  GstClockTime stream_time;
  /* The sink's events: the source's position from which on it is known. */
  gint64 due;
  gboolean came_in_pause;
} GstEcallOrder;

/* The action signal's name. */
const gchar *gst_ecall_order_name (GstEcallOrderType type);

/* The application's orders wait for the source to start. Events do not. Returns
 * FALSE for one that the source will never see. */
gboolean gst_ecall_orders_give (
    GstEcallSeat *source, const GstEcallOrder *order);

/* For a locked side. */
void gst_ecall_orders_forget_events (GstEcallSeat *source);

/* For the sink. An event is dated by the last position that was reported, at
 * the least, so that the source cannot have passed it. */
void gst_ecall_orders_hear (
    GstEcallSeat *sink, const EcallEvent *event, GstClockTime stream_time);
void gst_ecall_orders_sink_advance (
    GstEcallSeat *sink, guint64 position, gboolean ended);
void gst_ecall_orders_sink_flushed (GstEcallSeat *sink);

typedef enum {
  GST_ECALL_INPUT_READY,
  GST_ECALL_INPUT_ENDED,
  GST_ECALL_INPUT_FLUSHING,
  /* Nothing has come for a moment, from a sink that plays or from one that does
   * not. */
  GST_ECALL_INPUT_SILENT,
  GST_ECALL_INPUT_PAUSED,
  /* Another source of the side started first. */
  GST_ECALL_INPUT_TAKEN
} GstEcallInput;

#define GST_ECALL_INPUT_WAIT_MS 100

/* For the source. Moves to @orders what it must obey before it makes the frame
 * at @position. With a @look_ahead, in samples, that is exactly what the sink
 * had heard that long before the frame's end, and it waits a moment for the
 * sink to get there. With 0 it takes all that has come. */
GstEcallInput gst_ecall_orders_collect (
    GstEcallSeat *source, guint64 position, guint look_ahead, GQueue *orders);
void gst_ecall_orders_set_flushing (GstEcallSeat *source, gboolean flushing);

/* The source comes into a call that went on without it. */
void gst_ecall_orders_catch_up (GstEcallSeat *source);

/* The source takes no more. Moves to @orders those that are left. */
void gst_ecall_orders_close (GstEcallSeat *source, GQueue *orders);

G_END_DECLS

#endif
