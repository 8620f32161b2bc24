/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallpacer.h"

/* A frame is never due much later than a frame from now. */
#define MAX_LEAD (200 * GST_MSECOND)
/* After a pause of the source alone, and after one of the whole pipeline, in
 * which running time stands still and a lag is only a busy machine's. */
#define MAX_LAG_ALONE (40 * GST_MSECOND)
#define MAX_LAG_TOGETHER GST_SECOND

void
gst_ecall_pacer_start (GstEcallPacer *pacer)
{
  gst_ecall_pacer_set_flushing (pacer, FALSE);
  pacer->anchored = FALSE;
  pacer->origin = 0;
}

void
gst_ecall_pacer_set_flushing (GstEcallPacer *pacer, gboolean flushing)
{
  GST_OBJECT_LOCK (pacer->element);
  pacer->flushing = flushing;
  if (flushing && pacer->wait != NULL)
    gst_clock_id_unschedule (pacer->wait);
  GST_OBJECT_UNLOCK (pacer->element);
}

void
gst_ecall_pacer_resume (GstEcallPacer *pacer)
{
  GST_OBJECT_LOCK (pacer->element);
  pacer->resumed = TRUE;
  GST_OBJECT_UNLOCK (pacer->element);
}

static void
anchor (GstEcallPacer *pacer, GstClockTime now, GstClockTime base_time,
    GstClockTime elapsed)
{
  const GstClockTimeDiff running_time =
      MAX (GST_CLOCK_DIFF (base_time, now), 0);
  const GstClockTimeDiff lag =
      running_time - pacer->origin - (GstClockTimeDiff) elapsed;
  const gboolean same_base = base_time == pacer->base_time;

  if (!pacer->anchored || lag < -MAX_LEAD ||
      ((pacer->resumed || !same_base) &&
          lag > (same_base ? MAX_LAG_ALONE : MAX_LAG_TOGETHER)))
    pacer->origin += lag;
  pacer->anchored = TRUE;
  pacer->resumed = FALSE;
  pacer->base_time = base_time;
}

gboolean
gst_ecall_pacer_wait (GstEcallPacer *pacer, GstClockTime elapsed)
{
  GstElement *element = pacer->element;

  GST_OBJECT_LOCK (element);

  GstClock *clock = GST_ELEMENT_CLOCK (element);

  if (clock != NULL && !pacer->flushing) {
    anchor (pacer, gst_clock_get_time (clock), element->base_time, elapsed);
    pacer->wait = gst_clock_new_single_shot_id (
        clock, element->base_time + (GstClockTime) pacer->origin + elapsed);
    gst_object_ref (clock);
    GST_OBJECT_UNLOCK (element);
    gst_clock_id_wait (pacer->wait, NULL);
    gst_object_unref (clock);
    GST_OBJECT_LOCK (element);
    g_clear_pointer (&pacer->wait, gst_clock_id_unref);
  }

  const gboolean flushing = pacer->flushing;

  GST_OBJECT_UNLOCK (element);
  return !flushing;
}
