/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallgaps.h"

#define SAMPLE_TIME ((GstClockTimeDiff) GST_ECALL_SAMPLE_TIME)
/* An unflagged step is a loss only if it is most of a buffer, or this long. */
#define MAX_JITTER (120 * SAMPLE_TIME)
#define MIN_LOSS (2 * SAMPLE_TIME)
/* A shorter hole that wander hides is a slip, which the receivers follow. */
#define MAX_SLIP (240 * SAMPLE_TIME)
/* How much audio must follow a step without catching up. */
#define MIN_PATIENCE (200 * GST_MSECOND)
#define MAX_PATIENCE GST_SECOND
#define PATIENCE_PER_WANDER 10
/* What was learnt of the stamps fades by e in this time. */
#define MEMORY (20 * GST_SECOND)
#define N_REMEMBERED 4

typedef struct {
  GstBuffer *buffer;
  GstClockTime stream_time;
  GstClockTimeDiff time, length;
  /* The stamp less the time of all samples before. Only a hole raises it for
   * good. */
  GstClockTimeDiff offset;
  gboolean flagged, stepped;
} Held;

struct _GstEcallGaps {
  GstEcallStretchFunc func;
  gpointer user_data;
  GstClockTime max_resume_gap;
  gboolean resuming;
  /* The stamps have made a step that was no loss. */
  gboolean inexact;

  /* The time of all samples that were added, and the last buffer's offset. */
  GstClockTimeDiff counted, last_offset;
  /* The offset of a buffer that comes on time. */
  GstClockTimeDiff baseline;
  /* How far stamps have been seen to come back, and how far they have just done
   * so. */
  GstClockTimeDiff wander, descent;
  GstClockTimeDiff last_length;
  /* What the last GAP event counted as lost. */
  GstClockTimeDiff gap_start, gap_end;

  GQueue held;
  /* The last buffers, oldest first, to know one that comes twice. */
  GQueue remembered;
};

static void
held_free (gpointer held)
{
  gst_clear_buffer (&((Held *) held)->buffer);
  g_free (held);
}

GstEcallGaps *
gst_ecall_gaps_new (
    GstClockTime max_resume_gap, GstEcallStretchFunc func, gpointer user_data)
{
  return g_memdup2 (
      &(GstEcallGaps){ func, user_data, max_resume_gap, .resuming = TRUE },
      sizeof (GstEcallGaps));
}

void
gst_ecall_gaps_free (GstEcallGaps *gaps)
{
  g_queue_clear_full (&gaps->held, held_free);
  g_queue_clear_full (&gaps->remembered, held_free);
  g_free (gaps);
}

static guint64
to_samples (GstClockTimeDiff time)
{
  return (guint64) (MAX (time, 0) + SAMPLE_TIME / 2) / GST_ECALL_SAMPLE_TIME;
}

static GstClockTimeDiff
smallest_loss (const GstEcallGaps *gaps, const Held *held)
{
  const GstClockTimeDiff unflagged =
      MAX (CLAMP (gaps->last_length * 3 / 4, MIN_LOSS, MAX_JITTER),
          MIN (gaps->wander * 3 / 4, MAX_SLIP));

  return held->flagged ? MIN (gaps->wander + SAMPLE_TIME / 2, unflagged)
                       : unflagged;
}

/* Where stamps wander, whole buffers were lost, and their length is more exact
 * than the stamps are. */
static GstClockTimeDiff
round_loss (const GstEcallGaps *gaps, GstClockTimeDiff loss)
{
  if (!gaps->inexact || gaps->last_length == 0)
    return loss;

  const GstClockTimeDiff whole =
      (loss + gaps->last_length / 2) / gaps->last_length * gaps->last_length;

  return ABS (loss - whole) <= 2 * gaps->wander + 8 * SAMPLE_TIME ? whole
                                                                  : loss;
}

