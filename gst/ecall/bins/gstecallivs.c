/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallivs
 *
 * The vehicle's end of a live call. It passes speech both ways, and takes the
 * line for the modem while the MSD is sent. Link the microphone to send_sink,
 * the network to send_src and recv_sink, and the loudspeaker to recv_src. It
 * has the properties and action signals of ecallivssrc. See docs/embedding.md.
 */
#include "bins/gstecallbin.h"
#include "gstecalltypes.h"

G_DECLARE_FINAL_TYPE (GstEcallIvs, gst_ecall_ivs, GST, ECALL_IVS, GstEcallBin)

struct _GstEcallIvs {
  GstEcallBin parent;
};

G_DEFINE_TYPE (GstEcallIvs, gst_ecall_ivs, GST_TYPE_ECALL_BIN)
GST_ELEMENT_REGISTER_DEFINE (
    ecallivs, "ecallivs", GST_RANK_NONE, gst_ecall_ivs_get_type ())

static void
gst_ecall_ivs_init (GstEcallIvs *self)
{
}

static void
gst_ecall_ivs_class_init (GstEcallIvsClass *klass)
{
  gst_ecall_bin_class_set_modem (GST_ECALL_BIN_CLASS (klass),
      gst_ecall_ivs_src_get_type (), gst_ecall_ivs_sink_get_type ());
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "eCall IVS",
      "Filter/Network/Audio/Bin",
      "A vehicle's end of an eCall: sends its Minimum Set of Data in between "
      "speech",
      GST_ECALL_AUTHOR);
}
