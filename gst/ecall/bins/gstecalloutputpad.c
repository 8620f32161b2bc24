/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecalloutputpad.h"

#include "bins/gstecallqueries.h"

#define GST_CAT_DEFAULT gst_ecall_debug

/* The chain data of the ghost pad's internal pad. */
typedef struct {
  /* Atomic. The peer's last answer was an error. */
  gboolean has_failed;
} Output;

static gboolean
has_sticky_event (GstPad *pad, GstEventType type)
{
  g_autoptr (GstEvent) event = gst_pad_get_sticky_event (pad, type, 0);

  return event != NULL;
}

/* A copy counts as a new event, and goes out before the next buffer. */
static gboolean
store_copy (GstPad *internal, GstEvent **event, gpointer ghost)
{
  g_autoptr (GstEvent) copy = gst_event_copy (*event);

  gst_pad_store_sticky_event (ghost, copy);
  return TRUE;
}

static void
flush_peer (GstPad *ghost)
{
  gst_pad_push_event (ghost, gst_event_new_flush_start ());
  gst_pad_push_event (ghost, gst_event_new_flush_stop (FALSE));
}

/* A pad forgets the stream's events when it is stopped, and its segment when it
 * is flushed. A peer that was restarted between two events can have a segment
 * but no stream-start or caps. GStreamer warns if those come after a segment,
 * so a flush removes the segment first. */
static void
resend_lost_events (GstPad *internal, GstPad *ghost)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (ghost);

  if (peer == NULL)
    return;

  const gboolean has_start = has_sticky_event (peer, GST_EVENT_STREAM_START);
  const gboolean has_missed_event =
      has_sticky_event (peer, GST_EVENT_SEGMENT) &&
      (!has_start || !gst_pad_has_current_caps (peer));

  if (has_missed_event)
    flush_peer (ghost);
  if (!has_start || has_missed_event)
    g_atomic_int_set (&((Output *) internal->chaindata)->has_failed, FALSE);
  if (!has_sticky_event (peer, GST_EVENT_SEGMENT) ||
      !has_sticky_event (ghost, GST_EVENT_SEGMENT))
    gst_pad_sticky_events_foreach (internal, store_copy, ghost);
}

/* Returns the flow error with which the peer has begun to fail, or GST_FLOW_OK.
 * EOS is no error here, since a sink also returns that for a moment while it
 * starts. */
static GstFlowReturn
push (GstPad *internal, GstPad *ghost, GstBuffer *buffer)
{
  Output *output = internal->chaindata;
  const gboolean had_failed = g_atomic_int_get (&output->has_failed);
  const GstFlowReturn flow = gst_pad_push (ghost, buffer);
  const gboolean fails = flow <= GST_FLOW_NOT_NEGOTIATED;

  g_atomic_int_set (&output->has_failed, fails);
  return fails && !had_failed ? flow : GST_FLOW_OK;
}

static GstFlowReturn
network_chain (GstPad *internal, GstObject *ghost, GstBuffer *buffer)
{
  resend_lost_events (internal, GST_PAD (ghost));

  const GstFlowReturn failure = push (internal, GST_PAD (ghost), buffer);

  if (failure != GST_FLOW_OK)
    GST_ELEMENT_ERROR (GST_OBJECT_PARENT (ghost), STREAM, FAILED,
        ("The network's element after send_src has refused the audio (%s).",
            gst_flow_get_name (failure)),
        (NULL));
  return GST_FLOW_OK;
}

static GstFlowReturn
speaker_chain (GstPad *internal, GstObject *ghost, GstBuffer *given)
{
  g_autoptr (GstBuffer) buffer = given;

  resend_lost_events (internal, GST_PAD (ghost));
  if (g_atomic_int_get (&((Output *) internal->chaindata)->has_failed))
    return GST_FLOW_OK;

  const GstFlowReturn failure =
      push (internal, GST_PAD (ghost), g_steal_pointer (&buffer));

  if (failure != GST_FLOW_OK)
    GST_ELEMENT_WARNING (GST_OBJECT_PARENT (ghost), STREAM, FAILED,
        ("The element after recv_src has refused the audio (%s). The modem "
         "goes on without the loudspeaker.",
            gst_flow_get_name (failure)),
        (NULL));
  return GST_FLOW_OK;
}

/* An event that is refused stays on the ghost pad, which tries it again before
 * each buffer. */
static gboolean
downstream_event (GstPad *internal, GstObject *ghost, GstEvent *event)
{
  const GstEventType type = GST_EVENT_TYPE (event);

  if (type == GST_EVENT_STREAM_START || type == GST_EVENT_CAPS)
    g_atomic_int_set (&((Output *) internal->chaindata)->has_failed, FALSE);
  /* A sink takes nothing after EOS, not even a new stream, until it is
   * flushed. */
  if (type == GST_EVENT_STREAM_START &&
      has_sticky_event (GST_PAD (ghost), GST_EVENT_EOS))
    flush_peer (GST_PAD (ghost));
  gst_pad_push_event (GST_PAD (ghost), event);
  return TRUE;
}

/* A flush from downstream would stop the bin's streaming thread for good. */
static gboolean
upstream_event (GstPad *ghost, GstObject *bin, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_FLUSH_START &&
      GST_EVENT_TYPE (event) != GST_EVENT_FLUSH_STOP)
    return gst_pad_event_default (ghost, bin, event);
  gst_event_unref (event);
  return TRUE;
}

static void
on_linked (GstPad *ghost, GstPad *peer, gpointer output)
{
  g_atomic_int_set (&((Output *) output)->has_failed, FALSE);
}

/* A converter that fails to negotiate would stop the queue before it for good.
 * So a loudspeaker that takes no format refuses only when it gets the audio. */
static gboolean
speaker_query (GstPad *internal, GstObject *ghost, GstQuery *query)
{
  const gboolean answered = gst_pad_query_default (internal, ghost, query);
  GstCaps *caps = NULL;

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS && answered)
    gst_query_parse_caps_result (query, &caps);
  if (caps != NULL && !gst_caps_is_empty (caps))
    return TRUE;
  return gst_ecall_accept_any_caps (query) || answered;
}

static GstPad *
new_output_pad (GstPadTemplate *pad_template, GstPadChainFunction chain,
    GstPadQueryFunction query)
{
  GstPad *ghost = gst_ghost_pad_new_no_target_from_template (
      GST_PAD_TEMPLATE_NAME_TEMPLATE (pad_template), pad_template);
  g_autoptr (GstPad) internal =
      GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (ghost)));
  Output *output = g_new0 (Output, 1);

  gst_pad_set_chain_function_full (internal, chain, output, g_free);
  gst_pad_set_event_function (internal, downstream_event);
  gst_pad_set_query_function (internal, query);
  gst_pad_set_event_function (ghost, upstream_event);
  g_signal_connect (ghost, "linked", G_CALLBACK (on_linked), output);
  return ghost;
}

GstPad *
gst_ecall_network_pad_new (GstPadTemplate *pad_template)
{
  return new_output_pad (pad_template, network_chain, gst_pad_query_default);
}

GstPad *
gst_ecall_speaker_pad_new (GstPadTemplate *pad_template)
{
  return new_output_pad (pad_template, speaker_chain, speaker_query);
}
