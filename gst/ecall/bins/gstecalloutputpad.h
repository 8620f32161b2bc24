/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A bin's source pads. They keep the bin running whatever the element after
 * them does: audio that it does not take is dropped, and its flushes go no
 * further. An element that has been restarted gets the stream's caps and
 * segment again. */
#ifndef GST_ECALL_OUTPUT_PAD_H
#define GST_ECALL_OUTPUT_PAD_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* These return ghost pads without a target. */

/* A failure of the network is posted as an error. The network still gets every
 * buffer, since it may recover. */
GstPad *gst_ecall_network_pad_new (GstPadTemplate *pad_template);

/* A failure of the loudspeaker is posted as a warning. It then gets no more
 * audio until it has been restarted or replaced, since it would post another
 * error for each buffer. */
GstPad *gst_ecall_speaker_pad_new (GstPadTemplate *pad_template);

G_END_DECLS

#endif
