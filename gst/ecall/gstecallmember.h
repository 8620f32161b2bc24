/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An element's membership of a side, with its "call" and "tables" properties.
 *
 * It joins on the way to READY. A pipeline takes all its elements there before
 * any starts, so a source knows of its sink from the first sample. */
#ifndef GST_ECALL_MEMBER_H
#define GST_ECALL_MEMBER_H

#include "files/gstecalltables.h"
#include "gstecallside.h"

G_BEGIN_DECLS

/* The element's object lock guards the fields. @side does not change while the
 * element streams, so its streaming thread reads it without. */
typedef struct {
  GstElement *element;
  GstEcallRole role;
  GstEcallSideId id;
  gchar *call, *tables_choice;
  GstEcallSide *side;
  gboolean started;
} GstEcallMember;

GParamSpec *gst_ecall_member_call_spec (void);

void gst_ecall_member_init (GstEcallMember *member, GstElement *element,
    GstEcallRole role, GstEcallSideId id);
void gst_ecall_member_clear (GstEcallMember *member);

/* A change while streaming takes effect at the next start. */
void gst_ecall_member_set_call (GstEcallMember *member, const GValue *value);
void gst_ecall_member_get_call (GstEcallMember *member, GValue *value);
void gst_ecall_member_set_side (GstEcallMember *member, GstEcallSideId id);

void gst_ecall_member_set_tables (GstEcallMember *member, const GValue *value);
void gst_ecall_member_get_tables (GstEcallMember *member, GValue *value);

/* The element's own choice, or else its partner's. Posts any error. */
GstEcallTables *gst_ecall_member_open_tables (GstEcallMember *member);

/* Chains up to @parent_class, joining and leaving around it. */
GstStateChangeReturn gst_ecall_member_change_state (GstEcallMember *member,
    GstElementClass *parent_class, GstStateChange transition);

/* Chains up to @parent_class, once the bus is not crowded. */
gboolean gst_ecall_member_post_message (
    GstEcallMember *member, GstElementClass *parent_class, GstMessage *message);

/* For other threads. NULL in the NULL state. */
GstEcallSide *gst_ecall_member_ref_side (GstEcallMember *member);

/* Logs and posts @event. @tables_name may be NULL where no MSD can occur. */
void gst_ecall_member_post (GstEcallMember *member, const EcallEvent *event,
    GstClockTime stream_time, const gchar *tables_name);

G_END_DECLS

#endif
