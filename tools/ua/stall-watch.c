/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/stall-watch.h"

#define POLL_MS 100
/* A sound device's clock may be slower than the machine's, so the audio may
 * fall behind by one part in this many. */
#define DRIFT_DIVISOR 100

static void
note_stall (StallWatch *watch, gint64 now_us, gint64 late_us)
{
  const gdouble seconds = (gdouble) late_us / G_USEC_PER_SEC;

  if (seconds <= watch->record->stall_seconds)
    return;
  watch->record->stall_seconds = seconds;
  watch->record->stalled_at =
      (gdouble) (now_us - watch->began_us) / G_USEC_PER_SEC;
}

static gboolean
poll_main_loop (gpointer user_data)
{
  StallWatch *watch = user_data;
  const gint64 now_us = g_get_monotonic_time ();

  note_stall (watch, now_us,
      now_us - watch->polled_us - POLL_MS * G_TIME_SPAN_MILLISECOND);
  watch->polled_us = now_us;
  return G_SOURCE_CONTINUE;
}

void
stall_watch_start (StallWatch *watch, LiveRecord *record, gint64 began_us)
{
  *watch = (StallWatch){ record, began_us,
    g_timeout_add (POLL_MS, poll_main_loop, watch),
    .polled_us = g_get_monotonic_time () };
}

void
stall_watch_stop (StallWatch *watch)
{
  if (watch->timer != 0)
    poll_main_loop (watch);
  g_clear_handle_id (&watch->timer, g_source_remove);
}

void
stall_watch_tick (StallWatch *watch, GstClockTime sent_time)
{
  const gint64 now_us = g_get_monotonic_time (),
               audio_us = (gint64) (sent_time / GST_USECOND);
  const gint64 step_us = audio_us - watch->audio_us;

  if (watch->timer == 0)
    return;
  if (watch->tick_us != 0)
    watch->lag_us = MAX (0,
        watch->lag_us + now_us - watch->tick_us - step_us -
            step_us / DRIFT_DIVISOR);
  watch->tick_us = now_us;
  watch->audio_us = audio_us;
  note_stall (watch, now_us, watch->lag_us);
}
