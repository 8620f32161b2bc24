/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecalloutputpad.h"

#include "bins/gstecallqueries.h"

#define GST_CAT_DEFAULT gst_ecall_debug

static gboolean
collect_event (GstPad *pad, GstEvent **event, gpointer events)
{
  g_ptr_array_add (events, gst_event_copy (*event));
  return TRUE;
}

/* A pad forgets the stream's events when its element stops, and GStreamer sends
 * them again only over a new link. Returns whether the peer lacks them. */
static gboolean
resend_events_if_needed (GstPad *ghost)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (ghost);
  g_autoptr (GstEvent) start = peer != NULL
      ? gst_pad_get_sticky_event (peer, GST_EVENT_STREAM_START, 0)
      : NULL;

  if (peer == NULL || start != NULL)
    return FALSE;

  g_autoptr (GPtrArray) events =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_event_unref);

  /* A copy counts as a new event, and goes out before the next buffer. */
  gst_pad_sticky_events_foreach (ghost, collect_event, events);
  for (guint i = 0; i < events->len; i++)
    gst_pad_store_sticky_event (ghost, events->pdata[i]);
  return TRUE;
}

static GstFlowReturn
network_chain (GstPad *internal, GstObject *ghost, GstBuffer *buffer)
{
  resend_events_if_needed (GST_PAD (ghost));

  const GstFlowReturn flow = gst_pad_push (GST_PAD (ghost), buffer);

  return flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_FLUSHING ? GST_FLOW_OK
                                                                  : flow;
}

/* An event that is refused stays on the ghost pad, which tries it again before
 * each buffer. */
static gboolean
forward_event (GstPad *internal, GstObject *ghost, GstEvent *event)
{
  gst_pad_push_event (GST_PAD (ghost), event);
  return TRUE;
}

/* Guarded by the internal pad's stream lock. */
typedef struct {
  gboolean has_failed, has_warned;
} Speaker;

static void
warn_of_failure (GstObject *ghost, GstFlowReturn flow)
{
  g_autoptr (GstElement) bin = gst_pad_get_parent_element (GST_PAD (ghost));

  GST_ELEMENT_WARNING (bin, STREAM, FAILED,
      ("The element after recv_src has refused the audio (%s). The modem goes "
       "on "
       "without the loudspeaker.",
          gst_flow_get_name (flow)),
      (NULL));
}

/* An element that has failed would post another error for each buffer. */
static GstFlowReturn
speaker_chain (GstPad *internal, GstObject *ghost, GstBuffer *given)
{
  Speaker *speaker = internal->chaindata;
  g_autoptr (GstBuffer) buffer = given;

  if (!resend_events_if_needed (GST_PAD (ghost)) && speaker->has_failed)
    return GST_FLOW_OK;

  const GstFlowReturn flow =
      gst_pad_push (GST_PAD (ghost), g_steal_pointer (&buffer));

  speaker->has_failed = flow <= GST_FLOW_NOT_NEGOTIATED;
  if (speaker->has_failed && !speaker->has_warned)
    warn_of_failure (ghost, flow);
  speaker->has_warned = speaker->has_failed;
  return GST_FLOW_OK;
}

static gboolean
speaker_event (GstPad *internal, GstObject *ghost, GstEvent *event)
{
  const GstEventType type = GST_EVENT_TYPE (event);

  if (type == GST_EVENT_STREAM_START || type == GST_EVENT_CAPS ||
      type == GST_EVENT_FLUSH_STOP)
    ((Speaker *) internal->chaindata)->has_failed = FALSE;
  /* A sink takes nothing after EOS, not even a new stream, until it is flushed.
   */
  if (type == GST_EVENT_STREAM_START && GST_PAD_IS_EOS (ghost)) {
    gst_pad_push_event (GST_PAD (ghost), gst_event_new_flush_start ());
    gst_pad_push_event (GST_PAD (ghost), gst_event_new_flush_stop (FALSE));
  }
  return forward_event (internal, ghost, event);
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
new_ghost_pad (GstPadTemplate *pad_template, GstPad **internal)
{
  GstPad *ghost = gst_ghost_pad_new_no_target_from_template (
      GST_PAD_TEMPLATE_NAME_TEMPLATE (pad_template), pad_template);

  *internal = GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (ghost)));
  return ghost;
}

GstPad *
gst_ecall_network_pad_new (GstPadTemplate *pad_template)
{
  g_autoptr (GstPad) internal = NULL;
  GstPad *ghost = new_ghost_pad (pad_template, &internal);

  gst_pad_set_chain_function (internal, network_chain);
  gst_pad_set_event_function (internal, forward_event);
  return ghost;
}

GstPad *
gst_ecall_speaker_pad_new (GstPadTemplate *pad_template)
{
  g_autoptr (GstPad) internal = NULL;
  GstPad *ghost = new_ghost_pad (pad_template, &internal);

  gst_pad_set_chain_function_full (
      internal, speaker_chain, g_new0 (Speaker, 1), g_free);
  gst_pad_set_event_function (internal, speaker_event);
  gst_pad_set_query_function (internal, speaker_query);
  return ghost;
}
