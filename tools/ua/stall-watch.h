/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices when our own side of a call runs late, as on a machine that is
 * overloaded or suspended, so that the far end is not blamed for the result. */
#ifndef UA_STALL_WATCH_H
#define UA_STALL_WATCH_H

#include "core/call-log.h"

/* This starts as all zeros. Times are on the monotonic clock. */
typedef struct {
  LiveRecord *record;
  gint64 began_us;
  /* The main loop runs this timer, and last did so at @polled_us. */
  guint timer;
  gint64 polled_us;
  /* When the last tick came, for how much audio, and how far the audio had then
   * fallen behind. */
  gint64 tick_us, audio_us, lag_us;
} StallWatch;

/* Keeps the longest stall in @record, on a clock that starts at @began_us. */
void stall_watch_start (StallWatch *watch, LiveRecord *record, gint64 began_us);
void stall_watch_stop (StallWatch *watch);

/* The pipeline has sent its audio up to @sent_time. */
void stall_watch_tick (StallWatch *watch, GstClockTime sent_time);

#endif
