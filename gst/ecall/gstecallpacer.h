/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Paces a live source by the clock.
 *
 * GstBaseSrc waits with the buffer in hand, and throws it away at a pause. This
 * waits before the frame is made, so no sample is ever lost. */
#ifndef GST_ECALL_PACER_H
#define GST_ECALL_PACER_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef struct {
  GstElement *element;
  /* Guarded by its object lock. */
  GstClockID wait;
  gboolean flushing, resumed;

  /* The streaming thread's. @origin is the running time of the first sample. */
  gboolean anchored;
  GstClockTime base_time;
  GstClockTimeDiff origin;
} GstEcallPacer;

void gst_ecall_pacer_start (GstEcallPacer *pacer);
void gst_ecall_pacer_set_flushing (GstEcallPacer *pacer, gboolean flushing);
void gst_ecall_pacer_resume (GstEcallPacer *pacer);

/* Waits until @elapsed after the origin. Moves the origin where running time
 * has gone on without the source. Returns FALSE when flushing. */
gboolean gst_ecall_pacer_wait (GstEcallPacer *pacer, GstClockTime elapsed);

G_END_DECLS

#endif
