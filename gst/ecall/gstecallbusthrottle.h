/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Limits how many elements of a pipeline post on its bus at once.
 *
 * GstBus makes each poster spin until the one before it has finished. With
 * hundreds of simulated calls in one pipeline, a poster that is preempted makes
 * so many others spin that the bus can take minutes to recover. */
#ifndef GST_ECALL_BUS_THROTTLE_H
#define GST_ECALL_BUS_THROTTLE_H

#include <gst/gst.h>

G_BEGIN_DECLS

/* Enables the limit for the pipeline around @element. Use it only where both
 * sides of a call run in lockstep: such a pipeline has no deadline to miss. */
void gst_ecall_bus_throttle_enable (GstElement *element);

/* Chains up post_message. Where the limit is enabled, it first waits for its
 * turn. */
gboolean gst_ecall_bus_throttle_post (
    GstElement *element, GstElementClass *parent_class, GstMessage *message);

G_END_DECLS

#endif
