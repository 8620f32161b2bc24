/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps hundreds of calls in one pipeline from swamping its bus.
 *
 * GstBus has each poster spin until the one before it is through, so one that
 * is preempted gathers a convoy that can take minutes to clear. */
#ifndef GST_ECALL_CROWD_H
#define GST_ECALL_CROWD_H

#include <gst/gst.h>

G_BEGIN_DECLS

/* Chains up post_message, once few others post in the same pipeline. Other
 * pipelines are not counted. */
gboolean gst_ecall_post_past_crowd (
    GstElement *element, GstElementClass *parent_class, GstMessage *message);

G_END_DECLS

#endif
