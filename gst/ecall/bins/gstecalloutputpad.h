/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A bin's source pads, which keep the bin running while what follows them is
 * missing, stopped or being replaced. Audio that nobody takes is dropped, and
 * an element that has been restarted gets the stream's caps and segment again.
 */
#ifndef GST_ECALL_OUTPUT_PAD_H
#define GST_ECALL_OUTPUT_PAD_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* These return ghost pads without a target. */

/* An error or EOS from the network still stops the modem's source. */
GstPad *gst_ecall_network_pad_new (GstPadTemplate *pad_template);

/* Nothing that the loudspeaker does reaches the bin. After an error it gets no
 * more audio until it has been restarted or replaced. */
GstPad *gst_ecall_speaker_pad_new (GstPadTemplate *pad_template);

G_END_DECLS

#endif
