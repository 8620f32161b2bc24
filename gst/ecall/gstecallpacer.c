/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallpacer.h"

/* A frame that is due this far ahead shows that running time has jumped
 * back. */
#define MAX_LEAD (200 * GST_MSECOND)
/* After a pause of this element alone, running time has gone on without it. */
#define MAX_LAG_AFTER_OWN_PAUSE (40 * GST_MSECOND)
/* After a pause of the whole pipeline it has not, and a lag is only that of a
 * busy machine. */
#define MAX_LAG_AFTER_PIPELINE_PAUSE GST_SECOND
/* Catching up on more than this would run a whole timer out in one burst. */
#define MAX_LAG_IN_REAL_TIME (4 * GST_SECOND)
/* A sound device's clock that shows the same time for this long has stopped. */
#define STOPPED_CLOCK_TIME (200 * GST_MSECOND)

void
gst_ecall_pacer_init (GstEcallPacer *pacer, GstElement *element)
{
  *pacer = (GstEcallPacer){ .element = element };
  g_cond_init (&pacer->interrupted);
}

void
gst_ecall_pacer_clear (GstEcallPacer *pacer)
{
  g_cond_clear (&pacer->interrupted);
}

static void
interrupt (GstEcallPacer *pacer)
{
  if (pacer->wait != NULL)
    gst_clock_id_unschedule (pacer->wait);
  g_cond_signal (&pacer->interrupted);
}

void
gst_ecall_pacer_resume (GstEcallPacer *pacer)
{
  GST_OBJECT_LOCK (pacer->element);
  pacer->resumed = TRUE;
  pacer->last_reading = GST_CLOCK_TIME_NONE;
  interrupt (pacer);
  GST_OBJECT_UNLOCK (pacer->element);
}

void
gst_ecall_pacer_change_state (GstEcallPacer *pacer, GstStateChange transition)
{
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    gst_ecall_pacer_resume (pacer);

  GST_OBJECT_LOCK (pacer->element);
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    pacer->flushing = pacer->has_origin = FALSE;
    pacer->origin = 0;
  }
  pacer->playing = GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING;
  /* An application pauses when the clock is lost, and a wait for a lost clock
   * would never end. */
  interrupt (pacer);
  GST_OBJECT_UNLOCK (pacer->element);
}

void
gst_ecall_pacer_set_flushing (GstEcallPacer *pacer, gboolean flushing)
{
  GST_OBJECT_LOCK (pacer->element);
  pacer->flushing = flushing;
  interrupt (pacer);
  GST_OBJECT_UNLOCK (pacer->element);
}

/* Returns the clock's time, plus the time for which it has been stopped. */
static GstClockTime
read_audio_clock (GstEcallPacer *pacer, GstClock *clock)
{
  const GstClockTime reading = gst_clock_get_time (clock);
  const gint64 now_us = g_get_monotonic_time ();

  if (reading != pacer->last_reading) {
    pacer->last_reading = reading;
    pacer->last_reading_us = now_us;
  }

  const GstClockTime unchanged_for =
      (GstClockTime) (now_us - pacer->last_reading_us) * GST_USECOND;

  return reading + (unchanged_for >= STOPPED_CLOCK_TIME ? unchanged_for : 0);
}

/* Moves the origin if need be, and returns the clock time to wait for. */
static GstClockTime
due_time (GstEcallPacer *pacer, GstClockTime now, GstClockTime elapsed)
{
  const GstClockTime base_time = pacer->element->base_time;
  const GstClockTimeDiff running_time =
      MAX (GST_CLOCK_DIFF (base_time, now), 0);
  const GstClockTimeDiff lag =
      running_time - pacer->origin - (GstClockTimeDiff) elapsed;
  const gboolean same_base = base_time == pacer->base_time;
  const GstClockTimeDiff max_lag = (GstClockTimeDiff) pacer->delay +
      (same_base ? MAX_LAG_AFTER_OWN_PAUSE : MAX_LAG_AFTER_PIPELINE_PAUSE);

  if (!pacer->has_origin || lag < -MAX_LEAD ||
      (pacer->keeps_real_time && lag > MAX_LAG_IN_REAL_TIME) ||
      ((pacer->resumed || !same_base) && lag > max_lag))
    pacer->origin += lag;
  pacer->has_origin = TRUE;
  pacer->resumed = FALSE;
  pacer->base_time = base_time;
  return base_time + (GstClockTime) pacer->origin + elapsed + pacer->delay;
}

/* Both waits release the object lock meanwhile, and return whether the time has
 * come. */
static gboolean
wait_for_clock (GstEcallPacer *pacer, GstClock *clock, GstClockTime elapsed)
{
  pacer->wait = gst_clock_new_single_shot_id (
      clock, due_time (pacer, gst_clock_get_time (clock), elapsed));
  gst_object_ref (clock);
  GST_OBJECT_UNLOCK (pacer->element);

  const GstClockReturn result = gst_clock_id_wait (pacer->wait, NULL);

  gst_object_unref (clock);
  GST_OBJECT_LOCK (pacer->element);
  g_clear_pointer (&pacer->wait, gst_clock_id_unref);
  return result != GST_CLOCK_UNSCHEDULED;
}

static gboolean
poll_audio_clock (GstEcallPacer *pacer, GstClock *clock, GstClockTime elapsed)
{
  const GstClockTime now = read_audio_clock (pacer, clock);
  const GstClockTimeDiff left =
      GST_CLOCK_DIFF (now, due_time (pacer, now, elapsed));

  if (left > 0)
    g_cond_wait_until (&pacer->interrupted,
        GST_OBJECT_GET_LOCK (pacer->element),
        g_get_monotonic_time () + MAX (left, GST_MSECOND) / GST_USECOND);
  return left <= 0;
}

gboolean
gst_ecall_pacer_wait (
    GstEcallPacer *pacer, GstClockTime elapsed, GstClockTimeDiff *origin)
{
  GMutex *lock = GST_OBJECT_GET_LOCK (pacer->element);
  GST_ECALL_LOCK_UNTIL_RETURN (lock);

  for (gboolean is_due = FALSE; !is_due && !pacer->flushing;) {
    GstClock *clock = GST_ELEMENT_CLOCK (pacer->element);

    if (!pacer->playing)
      g_cond_wait (&pacer->interrupted, lock);
    else if (clock == NULL)
      is_due = TRUE;
    else if (pacer->keeps_real_time && GST_IS_AUDIO_CLOCK (clock))
      is_due = poll_audio_clock (pacer, clock, elapsed);
    else
      is_due = wait_for_clock (pacer, clock, elapsed);
  }
  if (origin != NULL)
    *origin = pacer->origin;
  return !pacer->flushing;
}
