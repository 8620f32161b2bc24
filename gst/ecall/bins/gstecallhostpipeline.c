/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallhostpipeline.h"

#include <gst/base/gstbasesink.h>

void
gst_ecall_host_pipeline_fix_clock (GstElement *bin, GWeakRef *pipeline)
{
  g_autoptr (GstElement) top = gst_ecall_get_top_level (bin);
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();

  GST_OBJECT_LOCK (top);
  const gboolean is_free_to_choose = GST_IS_PIPELINE (top) &&
      !GST_OBJECT_FLAG_IS_SET (top, GST_PIPELINE_FLAG_FIXED_CLOCK);
  GST_OBJECT_UNLOCK (top);

  if (!is_free_to_choose)
    return;
  gst_pipeline_use_clock (GST_PIPELINE (top), clock);
  g_weak_ref_set (pipeline, top);
}

void
gst_ecall_host_pipeline_release_clock (GWeakRef *pipeline)
{
  g_autoptr (GstPipeline) top = g_weak_ref_get (pipeline);
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();

  g_weak_ref_set (pipeline, NULL);
  if (top == NULL)
    return;

  GST_OBJECT_LOCK (top);
  const gboolean is_still_ours = top->fixed_clock == clock;
  GST_OBJECT_UNLOCK (top);

  if (is_still_ours)
    gst_pipeline_auto_clock (top);
}

/* A sink that has started may be stalled, with the lock that this needs. */
static void
disable_preroll (GstBaseSink *sink)
{
  GST_OBJECT_LOCK (sink);
  const gboolean has_started = GST_STATE_TARGET (sink) > GST_STATE_READY;
  GST_OBJECT_UNLOCK (sink);

  if (!has_started)
    gst_base_sink_set_async_enabled (sink, FALSE);
}

static void
queue_pad (const GValue *pad, gpointer pads)
{
  /* A graph can have loops. */
  if (!g_ptr_array_find (pads, g_value_get_object (pad), NULL))
    g_ptr_array_add (pads, g_value_dup_object (pad));
}

void
gst_ecall_host_pipeline_disable_preroll (GstPad *pad)
{
  g_autoptr (GPtrArray) source_pads =
      g_ptr_array_new_with_free_func (gst_object_unref);

  g_ptr_array_add (source_pads, gst_object_ref (pad));
  for (guint i = 0; i < source_pads->len; i++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (source_pads->pdata[i]);
    g_autoptr (GstObject) owner =
        peer != NULL ? gst_pad_get_parent (peer) : NULL;
    g_autoptr (GstIterator) outputs =
        owner != NULL ? gst_pad_iterate_internal_links (peer) : NULL;

    if (owner != NULL && GST_IS_BASE_SINK (owner))
      disable_preroll (GST_BASE_SINK (owner));
    if (outputs != NULL)
      gst_iterator_foreach (outputs, queue_pad, source_pads);
  }
}
