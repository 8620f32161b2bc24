/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When a side's modem holds the line, for its voice gates to follow. */
#ifndef GST_ECALL_VOICE_H
#define GST_ECALL_VOICE_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef struct _GstEcallVoice GstEcallVoice;

GstEcallVoice *gst_ecall_voice_new (void);
void gst_ecall_voice_free (GstEcallVoice *voice);

/* A source that is not live runs apart from the clock, so it dates its changes.
 * Others pass GST_CLOCK_TIME_NONE, for "from now on". */
void gst_ecall_voice_set_muted (
    GstEcallVoice *voice, gboolean muted, GstClockTime running_time);

/* How far such a source has come; GST_CLOCK_TIME_NONE once it has ended. */
void gst_ecall_voice_set_known (GstEcallVoice *voice, GstClockTime known_until);

/* Waits for such a source to pass @running_time, while it makes progress. */
void gst_ecall_voice_wait (GstEcallVoice *voice, GstClockTime running_time);

/* The state at @running_time, and when it next changes, if that is known. */
gboolean gst_ecall_voice_is_muted (
    GstEcallVoice *voice, GstClockTime running_time, GstClockTime *next_change);

G_END_DECLS

#endif
