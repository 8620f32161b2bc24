/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells lost audio from timestamps that only jitter, and counts each moment of
 * the stream once.
 *
 * A buffer with a late timestamp may follow lost audio, or may just have
 * arrived late. In the second case the buffers after it catch up. So it is held
 * back until they show which it was. */
#ifndef GST_ECALL_GAPS_H
#define GST_ECALL_GAPS_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* The next part of the stream: @n_lost samples of nothing, and then the
 * audio. */
typedef struct {
  /* It does not continue what came before. */
  gboolean is_new_stream;
  guint64 n_lost;
  /* NULL after a GAP event. The function may take it. */
  GstBuffer *buffer;
  /* The stream time at the end of the loss, as it was given to us. */
  GstClockTime stream_time;
} GstEcallChunk;

typedef void (*GstEcallChunkFunc) (GstEcallChunk *chunk, gpointer user_data);

typedef struct _GstEcallGaps GstEcallGaps;

/* The stream starts at running time 0. A first buffer up to @max_resume_gap
 * later follows a loss, as does the first after a flush. Any other starts a new
 * stream. */
GstEcallGaps *gst_ecall_gaps_new (
    GstClockTime max_resume_gap, GstEcallChunkFunc func, gpointer user_data);
void gst_ecall_gaps_free (GstEcallGaps *gaps);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallGaps, gst_ecall_gaps_free)

/* Either time may be GST_CLOCK_TIME_NONE. */
void gst_ecall_gaps_add_buffer (GstEcallGaps *gaps, GstBuffer *buffer,
    gsize frame_bytes, GstClockTime running_time, GstClockTime stream_time);
/* For a GAP event that ends at these times. */
void gst_ecall_gaps_add_gap (
    GstEcallGaps *gaps, GstClockTime running_time, GstClockTime stream_time);

/* Hands over all that is held. With @flushed, the stream then resumes. */
void gst_ecall_gaps_drain (GstEcallGaps *gaps, gboolean flushed);

/* Returns how many samples the held buffers span, by their timestamps. */
guint64 gst_ecall_gaps_held (const GstEcallGaps *gaps);

G_END_DECLS

#endif
