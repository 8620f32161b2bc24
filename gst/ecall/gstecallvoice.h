/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When a source's modem holds the line, in running time. */
#ifndef GST_ECALL_VOICE_H
#define GST_ECALL_VOICE_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef struct {
  /* The state flips at each change. */
  gboolean muted_at_first;
  GstClockTime changes[64];
  guint n_changes;
  /* How far a source that is not live has come; otherwise GST_CLOCK_TIME_NONE.
   * Gates gave up waiting for it at @stuck_at. */
  GstClockTime known_until, stuck_at;
} GstEcallVoice;

#define GST_ECALL_VOICE_OPEN \
  ((GstEcallVoice){ \
      .known_until = GST_CLOCK_TIME_NONE, .stuck_at = GST_CLOCK_TIME_NONE })

/* A source that is not live runs apart from the clock, so it dates its changes.
 * Others pass GST_CLOCK_TIME_NONE, for "from now on". */
void gst_ecall_voice_set_muted (
    GstEcallVoice *voice, gboolean muted, GstClockTime running_time);

/* The state at @running_time, and when it next changes, if that is known. */
gboolean gst_ecall_voice_is_muted (const GstEcallVoice *voice,
    GstClockTime running_time, GstClockTime *next_change);

G_END_DECLS

#endif
