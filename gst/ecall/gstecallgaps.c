/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallgaps.h"

#define SAMPLE_TIME ((GstClockTimeDiff) GST_ECALL_SAMPLE_TIME)
/* An unflagged step is a loss only if it is most of a buffer, or this long. */
#define STEP_TOLERANCE (120 * SAMPLE_TIME)
#define MIN_LOSS (2 * SAMPLE_TIME)
/* Where timestamps jitter, a shorter loss passes as a slip, which the receivers
 * follow. */
#define MAX_SLIP (240 * SAMPLE_TIME)
/* How much audio must follow a step without catching up, before the step counts
 * as a loss. */
#define MIN_HOLD (200 * GST_MSECOND)
#define MAX_HOLD GST_SECOND
#define HOLD_PER_JITTER 10
/* The jitter estimate falls by a factor of e in this time. */
#define JITTER_MEMORY (20 * GST_SECOND)
#define N_REMEMBERED 4
/* audioresample gives even timestamps until its input's are off by a 32nd of a
 * second. It then empties its filter into one short buffer, and flags the next,
 * which has the input's timestamp again. */
#define RESAMPLER_TOLERANCE (GST_SECOND / 32)
#define MAX_RESAMPLER_TAIL (16 * GST_MSECOND)

typedef struct {
  GstBuffer *buffer;
  GstClockTime stream_time;
  GstClockTimeDiff time, length;
  /* The timestamp less the time of all samples before. Only a loss raises it
   * for good. */
  GstClockTimeDiff offset;
  /* It has the DISCONT flag, and its offset is clearly above the last one. */
  gboolean flagged, stepped;
} Entry;

struct _GstEcallGaps {
  GstEcallChunkFunc func;
  gpointer user_data;
  GstClockTime max_resume_gap;
  gboolean resuming;
  /* The timestamps have made a step that was no loss. */
  gboolean inexact;

  /* The time of all samples that were added, and the last buffer's offset. */
  GstClockTimeDiff counted, last_offset;
  /* The offset of a buffer that comes on time. */
  GstClockTimeDiff baseline;
  /* The most that timestamps have been seen to catch up, by how much they are
   * doing so now, and how much audio has come since they last did. */
  GstClockTimeDiff jitter, catch_up, since_catch_up;
  /* Of the last buffer that was released, and of the last two that were
   * added. */
  GstClockTimeDiff last_length, added_lengths[2];
  /* For how long a resampler upstream can hide that timestamps catch up. It is
   * 0 until the signs of one have been seen. */
  GstClockTimeDiff resampler_span;
  /* What the last GAP event counted as lost. */
  GstClockTimeDiff gap_start, gap_end;

  GQueue held;
  /* The last buffers, oldest first, to recognise one that comes twice. */
  GQueue remembered;
};

static void
entry_free (gpointer entry)
{
  gst_clear_buffer (&((Entry *) entry)->buffer);
  g_free (entry);
}

GstEcallGaps *
gst_ecall_gaps_new (
    GstClockTime max_resume_gap, GstEcallChunkFunc func, gpointer user_data)
{
  return g_memdup2 (
      &(GstEcallGaps){ func, user_data, max_resume_gap, .resuming = TRUE },
      sizeof (GstEcallGaps));
}

void
gst_ecall_gaps_free (GstEcallGaps *gaps)
{
  g_queue_clear_full (&gaps->held, entry_free);
  g_queue_clear_full (&gaps->remembered, entry_free);
  g_free (gaps);
}

static guint64
to_samples (GstClockTimeDiff time)
{
  return (guint64) (MAX (time, 0) + SAMPLE_TIME / 2) / GST_ECALL_SAMPLE_TIME;
}

static GstClockTimeDiff
smallest_loss (const GstEcallGaps *gaps, const Entry *entry)
{
  const GstClockTimeDiff unflagged =
      MAX (CLAMP (gaps->last_length * 3 / 4, MIN_LOSS, STEP_TOLERANCE),
          MIN (gaps->jitter * 3 / 4, MAX_SLIP));

  return entry->flagged ? MIN (gaps->jitter + SAMPLE_TIME / 2, unflagged)
                        : unflagged;
}

/* Audio is lost in whole buffers. Where timestamps jitter, a buffer's length is
 * more exact than they are. */
static GstClockTimeDiff
round_loss (const GstEcallGaps *gaps, GstClockTimeDiff loss)
{
  if (!gaps->inexact || gaps->last_length == 0)
    return loss;

  const GstClockTimeDiff whole =
      (loss + gaps->last_length / 2) / gaps->last_length * gaps->last_length;

  return ABS (loss - whole) <= 2 * gaps->jitter + 8 * SAMPLE_TIME ? whole
                                                                  : loss;
}

