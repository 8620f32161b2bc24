/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Delays audio together with its timing. Lost audio, GAP events and jitter in
 * the timestamps come out as they went in, only later. All times are running
 * times. */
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
  /* Where the most recent input ended, and the furthest that any input has
   * reached. */
  GstClockTimeDiff last_end, present;
} GstEcallDelay;

void gst_ecall_delay_clear (GstEcallDelay *delay);

/* Takes @buffer, or queues a GAP event of @length if @buffer is NULL. If @time
 * is GST_CLOCK_TIME_NONE, the input follows the one before. */
void gst_ecall_delay_add (GstEcallDelay *delay, GstBuffer *buffer,
    GstClockTime time, GstClockTime length);

/* Gives the next piece that is due, or with @draining the next piece of any
 * time. Returns FALSE if there is none. */
gboolean gst_ecall_delay_take (
    GstEcallDelay *delay, gboolean draining, GstEcallPiece *piece);

G_END_DECLS

#endif
