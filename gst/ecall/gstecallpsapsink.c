/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallpsapsink
 *
 * The answering point's receiver. It reports pushes and MSDs, and passes them
 * to the ecallfeedbacksrc of the same call.
 *
 * |[
 * gst-launch-1.0 -m filesrc location=msd.wav ! wavparse ! ecallpsapsink
 * ]|
 */
#include "gstecalltypes.h"

#define GST_CAT_DEFAULT gst_ecall_debug

enum {
  PROP_POST_FRAGMENTS = 1
};

struct _GstEcallPsapSink {
  GstEcallBaseSink parent;

  gboolean liveness_known;
};

G_DEFINE_TYPE (GstEcallPsapSink, gst_ecall_psap_sink, GST_TYPE_ECALL_BASE_SINK)
GST_ELEMENT_REGISTER_DEFINE (ecallpsapsink, "ecallpsapsink", GST_RANK_NONE,
    gst_ecall_psap_sink_get_type ())

static void
on_event (const EcallEvent *event, gpointer sink)
{
  gst_ecall_base_sink_on_receiver_event (event, sink);
  if (event->tables_suspect)
    GST_ELEMENT_WARNING (sink, STREAM, DECODE,
        ("Sync held and the signal was good, but no CRC passed. The sender's "
         "code tables may differ from ours (%s); see the tables property.",
            gst_ecall_base_sink_tables (sink)->name),
        (NULL));
}

static EcallReceiver *
gst_ecall_psap_sink_open (GstEcallBaseSink *sink)
{
  GST_ECALL_PSAP_SINK (sink)->liveness_known = FALSE;
  return ecall_psap_receiver_init (g_malloc (ecall_psap_receiver_size ()),
      ecall_tables_lab (), on_event, sink);
}

/* A sink is live when its upstream is, which shows only once audio flows. */
static GstFlowReturn
gst_ecall_psap_sink_prepare (GstBaseSink *base, GstBuffer *buffer)
{
  GstEcallPsapSink *self = GST_ECALL_PSAP_SINK (base);

  if (!self->liveness_known &&
      gst_ecall_upstream_is_live (GST_BASE_SINK_PAD (base), FALSE))
    gst_ecall_warn_of_fallback_tables (GST_ELEMENT (self),
        gst_ecall_base_sink_tables (GST_ECALL_BASE_SINK (base)));
  self->liveness_known = TRUE;
  return GST_FLOW_OK;
}

static void
gst_ecall_psap_sink_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (id == PROP_POST_FRAGMENTS)
    gst_ecall_base_sink_set_post_fragments (
        GST_ECALL_BASE_SINK (object), g_value_get_boolean (value));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_psap_sink_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (id == PROP_POST_FRAGMENTS)
    g_value_set_boolean (value,
        gst_ecall_base_sink_get_post_fragments (GST_ECALL_BASE_SINK (object)));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_psap_sink_init (GstEcallPsapSink *self)
{
}

static void
gst_ecall_psap_sink_class_init (GstEcallPsapSinkClass *klass)
{
  G_OBJECT_CLASS (klass)->set_property = gst_ecall_psap_sink_set_property;
  G_OBJECT_CLASS (klass)->get_property = gst_ecall_psap_sink_get_property;
  GST_BASE_SINK_CLASS (klass)->prepare = gst_ecall_psap_sink_prepare;
  GST_ECALL_BASE_SINK_CLASS (klass)->side = GST_ECALL_SIDE_PSAP;
  GST_ECALL_BASE_SINK_CLASS (klass)->open = gst_ecall_psap_sink_open;

  g_object_class_install_property (G_OBJECT_CLASS (klass), PROP_POST_FRAGMENTS,
      g_param_spec_boolean ("post-fragments", "Post fragments",
          "Post ecall-fragment for each sync fragment, which shows for how "
          "long the vehicle keeps sending",
          FALSE, GST_ECALL_PARAM_PLAYING));

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall PSAP receiver", "Sink/Analyzer/Audio",
      "Hears a vehicle's Minimum Set of Data in in-band modem audio",
      GST_ECALL_AUTHOR);
}
