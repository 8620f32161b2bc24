/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Delays audio together with its timing: holes, GAP events and stamps that
 * wander come out as they went in, that much later. Times are running times. */
#ifndef GST_ECALL_DELAY_H
#define GST_ECALL_DELAY_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef struct {
  /* NULL for a GAP event. */
  GstBuffer *buffer;
  GstClockTimeDiff time, length;
  gboolean discont;
} GstEcallPiece;

typedef struct {
  GstClockTimeDiff delay;
  GQueue pieces;
  gboolean has_input;
  /* The end of the last input, and of the latest. */
  GstClockTimeDiff last_end, present;
} GstEcallDelay;

void gst_ecall_delay_clear (GstEcallDelay *delay);

/* Takes @buffer, or a GAP of @length for NULL. Without a @time, it follows the
 * last. */
void gst_ecall_delay_add (GstEcallDelay *delay, GstBuffer *buffer,
    GstClockTime time, GstClockTime length);

/* Gives what is due, or with @draining whatever is left. */
gboolean gst_ecall_delay_take (
    GstEcallDelay *delay, gboolean draining, GstEcallPiece *piece);

G_END_DECLS

#endif
