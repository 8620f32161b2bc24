/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallorders.h"

/* What opens a transfer is sent again and again while it holds, so an old one
 * that a paused source has missed is void. */
#define STALE_SAMPLES (2 * ECALL_SAMPLE_RATE)
/* Minutes of feedback. */
#define MAX_ORDERS_IN_PAUSE 1000

const gchar *
gst_ecall_order_name (GstEcallOrderType type)
{
  static const gchar *const names[] = { "an event", "push", "reset",
    "request-msd", "send-hlack" };

  return names[type];
}

static gint
compare_to_event (gconstpointer order, gconstpointer unused)
{
  return ((const GstEcallOrder *) order)->type != GST_ECALL_ORDER_EVENT;
}

static gboolean
forget_oldest_event (GstEcallSeat *source)
{
  GList *link = g_queue_find_custom (&source->orders, NULL, compare_to_event);

  if (link == NULL)
    return FALSE;
  g_free (link->data);
  g_queue_delete_link (&source->orders, link);
  return TRUE;
}

void
gst_ecall_orders_forget_events (GstEcallSeat *source)
{
  while (forget_oldest_event (source))
    continue;
}

static gboolean
enqueue (GstEcallSeat *source, GstEcallOrder order)
{
  if (source->ended ||
      source->state < (order.type == GST_ECALL_ORDER_EVENT ? GST_STATE_PAUSED
                                                           : GST_STATE_READY))
    return FALSE;
  order.came_in_pause = source->state != GST_STATE_PLAYING;
  if (order.came_in_pause && source->orders.length >= MAX_ORDERS_IN_PAUSE)
    forget_oldest_event (source);
  g_queue_push_tail (&source->orders, g_memdup2 (&order, sizeof order));
  return TRUE;
}

gboolean
gst_ecall_orders_give (GstEcallSeat *source, const GstEcallOrder *order)
{
  G_GNUC_UNUSED g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (source);
  GstEcallOrder undated = *order;

  undated.due = G_MININT64;
  return enqueue (source, undated);
}

void
gst_ecall_orders_hear (
    GstEcallSeat *sink, const EcallEvent *event, GstClockTime stream_time)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (sink);

  if (side->source != NULL && side->sink == sink)
    enqueue (side->source,
        (GstEcallOrder){ GST_ECALL_ORDER_EVENT, *event, stream_time,
            .due = side->sink_origin +
                MAX ((gint64) event->known_at, sink->position + 1) });
}

void
gst_ecall_orders_sink_advance (
    GstEcallSeat *sink, guint64 position, gboolean ended)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (sink);

  sink->position = MAX (sink->position, (gint64) position);
  sink->ended = ended;
  g_cond_broadcast (&side->changed);
}

static void
grant_credit (GstEcallSide *side, GstEcallSeat *source)
{
  if (source != NULL)
    source->credit = source->position;
  g_cond_broadcast (&side->changed);
}

void
gst_ecall_orders_sink_flushed (GstEcallSeat *sink)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (sink);

  sink->ended = FALSE;
  if (side->sink == sink && side->sink_was_over)
    gst_ecall_side_align (side);
  grant_credit (side, side->source);
}

static GstEcallInput
state_of_input (const GstEcallSide *side, const GstEcallSeat *source,
    gint64 needed, gboolean in_lockstep)
{
  const GstEcallSeat *sink = side->sink;

  if (source->flushing || !gst_ecall_seat_is_started (source))
    return GST_ECALL_INPUT_FLUSHING;
  if (side->source != source)
    return GST_ECALL_INPUT_TAKEN;
  if (sink == NULL || side->sink_was_over ||
      (in_lockstep && needed <= side->sink_origin + sink->position))
    return GST_ECALL_INPUT_READY;
  if (sink->ended)
    return GST_ECALL_INPUT_ENDED;
  if (!in_lockstep || needed <= source->credit)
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
is_void (const GstEcallSide *side, const GstEcallOrder *order)
{
  const EcallEvent *event = &order->event;
  const gboolean opens = event->type == ECALL_EVENT_START ||
      event->type == ECALL_EVENT_PUSH ||
      (event->type == ECALL_EVENT_SYNC && !ecall_event_is_repeat (event));

  return order->came_in_pause && order->due != G_MININT64 && opens &&
      side->sink != NULL &&
      order->due + STALE_SAMPLES < side->sink_origin + side->sink->position;
}

GstEcallInput
gst_ecall_orders_collect (
    GstEcallSeat *source, guint64 position, guint look_ahead, GQueue *orders)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (source);
  const gint64 needed = (gint64) position + ECALL_FRAME_SAMPLES - look_ahead;
  const gint64 deadline = g_get_monotonic_time () +
      GST_ECALL_INPUT_WAIT_MS * G_TIME_SPAN_MILLISECOND;
  GstEcallInput input;

  source->position = (gint64) position;
  while (is_waiting (
      input = state_of_input (side, source, needed, look_ahead > 0))) {
    if (!g_cond_wait_until (&side->changed, &side->lock, deadline))
      return input;
    if (!gst_ecall_seat_is_on (source, side))
      return GST_ECALL_INPUT_PAUSED;
  }
  if (input != GST_ECALL_INPUT_READY && input != GST_ECALL_INPUT_ENDED)
    return input;

  for (GstEcallOrder *order;
       (order = g_queue_peek_head (&source->orders)) != NULL;) {
    /* What the sink heard last is not lost with its end. */
    if (look_ahead > 0 && order->due > needed && input != GST_ECALL_INPUT_ENDED)
      break;
    g_queue_pop_head (&source->orders);
    if (look_ahead == 0 && is_void (side, order))
      g_free (order);
    else
      g_queue_push_tail (orders, order);
  }
  return input;
}

void
gst_ecall_orders_set_flushing (GstEcallSeat *source, gboolean flushing)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (source);

  source->flushing = flushing;
  grant_credit (side, source);
}

void
gst_ecall_orders_catch_up (GstEcallSeat *source)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (source);

  gst_ecall_orders_forget_events (source);
  if (side->source == source)
    gst_ecall_side_align (side);
}

void
gst_ecall_orders_close (GstEcallSeat *source, GQueue *orders)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (source);

  source->ended = gst_ecall_seat_is_started (source);
  gst_ecall_orders_forget_events (source);
  *orders = source->orders;
  g_queue_init (&source->orders);
  g_cond_broadcast (&side->changed);
}
