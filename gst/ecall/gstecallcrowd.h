/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps hundreds of simulated calls in one pipeline from swamping its bus.
 *
 * GstBus has each poster spin until the one before it is through, so one that
 * is preempted gathers a convoy that can take minutes to clear. */
#ifndef GST_ECALL_CROWD_H
#define GST_ECALL_CROWD_H

#include <gst/gst.h>

G_BEGIN_DECLS

/* Only for a pipeline that holds both sides of a call in lockstep. It has no
 * real time to miss, so its posters may wait. */
void gst_ecall_crowd_control_pipeline_of (GstElement *element);

/* Chains up post_message: at once, or in such a pipeline when few others there
 * are posting. */
gboolean gst_ecall_post_past_crowd (
    GstElement *element, GstElementClass *parent_class, GstMessage *message);

G_END_DECLS

#endif
