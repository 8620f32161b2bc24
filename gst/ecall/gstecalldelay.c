/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecalldelay.h"

#define BYTE_TIME ((GstClockTimeDiff) (GST_ECALL_SAMPLE_TIME / sizeof (gint16)))
#define SAMPLE_TIME ((GstClockTimeDiff) GST_ECALL_SAMPLE_TIME)
/* A timestamp that goes back by more than this is a jump in the stream, since
 * jitter is never that large. */
#define MAX_STEP_BACK GST_SECOND

static void
piece_free (gpointer piece)
{
  gst_clear_buffer (&((GstEcallPiece *) piece)->buffer);
  g_free (piece);
}

void
gst_ecall_delay_clear (GstEcallDelay *delay)
{
  g_queue_clear_full (&delay->pieces, piece_free);
  delay->has_input = FALSE;
  delay->last_end = delay->present = 0;
}

static void
append (GstEcallDelay *delay, GstEcallPiece piece)
{
  g_queue_push_tail (&delay->pieces, g_memdup2 (&piece, sizeof piece));
}

static GstBuffer *
new_silence (GstClockTimeDiff length)
{
  const gsize n_bytes = (gsize) (length / BYTE_TIME);

  return gst_buffer_new_wrapped (g_malloc0 (n_bytes), n_bytes);
}

/* When the stream jumps back in time, the queued audio moves by the same
 * step. */
static void
move_queue (GstEcallDelay *delay, GstClockTimeDiff step)
{
  for (GList *link = delay->pieces.head; link != NULL; link = link->next)
    ((GstEcallPiece *) link->data)->time += step;
  delay->present += step;
}

void
gst_ecall_delay_add (GstEcallDelay *delay, GstBuffer *buffer, GstClockTime time,
    GstClockTime length)
{
  const GstClockTimeDiff start =
      time < G_MAXINT64 / 4 ? (GstClockTimeDiff) time : delay->last_end;
  const GstEcallPiece piece = { buffer, start + delay->delay,
    buffer != NULL ? (GstClockTimeDiff) gst_buffer_get_size (buffer) * BYTE_TIME
                   : (GstClockTimeDiff) MIN (length, G_MAXINT64 / 4),
    buffer != NULL && GST_BUFFER_IS_DISCONT (buffer) && delay->has_input };

  if (!delay->has_input && delay->delay > 0)
    append (delay,
        (GstEcallPiece){
            new_silence (delay->delay), start, delay->delay, FALSE });
  if (start < delay->present - MAX_STEP_BACK)
    move_queue (delay, start - delay->last_end);
  append (delay, piece);
  delay->has_input = TRUE;
  delay->last_end = start + piece.length;
  delay->present = MAX (delay->present, delay->last_end);
}

gboolean
gst_ecall_delay_take (
    GstEcallDelay *delay, gboolean draining, GstEcallPiece *piece)
{
  GstEcallPiece *first = g_queue_peek_head (&delay->pieces);

  if (first == NULL)
    return FALSE;

  /* Timestamps can fall between samples, so this rounds to a whole sample. */
  const GstClockTimeDiff due =
      (delay->present - first->time + SAMPLE_TIME / 2) / SAMPLE_TIME *
      SAMPLE_TIME;

  *piece = *first;
  if (draining || due + SAMPLE_TIME > first->length) {
    g_free (g_queue_pop_head (&delay->pieces));
    return TRUE;
  }
  if (due <= 0)
    return FALSE;
  piece->length = due;
  *first =
      (GstEcallPiece){ NULL, piece->time + due, first->length - due, FALSE };
  if (piece->buffer != NULL) {
    g_autoptr (GstBuffer) whole = piece->buffer;

    piece->buffer = gst_buffer_copy_region (
        whole, GST_BUFFER_COPY_MEMORY, 0, (gsize) (due / BYTE_TIME));
    first->buffer = gst_buffer_copy_region (
        whole, GST_BUFFER_COPY_MEMORY, (gsize) (due / BYTE_TIME), (gsize) -1);
  }
  return TRUE;
}
