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
gst_ecall_psap_sink_init (GstEcallPsapSink *self)
{
}

static void
gst_ecall_psap_sink_class_init (GstEcallPsapSinkClass *klass)
{
  GST_BASE_SINK_CLASS (klass)->prepare = gst_ecall_psap_sink_prepare;
  GST_ECALL_BASE_SINK_CLASS (klass)->side = GST_ECALL_SIDE_PSAP;
  GST_ECALL_BASE_SINK_CLASS (klass)->open = gst_ecall_psap_sink_open;

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall PSAP receiver", "Sink/Analyzer/Audio",
      "Hears a vehicle's Minimum Set of Data in in-band modem audio",
      GST_ECALL_AUTHOR);
}
