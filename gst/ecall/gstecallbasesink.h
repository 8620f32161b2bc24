/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base class of both sinks. It feeds a receiver, posts what that receives,
 * and passes it on to the side's source. */
#ifndef GST_ECALL_BASE_SINK_H
#define GST_ECALL_BASE_SINK_H

#include <gst/base/gstbasesink.h>

#include "gstecallendpoint.h"

G_BEGIN_DECLS

#define GST_TYPE_ECALL_BASE_SINK (gst_ecall_base_sink_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstEcallBaseSink, gst_ecall_base_sink, GST, ECALL_BASE_SINK, GstBaseSink)

struct _GstEcallBaseSinkClass {
  GstBaseSinkClass parent_class;

  GstEcallSideId side;

  /* Returns a receiver in memory from g_malloc(). Its callback must lead to
   * gst_ecall_base_sink_on_receiver_event(). */
  EcallReceiver *(*open) (GstEcallBaseSink *sink);
};

/* The EcallEventFunc for the subclass's receiver. */
void gst_ecall_base_sink_on_receiver_event (
    const EcallEvent *event, gpointer sink);

/* For the "post-fragments" property, which only the uplink's sink has. */
void gst_ecall_base_sink_set_post_fragments (
    GstEcallBaseSink *sink, gboolean posts);
gboolean gst_ecall_base_sink_get_post_fragments (GstEcallBaseSink *sink);

/* For the streaming thread. */
const GstEcallTables *gst_ecall_base_sink_tables (GstEcallBaseSink *sink);

G_END_DECLS

#endif
