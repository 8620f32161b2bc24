/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lets a streaming thread run at the pace of the pipeline's clock.
 *
 * GstBaseSrc waits for the clock after it has made a buffer, and discards that
 * buffer at a pause. The modem must not lose a sample, so it waits here before
 * it makes each frame. */
#ifndef GST_ECALL_PACER_H
#define GST_ECALL_PACER_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef struct {
  GstElement *element;
  /* The owner may set these two before the first wait. Each wait ends @delay
   * after the time asked for. With @keeps_real_time, the pace holds while a
   * sound device's clock stands still, and seconds that were missed are not
   * made up for. */
  GstClockTime delay;
  gboolean keeps_real_time;

  /* The element's object lock guards the rest. */
  GCond interrupted;
  GstClockID wait;
  gboolean playing, flushing, resumed, has_origin;
  GstClockTime base_time;
  /* The running time of the first sample. */
  GstClockTimeDiff origin;
  /* The clock's last reading, and the monotonic time when it first showed
   * that. */
  GstClockTime last_reading;
  gint64 last_reading_us;
} GstEcallPacer;

void gst_ecall_pacer_init (GstEcallPacer *pacer, GstElement *element);
void gst_ecall_pacer_clear (GstEcallPacer *pacer);

/* Call it before chaining up each state change. */
void gst_ecall_pacer_change_state (
    GstEcallPacer *pacer, GstStateChange transition);
void gst_ecall_pacer_set_flushing (GstEcallPacer *pacer, gboolean flushing);

/* The element has a new clock, or its task has been stopped for a while. Time
 * that has passed meanwhile is skipped, and not made up for. */
void gst_ecall_pacer_resume (GstEcallPacer *pacer);

/* Waits until the element is playing and @elapsed has passed since the origin.
 * The origin moves where running time has jumped or gone on without the
 * element; @origin, unless NULL, is set to it. Returns FALSE when flushing. */
gboolean gst_ecall_pacer_wait (
    GstEcallPacer *pacer, GstClockTime elapsed, GstClockTimeDiff *origin);

G_END_DECLS

#endif
