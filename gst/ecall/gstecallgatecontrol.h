/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides when a side's voice gates are shut.
 *
 * Once the side's source has started, it alone decides. It mutes for its own
 * modem, and for the far modem while the sink reports that. Until then, a sink
 * shuts the gates itself while it receives the far modem. */
#ifndef GST_ECALL_GATE_CONTROL_H
#define GST_ECALL_GATE_CONTROL_H

#include "gstecallcommands.h"

G_BEGIN_DECLS

/* For the source. These update its GstEcallMuteSchedule. */
void gst_ecall_gate_control_set_muted (
    GstEcallEndpoint *source, gboolean muted, GstClockTime running_time);
void gst_ecall_gate_control_set_known (
    GstEcallEndpoint *source, GstClockTime known_until);

/* What a source needs to know of its sink. All is FALSE if it has none. */
typedef struct {
  gboolean has_had_audio;
  /* The far modem is on the line, and there is a gate to shut against it. */
  gboolean hears_far_modem;
  /* No audio has come for 2 s of real time. */
  gboolean is_starved;
} GstEcallSinkStatus;

/* Call it after gst_ecall_commands_collect(), with the same @request. Monotonic
 * time before @since_us does not count toward starvation. */
GstEcallSinkStatus gst_ecall_gate_control_sink_status (GstEcallEndpoint *source,
    const GstEcallFrameRequest *request, gint64 since_us);

/* For the sink, at each buffer. */
void gst_ecall_gate_control_note_audio (GstEcallEndpoint *sink);

/* For a sink that is about to advance to @position. Returns whether this has
 * shut or opened the gates. */
gboolean gst_ecall_gate_control_set_far_modem (
    GstEcallEndpoint *sink, gboolean busy, guint64 position);

/* For a gate. Waits until a source that is not live has passed @running_time,
 * for as long as that source makes progress. Returns TRUE if it has opened
 * gates that a starved sink had left shut. */
gboolean gst_ecall_gate_control_prepare (
    GstEcallEndpoint *gate, GstClockTime running_time);
gboolean gst_ecall_gate_control_is_muted (GstEcallEndpoint *gate,
    GstClockTime running_time, GstClockTime *next_change);

G_END_DECLS

#endif