static void
release (GstEcallGaps *gaps, GstClockTimeDiff loss, gboolean is_new_stream)
{
  Entry *entry = g_queue_pop_head (&gaps->held);
  GstEcallChunk chunk = { is_new_stream, to_samples (loss),
    gst_buffer_ref (entry->buffer), entry->stream_time };

  gaps->baseline += (GstClockTimeDiff) chunk.n_lost * SAMPLE_TIME;

  /* The baseline falls at once. It rises quickly with timestamps that only
   * drift, and slowly with ones that jitter. */
  const GstClockTimeDiff lateness = entry->offset - gaps->baseline;

  gaps->baseline += lateness < 0 || is_new_stream
      ? lateness
      : MIN (lateness, STEP_TOLERANCE) /
          (gaps->jitter < STEP_TOLERANCE / 2 ? 2 : 32);
  gaps->last_length = entry->length;
  gaps->func (&chunk, gaps->user_data);
  gst_clear_buffer (&chunk.buffer);
  g_queue_push_tail (&gaps->remembered, entry);
  if (gaps->remembered.length > N_REMEMBERED)
    entry_free (g_queue_pop_head (&gaps->remembered));
}

/* Whether enough has come after the first held buffer to take its step for a
 * loss. If it is flagged, and the timestamps have never jittered, one more
 * buffer that does not catch up is enough. */
static gboolean
has_waited (GstEcallGaps *gaps, GstClockTimeDiff smallest)
{
  const Entry *first = g_queue_peek_head (&gaps->held),
              *last = g_queue_peek_tail (&gaps->held);
  const GstClockTimeDiff audio = (last->time - last->offset) + last->length -
      (first->time - first->offset);
  const gboolean trusted = first->flagged && gaps->jitter < STEP_TOLERANCE;

  if (audio >= MAX_HOLD)
    return TRUE;
  if (audio <= gaps->resampler_span ||
      (gaps->resampler_span > 0 && gaps->catch_up > 0) || last == first ||
      last->offset + smallest / 2 <
          ((const Entry *) gaps->held.tail->prev->data)->offset)
    return FALSE;
  return trusted || audio >= MAX (MIN_HOLD, HOLD_PER_JITTER * gaps->jitter);
}

static void
release_settled (GstEcallGaps *gaps, gboolean draining)
{
  for (const Entry *first; (first = g_queue_peek_head (&gaps->held)) != NULL;) {
    const GstClockTimeDiff smallest = smallest_loss (gaps, first);
    GstClockTimeDiff loss = G_MAXINT64;

    for (const GList *link = gaps->held.head; link != NULL; link = link->next)
      loss = MIN (loss, ((const Entry *) link->data)->offset - gaps->baseline);
    if (loss < smallest || !first->stepped)
      release (gaps, 0, FALSE);
    else if (has_waited (gaps, smallest))
      release (gaps, round_loss (gaps, loss), FALSE);
    else if (draining)
      release (gaps,
          loss > gaps->jitter + STEP_TOLERANCE || gaps->jitter < STEP_TOLERANCE
              ? round_loss (gaps, loss)
              : 0,
          FALSE);
    else
      return;
  }
}

void
gst_ecall_gaps_drain (GstEcallGaps *gaps, gboolean flushed)
{
  release_settled (gaps, TRUE);
  if (flushed) {
    gaps->resuming = TRUE;
    gaps->gap_start = gaps->gap_end = 0;
    g_queue_clear_full (&gaps->remembered, entry_free);
  }
}

static gboolean
has_duplicate (const GQueue *queue, GstBuffer *buffer, GstClockTimeDiff time)
{
  gboolean found = FALSE;

  for (const GList *link = queue->head; link != NULL && !found;
       link = link->next) {
    const Entry *entry = link->data;
    GstMapInfo map;

    if (entry->time == time &&
        gst_buffer_get_size (entry->buffer) == gst_buffer_get_size (buffer) &&
        gst_buffer_map (buffer, &map, GST_MAP_READ)) {
      found = gst_buffer_memcmp (entry->buffer, 0, map.data, map.size) == 0;
      gst_buffer_unmap (buffer, &map);
    }
  }
  return found;
}

/* Leaves out what has been counted before: all of a buffer that comes twice,
 * and whatever a GAP event has declared lost. Returns NULL if nothing is
 * left. */
static GstBuffer *
take_new_part (const GstEcallGaps *gaps, GstBuffer *buffer, gsize frame_bytes,
    GstClockTimeDiff *time)
{
  const gboolean in_gap =
      gaps->gap_end > *time && *time + STEP_TOLERANCE > gaps->gap_start;
  const gsize n_old = in_gap ? (gsize) to_samples (gaps->gap_end - *time) : 0;

  if (n_old * frame_bytes >= gst_buffer_get_size (buffer) ||
      has_duplicate (&gaps->held, buffer, *time) ||
      has_duplicate (&gaps->remembered, buffer, *time))
    return NULL;
  *time += (GstClockTimeDiff) n_old * SAMPLE_TIME;
  return n_old == 0 ? gst_buffer_ref (buffer)
                    : gst_buffer_copy_region (buffer, GST_BUFFER_COPY_MEMORY,
                          n_old * frame_bytes, (gsize) -1);
}

/* A larger timestamp counts as none, so that sums of them cannot overflow. */
static gboolean
is_usable (GstClockTime time)
{
  return time < G_MAXINT64 / 4;
}

