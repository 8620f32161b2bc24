/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallelements.h"

GST_DEBUG_CATEGORY (gst_ecall_debug);

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;

  GST_DEBUG_CATEGORY_INIT (gst_ecall_debug, "ecall", 0, "eCall in-band modem");

  registered &= GST_ELEMENT_REGISTER (ecallfeedbacksrc, plugin);
  registered &= GST_ELEMENT_REGISTER (ecallivs, plugin);
  registered &= GST_ELEMENT_REGISTER (ecallivssink, plugin);
  registered &= GST_ELEMENT_REGISTER (ecallivssrc, plugin);
  registered &= GST_ELEMENT_REGISTER (ecallline, plugin);
  registered &= GST_ELEMENT_REGISTER (ecallpsap, plugin);
  registered &= GST_ELEMENT_REGISTER (ecallpsapsink, plugin);
#ifdef HAVE_OPENCORE_AMR
  registered &= GST_ELEMENT_REGISTER (ecallradio, plugin);
#endif
  registered &= GST_ELEMENT_REGISTER (ecallvoicegate, plugin);
  return registered;
}

#define PACKAGE "gst-ecall"

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, ecall,
    "eCall in-band modem (3GPP TS 26.267)", plugin_init, ECALL_VERSION, "LGPL",
    PACKAGE, "Unknown package origin")
