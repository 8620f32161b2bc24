/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallivssink
 *
 * The vehicle's receiver. It reports the answering point's START, NACK and ACK,
 * and passes them to the ecallivssrc of the same call.
 *
 * |[
 * gst-launch-1.0 -m filesrc location=downlink.wav ! wavparse ! ecallivssink
 * ]|
 */
#include "gstecalltypes.h"

struct _GstEcallIvsSink {
  GstEcallBaseSink parent;
};

G_DEFINE_TYPE (GstEcallIvsSink, gst_ecall_ivs_sink, GST_TYPE_ECALL_BASE_SINK)
GST_ELEMENT_REGISTER_DEFINE (
    ecallivssink, "ecallivssink", GST_RANK_NONE, gst_ecall_ivs_sink_get_type ())

static EcallReceiver *
gst_ecall_ivs_sink_open (GstEcallBaseSink *sink)
{
  return ecall_ivs_receiver_init (g_malloc (ecall_ivs_receiver_size ()),
      gst_ecall_base_sink_on_receiver_event, sink);
}

static void
gst_ecall_ivs_sink_init (GstEcallIvsSink *self)
{
}

static void
gst_ecall_ivs_sink_class_init (GstEcallIvsSinkClass *klass)
{
  GST_ECALL_BASE_SINK_CLASS (klass)->side = GST_ECALL_SIDE_IVS;
  GST_ECALL_BASE_SINK_CLASS (klass)->open = gst_ecall_ivs_sink_open;

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall IVS receiver", "Sink/Analyzer/Audio",
      "Hears an answering point's START, NACK and ACK in in-band modem audio",
      GST_ECALL_AUTHOR);
}