static void
release (GstEcallGaps *gaps, GstClockTimeDiff loss, gboolean afresh)
{
  Held *held = g_queue_pop_head (&gaps->held);
  GstEcallStretch stretch = { afresh, to_samples (loss),
    gst_buffer_ref (held->buffer), held->stream_time };

  gaps->baseline += (GstClockTimeDiff) stretch.n_lost * SAMPLE_TIME;

  /* It falls at once. It rises with stamps that only drift, and slowly with
   * ones that wander. */
  const GstClockTimeDiff lateness = held->offset - gaps->baseline;

  gaps->baseline += lateness < 0 || afresh
      ? lateness
      : MIN (lateness, MAX_JITTER) / (gaps->wander < MAX_JITTER / 2 ? 2 : 32);
  gaps->last_length = held->length;
  gaps->func (&stretch, gaps->user_data);
  gst_clear_buffer (&stretch.buffer);
  g_queue_push_tail (&gaps->remembered, held);
  if (gaps->remembered.length > N_REMEMBERED)
    held_free (g_queue_pop_head (&gaps->remembered));
}

/* Whether enough has come after the first held buffer to believe its step. A
 * flag on stamps that never wandered needs only one more that does not catch
 * up. */
static gboolean
has_waited (GstEcallGaps *gaps, GstClockTimeDiff smallest)
{
  const Held *first = g_queue_peek_head (&gaps->held),
             *last = g_queue_peek_tail (&gaps->held);
  const GstClockTimeDiff audio = (last->time - last->offset) + last->length -
      (first->time - first->offset);
  const gboolean trusted = first->flagged && gaps->wander < MAX_JITTER;

  if (audio >= MAX_PATIENCE)
    return TRUE;
  if (last == first ||
      last->offset + smallest / 2 <
          ((const Held *) gaps->held.tail->prev->data)->offset)
    return FALSE;
  return trusted ||
      audio >= MAX (MIN_PATIENCE, PATIENCE_PER_WANDER * gaps->wander);
}

