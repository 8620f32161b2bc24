/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base class of ecallivs and ecallpsap: one side of a call in a live bin.
 *
 *   source -> audioresample -> speech mixer -> audioconvert -> send_src
 *                    send_sink ----^
 *
 *   recv_sink -> splitter -> sink
 *                    '-----> speaker path -> recv_src
 *
 * The modem's signal leaves in the source's thread, and arrives in the
 * network's. Neither thread ever waits for the microphone or the loudspeaker.
 */
#ifndef GST_ECALL_BIN_H
#define GST_ECALL_BIN_H

#include "gstecallelements.h"

G_BEGIN_DECLS

#define GST_TYPE_ECALL_BIN (gst_ecall_bin_get_type ())
G_DECLARE_DERIVABLE_TYPE (GstEcallBin, gst_ecall_bin, GST, ECALL_BIN, GstBin)

struct _GstEcallBinClass {
  GstBinClass parent_class;

  GType source_type, sink_type;
};

/* For a subclass's class_init. The class gets the source's properties and
 * action signals. */
void gst_ecall_bin_class_set_modem (
    GstEcallBinClass *klass, GType source_type, GType sink_type);

G_END_DECLS

#endif
