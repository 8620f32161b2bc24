/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallmuteschedule.h"

static gboolean
state_after (const GstEcallMuteSchedule *schedule, guint n_changes)
{
  return n_changes % 2 == 0 ? schedule->muted_at_first
                            : !schedule->muted_at_first;
}

void
gst_ecall_mute_schedule_set_muted (
    GstEcallMuteSchedule *schedule, gboolean muted, GstClockTime running_time)
{
  if (!GST_CLOCK_TIME_IS_VALID (running_time)) {
    schedule->muted_at_first = muted;
    schedule->n_changes = 0;
  } else if (muted != state_after (schedule, schedule->n_changes)) {
    if (schedule->n_changes == G_N_ELEMENTS (schedule->changes)) {
      schedule->n_changes -= 2;
      memmove (schedule->changes, schedule->changes + 2,
          schedule->n_changes * sizeof (GstClockTime));
    }
    schedule->changes[schedule->n_changes++] = running_time;
  }
}

gboolean
gst_ecall_mute_schedule_is_muted (const GstEcallMuteSchedule *schedule,
    GstClockTime running_time, GstClockTime *next_change)
{
  guint n_passed = 0;

  while (n_passed < schedule->n_changes &&
      schedule->changes[n_passed] <= running_time)
    n_passed++;
  *next_change = n_passed < schedule->n_changes ? schedule->changes[n_passed]
                                                : GST_CLOCK_TIME_NONE;
  return state_after (schedule, n_passed);
}