static void
release_settled (GstEcallGaps *gaps, gboolean draining)
{
  for (const Held *first; (first = g_queue_peek_head (&gaps->held)) != NULL;) {
    const GstClockTimeDiff smallest = smallest_loss (gaps, first);
    GstClockTimeDiff loss = G_MAXINT64;

    for (const GList *link = gaps->held.head; link != NULL; link = link->next)
      loss = MIN (loss, ((const Held *) link->data)->offset - gaps->baseline);
    if (loss < smallest || !first->stepped)
      release (gaps, 0, FALSE);
    else if (has_waited (gaps, smallest))
      release (gaps, round_loss (gaps, loss), FALSE);
    else if (draining)
      release (gaps,
          loss > gaps->wander + MAX_JITTER || gaps->wander < MAX_JITTER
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
    g_queue_clear_full (&gaps->remembered, held_free);
  }
}

static gboolean
has_twin (const GQueue *queue, GstBuffer *buffer, GstClockTimeDiff time)
{
  gboolean found = FALSE;

  for (const GList *link = queue->head; link != NULL && !found;
       link = link->next) {
    const Held *held = link->data;
    GstMapInfo map;

    if (held->time == time &&
        gst_buffer_get_size (held->buffer) == gst_buffer_get_size (buffer) &&
        gst_buffer_map (buffer, &map, GST_MAP_READ)) {
      found = gst_buffer_memcmp (held->buffer, 0, map.data, map.size) == 0;
      gst_buffer_unmap (buffer, &map);
    }
  }
  return found;
}

/* Without what has been counted before: all of a buffer that comes twice, and
 * whatever a GAP event has given up. NULL if nothing is left. */
static GstBuffer *
take_news (const GstEcallGaps *gaps, GstBuffer *buffer, gsize frame_bytes,
    GstClockTimeDiff *time)
{
  const gboolean in_gap =
      gaps->gap_end > *time && *time + MAX_JITTER > gaps->gap_start;
  const gsize n_old = in_gap ? (gsize) to_samples (gaps->gap_end - *time) : 0;

  if (n_old * frame_bytes >= gst_buffer_get_size (buffer) ||
      has_twin (&gaps->held, buffer, *time) ||
      has_twin (&gaps->remembered, buffer, *time))
    return NULL;
  *time += (GstClockTimeDiff) n_old * SAMPLE_TIME;
  return n_old == 0 ? gst_buffer_ref (buffer)
                    : gst_buffer_copy_region (buffer, GST_BUFFER_COPY_MEMORY,
                          n_old * frame_bytes, (gsize) -1);
}

/* A stamp this late is as good as none, and the sums stay in range. */
static gboolean
is_usable (GstClockTime time)
{
  return time < G_MAXINT64 / 4;
}

static gboolean
starts_afresh (const GstEcallGaps *gaps, GstClockTimeDiff step)
{
  return gaps->resuming &&
      (step < -MAX (gaps->wander, SAMPLE_TIME / 2) ||
          (GstClockTime) MAX (step, 0) > gaps->max_resume_gap);
}

void
gst_ecall_gaps_add_buffer (GstEcallGaps *gaps, GstBuffer *buffer,
    gsize frame_bytes, GstClockTime running_time, GstClockTime stream_time)
{
  const gboolean stamped = is_usable (running_time);
  GstClockTimeDiff time = stamped ? (GstClockTimeDiff) running_time
                                  : gaps->counted + gaps->last_offset;
  GstBuffer *news = stamped ? take_news (gaps, buffer, frame_bytes, &time)
                            : gst_buffer_ref (buffer);

  if (news == NULL)
    return;

  Held *held = g_new (Held, 1);
  const GstClockTimeDiff offset = time - gaps->counted,
                         step = offset - gaps->last_offset;

  *held =
      (Held){ news, news == buffer ? stream_time : GST_CLOCK_TIME_NONE, time,
        (GstClockTimeDiff) gst_buffer_get_size (news) * SAMPLE_TIME /
            (GstClockTimeDiff) frame_bytes,
        offset, .flagged = GST_BUFFER_IS_DISCONT (buffer) };
  held->stepped = 2 * step >= smallest_loss (gaps, held);
  gaps->counted += held->length;
  gaps->last_offset = offset;
  g_queue_push_tail (&gaps->held, held);
  if (gaps->resuming) {
    const gboolean afresh = starts_afresh (gaps, offset - gaps->baseline);

    gaps->resuming = FALSE;
    release (gaps, afresh ? 0 : offset - gaps->baseline, afresh);
    return;
  }
  gaps->wander -= gaps->wander /
      (GstClockTimeDiff) (MEMORY /
          (GstClockTime) CLAMP (held->length, 1, (GstClockTimeDiff) MEMORY));
  /* Arrival never goes back, so a longer step is a new time line. */
  if (-step <= MAX (gaps->last_length, held->length) + MAX_JITTER)
    gaps->descent =
        step < -MAX_JITTER / 4 ? gaps->descent - step : MAX (-step, 0);
  gaps->wander = MAX (gaps->wander, gaps->descent);
  gaps->inexact |= !held->stepped && ABS (step) > GST_USECOND;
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
  const gboolean afresh = starts_afresh (gaps, step);
  GstEcallStretch stretch = { afresh,
    afresh ? 0 : to_samples (round_loss (gaps, step)), NULL, stream_time };

  if (!afresh && stretch.n_lost == 0)
    return;
  if (start > gaps->gap_end + MIN_LOSS)
    gaps->gap_start = start;
  gaps->baseline +=
      afresh ? step : (GstClockTimeDiff) stretch.n_lost * SAMPLE_TIME;
  gaps->gap_end = afresh ? 0 : gaps->counted + gaps->baseline;
  gaps->last_offset = gaps->baseline;
  gaps->resuming = FALSE;
  gaps->func (&stretch, gaps->user_data);
}

guint64
gst_ecall_gaps_held (const GstEcallGaps *gaps)
{
  const Held *first = gaps->held.length > 0 ? gaps->held.head->data : NULL;

  return first != NULL ? to_samples (gaps->counted + gaps->last_offset -
                             (first->time - first->offset) - gaps->baseline)
                       : 0;
}
