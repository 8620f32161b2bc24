/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallwatchdog.h"

#define TICKS_PER_SECOND 4
#define TICK (GST_SECOND / TICKS_PER_SECOND)

/* The timer and the probe each hold a reference, since either may still be
 * running when the watchdog is stopped. */
struct _GstEcallWatchdog {
  GWeakRef element;
  GstElementCallAsyncFunc on_stall;
  GstPad *pad;
  gulong probe;
  GstClockID timer;
  /* Atomic. */
  gint n_idle_ticks;
};

static void
watchdog_clear (gpointer watchdog)
{
  g_weak_ref_clear (&((GstEcallWatchdog *) watchdog)->element);
}

static void
watchdog_unref (gpointer watchdog)
{
  g_atomic_rc_box_release_full (watchdog, watchdog_clear);
}

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer watchdog)
{
  g_atomic_int_set (&((GstEcallWatchdog *) watchdog)->n_idle_ticks, 0);
  return GST_PAD_PROBE_OK;
}

static gboolean
on_tick (GstClock *clock, GstClockTime time, GstClockID id, gpointer user_data)
{
  GstEcallWatchdog *watchdog = user_data;

  /* A late tick shows that the whole process has stood still. */
  if (gst_clock_get_time (clock) > time + TICK ||
      g_atomic_int_add (&watchdog->n_idle_ticks, 1) !=
          GST_ECALL_WATCHDOG_SECONDS * TICKS_PER_SECOND)
    return TRUE;

  g_autoptr (GstElement) element = g_weak_ref_get (&watchdog->element);

  /* The clock's thread serves the whole process, so it must not run the
   * application's handlers. */
  if (element != NULL)
    gst_element_call_async (element, watchdog->on_stall, NULL, NULL);
  return TRUE;
}

GstEcallWatchdog *
gst_ecall_watchdog_start (
    GstElement *element, GstPad *pad, GstElementCallAsyncFunc on_stall)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  GstEcallWatchdog *watchdog = g_atomic_rc_box_new0 (GstEcallWatchdog);

  g_weak_ref_init (&watchdog->element, element);
  watchdog->on_stall = on_stall;
  watchdog->pad = gst_object_ref (pad);
  watchdog->probe = gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER,
      on_buffer, g_atomic_rc_box_acquire (watchdog), watchdog_unref);
  watchdog->timer = gst_clock_new_periodic_id (
      clock, gst_clock_get_time (clock) + TICK, TICK);
  gst_clock_id_wait_async (watchdog->timer, on_tick,
      g_atomic_rc_box_acquire (watchdog), watchdog_unref);
  return watchdog;
}

void
gst_ecall_watchdog_stop (GstEcallWatchdog *watchdog)
{
  gst_clock_id_unschedule (watchdog->timer);
  gst_clock_id_unref (watchdog->timer);
  gst_pad_remove_probe (watchdog->pad, watchdog->probe);
  gst_object_unref (watchdog->pad);
  watchdog_unref (watchdog);
}
