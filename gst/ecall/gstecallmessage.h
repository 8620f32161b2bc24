/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Converts between the core's events and the bus messages of
 * docs/elements.md. */
#ifndef GST_ECALL_MESSAGE_H
#define GST_ECALL_MESSAGE_H

#include "gstecallelements.h"

G_BEGIN_DECLS

#define GST_ECALL_MESSAGE_PREFIX "ecall-"

typedef struct {
  const gchar *call, *side;
  gboolean sent;
  const gchar *tables_name;
} GstEcallOrigin;

/* For DONE, the event's transfer_samples are those with the voice off. */
GstStructure *gst_ecall_message_from_event (const EcallEvent *event,
    const GstEcallOrigin *origin, GstClockTime stream_time);

/* Says that a sync fragment on the uplink ended at @stream_time. */
GstStructure *gst_ecall_message_new_fragment (
    const gchar *call, GstClockTime stream_time);

/* Fills in those parts of @event that a state machine acts on. Returns FALSE if
 * @structure is none of our messages. */
gboolean gst_ecall_message_to_event (
    const GstStructure *structure, EcallEvent *event);

G_END_DECLS

#endif
