/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells lost audio from timestamp jitter. */
#ifndef GST_ECALL_GAPS_H
#define GST_ECALL_GAPS_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* All zero for a new stream. */
typedef struct {
  gboolean has_expectation;
  GstClockTime expected;
  /* In samples: the last buffer's length, and the recent jitter. */
  gint64 last_length, jitter;
} GstEcallGaps;

/* How many samples are missing before a buffer at @time; negative if time went
 * back. @certain is for a DISCONT or a GAP event. */
gint64 gst_ecall_gaps_measure (
    GstEcallGaps *gaps, GstClockTime time, gboolean certain);

/* Moves on past @n_samples at @time, which may be GST_CLOCK_TIME_NONE. */
void gst_ecall_gaps_advance (
    GstEcallGaps *gaps, GstClockTime time, guint64 n_samples);

G_END_DECLS

#endif
