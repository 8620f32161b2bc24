/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-clock.h"

#include "rtp/packet.h"

/* A packet that is this far from its time has the offset checked. */
#define TOLERANCE MS_SAMPLES (200)
/* A sender that is only slow may fall further behind, since each correction
 * puts a gap in its signal. */
#define MAX_DRIFT MS_SAMPLES (500)
/* A gap would also break a transfer, so a delay of up to this much is corrected
 * only after it. */
#define MAX_DELAY_IN_TRANSFER MS_SAMPLES (1500)
/* A new offset that would leave a shorter gap than this leaves none. */
#define MIN_GAP MS_SAMPLES (60)
/* The packets have stopped catching up once they have gained less than MIN_GAIN
 * in SETTLE_US. */
#define MIN_GAIN MS_SAMPLES (10)
#define SETTLE_US (200 * G_TIME_SPAN_MILLISECOND)

/* Times are in samples at the modem's rate. A "stamp" is a position that
 * the RTP timestamps give. */
typedef struct {
  const gint *in_transfer;

  /* The lock guards the rest. */
  GMutex lock;
  GCond settled;
  gboolean has_started;
  /* Whether packets have stopped coming since @offset was last taken. */
  gboolean has_paused;
  /* The stamp at which the newest packet's audio ends, and the time at which it
   * arrived. */
  gint64 end, arrival;
  /* Packets from the stamp @change on have @offset, and earlier ones have
   * @old_offset. */
  gint64 change, offset, old_offset;
  /* The offset that would leave no gap at @change. */
  gint64 gapless_offset;
  /* While @offset is still in question, this is when it will be taken as it is.
   * Otherwise it is 0. */
  gint64 settle_us;
} RtpClock;

static void
settle (RtpClock *clock, gint64 offset)
{
  clock->offset = offset < clock->gapless_offset + MIN_GAP
      ? MIN (offset, clock->gapless_offset)
      : offset;
  clock->settle_us = 0;
  clock->has_paused = FALSE;
  g_cond_signal (&clock->settled);
}

/* @offset is the one that would date this packet by its own arrival. The
 * network only ever delays, so the lowest of several is the best. */
static void
follow_arrival (RtpClock *clock, gint64 stamp, gint64 offset)
{
  const gint64 max_delay = g_atomic_int_get (clock->in_transfer)
      ? MAX_DELAY_IN_TRANSFER
      : clock->has_paused ? TOLERANCE
                          : MAX_DRIFT;
  const gboolean is_late = offset - max_delay > clock->offset;
  const gboolean is_early = offset < clock->offset - TOLERANCE;

  if (clock->settle_us == 0) {
    if (clock->has_started && !is_late && !is_early)
      return;
    clock->change = stamp;
    clock->old_offset = clock->offset;
    clock->gapless_offset = clock->offset + clock->end - stamp;
    clock->offset = G_MAXINT64;
  }
  if (offset < clock->offset - MIN_GAIN)
    clock->settle_us = g_get_monotonic_time () + SETTLE_US;
  clock->offset = MIN (clock->offset, offset);
  if (clock->has_started && ABS (offset - clock->old_offset) <= TOLERANCE)
    settle (clock, clock->old_offset);
  else if (offset <= clock->gapless_offset)
    settle (clock, offset);
}

static GstPadProbeReturn
on_arrival (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RtpClock *clock = user_data;
  const gint64 arrival =
      (gint64) (GST_BUFFER_DTS_OR_PTS (info->data) / GST_ECALL_SAMPLE_TIME);
  const gint64 start = (gint64) GST_BUFFER_OFFSET (info->data),
               end = (gint64) GST_BUFFER_OFFSET_END (info->data);
  GST_ECALL_LOCK_UNTIL_RETURN (&clock->lock);

  if (end == start || end <= clock->end)
    return GST_PAD_PROBE_OK;
  if (!clock->has_started) {
    clock->end = start;
    clock->offset = -start;
  }
  clock->has_paused |= arrival - clock->arrival > TOLERANCE;
  follow_arrival (clock, MAX (start, clock->end), arrival - end);
  clock->has_started = TRUE;
  clock->end = end;
  clock->arrival = arrival;
  return GST_PAD_PROBE_OK;
}

/* This runs in the jitter buffer's own thread, so packets go on arriving while
 * it waits. */
static GstPadProbeReturn
on_departure (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RtpClock *clock = user_data;
  GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);
  const gint64 start = (gint64) GST_BUFFER_OFFSET (buffer),
               end = (gint64) GST_BUFFER_OFFSET_END (buffer);
  GST_ECALL_LOCK_UNTIL_RETURN (&clock->lock);

  while (clock->settle_us != 0 && end > clock->change) {
    if (g_get_monotonic_time () >= clock->settle_us)
      settle (clock, clock->offset);
    else
      g_cond_wait_until (&clock->settled, &clock->lock, clock->settle_us);
  }

  const gint64 time =
      start + (end > clock->change ? clock->offset : clock->old_offset);

  GST_BUFFER_PTS (buffer) = (guint64) MAX (time, 0) * GST_ECALL_SAMPLE_TIME;
  return GST_PAD_PROBE_OK;
}

static void
rtp_clock_free (gpointer clock)
{
  g_mutex_clear (&((RtpClock *) clock)->lock);
  g_cond_clear (&((RtpClock *) clock)->settled);
  g_free (clock);
}

void
rtp_clock_attach (GstElement *jitter_buffer, const gint *in_transfer)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (jitter_buffer, "sink");
  g_autoptr (GstPad) source = gst_element_get_static_pad (jitter_buffer, "src");
  RtpClock *clock = NEW (RtpClock, .in_transfer = in_transfer);

  g_mutex_init (&clock->lock);
  g_cond_init (&clock->settled);
  gst_pad_add_probe (sink, GST_PAD_PROBE_TYPE_BUFFER, on_arrival, clock, NULL);
  gst_pad_add_probe (
      source, GST_PAD_PROBE_TYPE_BUFFER, on_departure, clock, rtp_clock_free);
}
