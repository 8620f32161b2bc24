/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The times at which the voice goes off and on. A source that is not live runs
 * ahead of the speech or behind it, so a gate must look up the state for each
 * buffer's own time. */
#ifndef GST_ECALL_MUTE_SCHEDULE_H
#define GST_ECALL_MUTE_SCHEDULE_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef struct {
  /* The state flips at each change. */
  gboolean muted_at_first;
  GstClockTime changes[64];
  guint n_changes;
  /* A source that is not live has produced its audio up to @known_until. For a
   * live one that is GST_CLOCK_TIME_NONE. If a gate has waited in vain for
   * more, @stuck_at has the same value, and no gate waits there again. */
  GstClockTime known_until, stuck_at;
} GstEcallMuteSchedule;

#define GST_ECALL_MUTE_SCHEDULE_EMPTY \
  ((GstEcallMuteSchedule){ \
      .known_until = GST_CLOCK_TIME_NONE, .stuck_at = GST_CLOCK_TIME_NONE })

/* With a @running_time of GST_CLOCK_TIME_NONE, the state holds from now on. */
void gst_ecall_mute_schedule_set_muted (
    GstEcallMuteSchedule *schedule, gboolean muted, GstClockTime running_time);

/* Returns the state at @running_time. @next_change is GST_CLOCK_TIME_NONE if no
 * later change is known. */
gboolean gst_ecall_mute_schedule_is_muted (const GstEcallMuteSchedule *schedule,
    GstClockTime running_time, GstClockTime *next_change);

G_END_DECLS

#endif
