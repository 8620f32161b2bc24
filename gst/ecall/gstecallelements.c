/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallelements.h"

void
gst_ecall_add_pad_template (GstElementClass *klass, GstPadDirection direction)
{
  static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
      "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_ECALL_CAPS));
  static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
      "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_ECALL_CAPS));

  gst_element_class_add_static_pad_template (
      klass, direction == GST_PAD_SINK ? &sink_template : &src_template);
}

GType
gst_ecall_enum_type (gsize *type, const gchar *name, const GEnumValue *values)
{
  if (g_once_init_enter (type)) {
    GType registered = g_enum_register_static (name, values);

    gst_type_mark_as_plugin_api (registered, 0);
    g_once_init_leave (type, registered);
  }
  return *type;
}

GstElement *
gst_ecall_get_top_level (GstElement *element)
{
  GstObject *top = gst_object_ref (GST_OBJECT (element));

  for (GstObject *parent; (parent = gst_object_get_parent (top)) != NULL;
       top = parent)
    gst_object_unref (top);
  return GST_ELEMENT (top);
}

GstClockTime
gst_ecall_to_running_time (const GstSegment *segment, GstClockTime timestamp)
{
  return segment->format == GST_FORMAT_TIME
      ? gst_segment_to_running_time (segment, GST_FORMAT_TIME, timestamp)
      : GST_CLOCK_TIME_NONE;
}

GstClockTime
gst_ecall_to_stream_time (const GstSegment *segment, GstClockTime timestamp)
{
  return segment->format == GST_FORMAT_TIME
      ? gst_segment_to_stream_time (segment, GST_FORMAT_TIME, timestamp)
      : GST_CLOCK_TIME_NONE;
}

gboolean
gst_ecall_pipeline_is_playing (GstElement *element)
{
  g_autoptr (GstElement) top = gst_ecall_get_top_level (element);

  GST_OBJECT_LOCK (top);
  const gboolean playing = GST_STATE (top) == GST_STATE_PLAYING &&
      GST_STATE_PENDING (top) == GST_STATE_VOID_PENDING;
  GST_OBJECT_UNLOCK (top);

  return playing;
}

gboolean
gst_ecall_upstream_is_live (GstPad *pad, gboolean fallback)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean is_live = fallback;

  if (gst_pad_peer_query (pad, query))
    gst_query_parse_latency (query, &is_live, NULL, NULL);
  return is_live;
}
