/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallpsap
 *
 * The answering point's end of a live call. It passes speech both ways, and
 * takes the line for the modem while an MSD is received. Its pads are those of
 * ecallivs. It has the properties and action signals of ecallfeedbacksrc. See
 * docs/embedding.md.
 */
#include "bins/gstecallbin.h"
#include "gstecalltypes.h"

G_DECLARE_FINAL_TYPE (
    GstEcallPsap, gst_ecall_psap, GST, ECALL_PSAP, GstEcallBin)

struct _GstEcallPsap {
  GstEcallBin parent;
};

G_DEFINE_TYPE (GstEcallPsap, gst_ecall_psap, GST_TYPE_ECALL_BIN)
GST_ELEMENT_REGISTER_DEFINE (
    ecallpsap, "ecallpsap", GST_RANK_NONE, gst_ecall_psap_get_type ())

static void
gst_ecall_psap_init (GstEcallPsap *self)
{
}

static void
gst_ecall_psap_class_init (GstEcallPsapClass *klass)
{
  gst_ecall_bin_class_set_modem (GST_ECALL_BIN_CLASS (klass),
      gst_ecall_feedback_src_get_type (), gst_ecall_psap_sink_get_type ());
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall PSAP", "Filter/Network/Audio/Bin",
      "An answering point's end of an eCall: receives the Minimum Set of Data "
      "in between speech",
      GST_ECALL_AUTHOR);
}
