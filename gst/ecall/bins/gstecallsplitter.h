/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inside a bin, gives the network's audio to the modem and to the loudspeaker.
 *
 * The pad "modem" has it in the modem's format, with the timestamps as they
 * came. The pad "speaker" has it unchanged. Unlike a tee, the splitter takes no
 * format, buffer pool or flow return from the loudspeaker. Audio that is not
 * live, such as a file, is played at the pace of the clock. */
#ifndef GST_ECALL_SPLITTER_H
#define GST_ECALL_SPLITTER_H

#include "gstecallelements.h"

G_BEGIN_DECLS

G_DECLARE_FINAL_TYPE (
    GstEcallSplitter, gst_ecall_splitter, GST, ECALL_SPLITTER, GstElement)

GstElement *gst_ecall_splitter_new (void);

G_END_DECLS

#endif
