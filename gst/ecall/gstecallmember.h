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

typedef struct {
  GstElement *element;
  GstEcallSeat seat;
  /* As the properties have them. Guarded by the element's object lock. */
  GstEcallSideId id;
  gchar *call, *tables_choice;
  /* Guarded by its state lock. */
  GstState state;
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

/* Has @change do the element's own work, and keeps the seat up to date around
 * it. */
typedef GstStateChangeReturn (*GstEcallChangeFunc) (
    GstElement *element, GstStateChange transition);
GstStateChangeReturn gst_ecall_member_change_state (GstEcallMember *member,
    GstEcallChangeFunc change, GstStateChange transition);

/* The name of the call that it is in now. */
gchar *gst_ecall_member_dup_call (GstEcallMember *member);

/* Logs and posts @event. @tables_name may be NULL where no MSD can occur. */
void gst_ecall_member_post (GstEcallMember *member, const EcallEvent *event,
    GstClockTime stream_time, const gchar *tables_name);

/* The same for a source that has taken a repeat as the MSD that it asked for.
 * The message comes from the side's sink, as every received MSD does. */
void gst_ecall_member_post_received (GstEcallMember *member,
    const EcallEvent *event, GstClockTime stream_time,
    const gchar *tables_name);

G_END_DECLS

#endif
