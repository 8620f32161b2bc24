/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inside a bin, the way from the splitter to the loudspeaker:
 *
 *   ecallvoicegate ! queue ! audioconvert ! audioresample
 *
 * Nothing before the queue ever waits for what is behind it. */
#ifndef GST_ECALL_SPEAKER_PATH_H
#define GST_ECALL_SPEAKER_PATH_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* Sets up those elements. The caller links them. */
void gst_ecall_speaker_path_configure (
    GstElement *gate, GstElement *queue, GstElement *resampler);

G_END_DECLS

#endif
