/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every element of a side does in the same way: its "call" and "tables"
 * properties, its state changes, and its bus messages.
 *
 * An element joins its side on the way to READY. A pipeline takes all its
 * elements there before any starts, so a source knows of its sink from the
 * first sample on. */
#ifndef GST_ECALL_ENDPOINT_H
#define GST_ECALL_ENDPOINT_H

#include "files/gstecalltables.h"
#include "gstecallside.h"

G_BEGIN_DECLS

GParamSpec *gst_ecall_endpoint_call_spec (void);
GParamSpec *gst_ecall_endpoint_tables_spec (void);

void gst_ecall_endpoint_init (GstEcallEndpoint *endpoint, GstElement *element,
    GstEcallRole role, GstEcallSideId id);
void gst_ecall_endpoint_clear (GstEcallEndpoint *endpoint);

/* A change while the element streams takes effect at its next start. */
void gst_ecall_endpoint_set_call (
    GstEcallEndpoint *endpoint, const GValue *value);
void gst_ecall_endpoint_get_call (GstEcallEndpoint *endpoint, GValue *value);
void gst_ecall_endpoint_set_side (
    GstEcallEndpoint *endpoint, GstEcallSideId id);
GstEcallSideId gst_ecall_endpoint_get_side (GstEcallEndpoint *endpoint);
void gst_ecall_endpoint_set_tables (
    GstEcallEndpoint *endpoint, const GValue *value);
void gst_ecall_endpoint_get_tables (GstEcallEndpoint *endpoint, GValue *value);

/* Loads the tables that the element's property names, or else its partner's.
 * Posts an error and returns NULL if that fails. */
GstEcallTables *gst_ecall_endpoint_open_tables (GstEcallEndpoint *endpoint);

/* For a live element, which may have real equipment at the other end. */
void gst_ecall_warn_of_fallback_tables (
    GstElement *element, const GstEcallTables *tables);

/* Calls @change for the element's own work, and keeps the endpoint up to date
 * around it. */
typedef GstStateChangeReturn (*GstEcallChangeFunc) (
    GstElement *element, GstStateChange transition);
GstStateChangeReturn gst_ecall_endpoint_change_state (
    GstEcallEndpoint *endpoint, GstEcallChangeFunc change,
    GstStateChange transition);
GstState gst_ecall_endpoint_get_state (GstEcallEndpoint *endpoint);

/* The name of the call that the endpoint is in now. */
gchar *gst_ecall_endpoint_dup_call (GstEcallEndpoint *endpoint);

/* Logs and posts @event. @tables_name may be NULL unless the event is an
 * MSD. */
void gst_ecall_endpoint_post (GstEcallEndpoint *endpoint,
    const EcallEvent *event, GstClockTime stream_time,
    const gchar *tables_name);

/* The same in two steps, for a message that gets further fields. @event is no
 * MSD. The second function takes @structure. */
GstStructure *gst_ecall_endpoint_new_message (GstEcallEndpoint *endpoint,
    const EcallEvent *event, GstClockTime stream_time);
void gst_ecall_post_structure (GstElement *element, GstStructure *structure);

/* For a source that has taken a repeat as the MSD that it asked for. The
 * message comes from the side's sink, as every received MSD does. */
void gst_ecall_endpoint_post_received (GstEcallEndpoint *endpoint,
    const EcallEvent *event, GstClockTime stream_time,
    const gchar *tables_name);

G_END_DECLS

#endif