static gboolean
starts_new_stream (const GstEcallGaps *gaps, GstClockTimeDiff step)
{
  return gaps->resuming &&
      (step < -MAX (gaps->jitter, SAMPLE_TIME / 2) ||
          (GstClockTime) MAX (step, 0) > gaps->max_resume_gap);
}

static void
detect_resampler (GstEcallGaps *gaps, const Entry *entry)
{
  const GstClockTimeDiff tail = gaps->added_lengths[1],
                         before = gaps->added_lengths[0];

  if (entry->flagged && before > 0 && tail <= MAX_RESAMPLER_TAIL &&
      ABS (before - tail) > MIN_LOSS)
    gaps->resampler_span =
        RESAMPLER_TOLERANCE + 2 * (MAX (before, entry->length) + tail);
  gaps->added_lengths[0] = tail;
  gaps->added_lengths[1] = entry->length;
}

static void
update_jitter (GstEcallGaps *gaps, const Entry *entry, GstClockTimeDiff step)
{
  /* Arrival times never go back, so a longer step back is a new time line. */
  const GstClockTimeDiff longest_catch_up =
      MAX (MAX (gaps->last_length, entry->length) + STEP_TOLERANCE,
          entry->flagged ? gaps->resampler_span : 0);
  const gboolean may_be_hidden =
      ABS (step) <= SAMPLE_TIME && gaps->since_catch_up < gaps->resampler_span;

  gaps->jitter -=
      gaps->jitter / (JITTER_MEMORY / CLAMP (entry->length, 1, JITTER_MEMORY));
  if (-step <= longest_catch_up && step < -STEP_TOLERANCE / 4) {
    gaps->catch_up -= step;
    gaps->since_catch_up = 0;
  } else if (-step <= longest_catch_up && !may_be_hidden) {
    gaps->catch_up = MAX (-step, 0);
  }
  gaps->since_catch_up += entry->length;
  gaps->jitter = MAX (gaps->jitter, gaps->catch_up);
  gaps->inexact |= !entry->stepped && ABS (step) > GST_USECOND;
}

void
gst_ecall_gaps_add_buffer (GstEcallGaps *gaps, GstBuffer *buffer,
    gsize frame_bytes, GstClockTime running_time, GstClockTime stream_time)
{
  const gboolean has_timestamp = is_usable (running_time);
  GstClockTimeDiff time = has_timestamp ? (GstClockTimeDiff) running_time
                                        : gaps->counted + gaps->last_offset;
  GstBuffer *new_part = has_timestamp
      ? take_new_part (gaps, buffer, frame_bytes, &time)
      : gst_buffer_ref (buffer);

  if (new_part == NULL)
    return;

  Entry *entry = g_new (Entry, 1);
  const GstClockTimeDiff offset = time - gaps->counted,
                         step = offset - gaps->last_offset;

  *entry = (Entry){ new_part,
    new_part == buffer ? stream_time : GST_CLOCK_TIME_NONE, time,
    (GstClockTimeDiff) gst_buffer_get_size (new_part) * SAMPLE_TIME /
        (GstClockTimeDiff) frame_bytes,
    offset, .flagged = GST_BUFFER_IS_DISCONT (buffer) };
  entry->stepped = 2 * step >= smallest_loss (gaps, entry);
  gaps->counted += entry->length;
  gaps->last_offset = offset;
  g_queue_push_tail (&gaps->held, entry);
  detect_resampler (gaps, entry);
  if (gaps->resuming) {
    const gboolean is_new_stream =
        starts_new_stream (gaps, offset - gaps->baseline);

    gaps->resuming = FALSE;
    release (gaps, is_new_stream ? 0 : offset - gaps->baseline, is_new_stream);
    return;
  }
  update_jitter (gaps, entry, step);
  release_settled (gaps, FALSE);
}

void
gst_ecall_gaps_add_gap (
    GstEcallGaps *gaps, GstClockTime running_time, GstClockTime stream_time)
{
  if (!is_usable (running_time))
    return;
  release_settled (gaps, TRUE);

  const GstClockTimeDiff start = gaps->counted + gaps->baseline,
                         step = (GstClockTimeDiff) running_time - start;
  const gboolean is_new_stream = starts_new_stream (gaps, step);
  GstEcallChunk chunk = { is_new_stream,
    is_new_stream ? 0 : to_samples (round_loss (gaps, step)), NULL,
    stream_time };

  if (!is_new_stream && chunk.n_lost == 0)
    return;
  if (start > gaps->gap_end + MIN_LOSS)
    gaps->gap_start = start;
  gaps->baseline +=
      is_new_stream ? step : (GstClockTimeDiff) chunk.n_lost * SAMPLE_TIME;
  gaps->gap_end = is_new_stream ? 0 : gaps->counted + gaps->baseline;
  gaps->last_offset = gaps->baseline;
  gaps->resuming = FALSE;
  gaps->func (&chunk, gaps->user_data);
}

guint64
gst_ecall_gaps_held (const GstEcallGaps *gaps)
{
  const Entry *first = gaps->held.length > 0 ? gaps->held.head->data : NULL;

  return first != NULL ? to_samples (gaps->counted + gaps->last_offset -
                             (first->time - first->offset) - gaps->baseline)
                       : 0;
}
