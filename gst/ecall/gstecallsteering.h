/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Who shuts a side's voice gates: its source once that has started, and until
 * then its sinks. A source that mutes takes over from them. It does so for the
 * far modem too, which its sink tells it of. */
#ifndef GST_ECALL_STEERING_H
#define GST_ECALL_STEERING_H

#include "gstecallside.h"

G_BEGIN_DECLS

/* For the source; see gstecallvoice.h. */
void gst_ecall_steering_mute (
    GstEcallSeat *source, gboolean muted, GstClockTime running_time);
void gst_ecall_steering_set_known (
    GstEcallSeat *source, GstClockTime known_until);

/* Whether there is a gate to shut against the far modem, for the frame at
 * @position. @look_ahead is as for gst_ecall_orders_collect(), which comes
 * first. */
gboolean gst_ecall_steering_hears_far (
    GstEcallSeat *source, guint64 position, guint look_ahead);

/* For a sink that is about to advance to @position, and whose far modem is
 * @busy. Returns whether it has shut or opened the gates by that. */
gboolean gst_ecall_steering_listen (
    GstEcallSeat *sink, gboolean busy, guint64 position);

/* For a gate. Waits for a source that is not live to pass @running_time, while
 * it makes progress. Returns TRUE if it has opened gates that a sink had shut
 * before its audio stopped. */
gboolean gst_ecall_steering_prepare (
    GstEcallSeat *gate, GstClockTime running_time);
gboolean gst_ecall_steering_is_muted (
    GstEcallSeat *gate, GstClockTime running_time, GstClockTime *next_change);

G_END_DECLS

#endif
