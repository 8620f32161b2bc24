/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallspeechfifo.h"

/* How late a buffer may come without a gap in the speech. */
#define MARGIN (5 * GST_MSECOND)
/* Speech is trimmed if a whole window shows this much more delay than
 * needed. */
#define WINDOW GST_SECOND
#define SMALL_EXCESS (5 * GST_MSECOND)
#define LARGE_EXCESS (60 * GST_MSECOND)
/* Some microphones are late only now and then. If the delay were trimmed after
 * each late buffer, the next late one would cause a gap again. */
#define TRIM_PAUSE (10 * GST_SECOND)
#define FULL_LEVEL (3 * GST_ECALL_FRAME_TIME)
/* This bounds the memory while nothing is read. */
#define MAX_LEVEL GST_SECOND

static gint64
to_samples (const GstEcallSpeechFifo *fifo, GstClockTimeDiff time)
{
  return time * fifo->rate / GST_SECOND;
}

void
gst_ecall_speech_fifo_init (GstEcallSpeechFifo *fifo)
{
  *fifo = (GstEcallSpeechFifo){ .samples = g_array_new (
                                    FALSE, TRUE, sizeof (gint16)) };
}

void
gst_ecall_speech_fifo_clear (GstEcallSpeechFifo *fifo)
{
  g_array_unref (fifo->samples);
}

void
gst_ecall_speech_fifo_reset (GstEcallSpeechFifo *fifo, gint rate)
{
  *fifo = (GstEcallSpeechFifo){ .samples = g_array_set_size (fifo->samples, 0),
    .rate = rate,
    .last_read = GST_CLOCK_TIME_NONE };
}

gboolean
gst_ecall_speech_fifo_is_full (const GstEcallSpeechFifo *fifo)
{
  return fifo->samples->len >= to_samples (fifo, FULL_LEVEL);
}

static void
drop_oldest (GstEcallSpeechFifo *fifo, gint64 n_samples)
{
  g_array_remove_range (
      fifo->samples, 0, (guint) CLAMP (n_samples, 0, fifo->samples->len));
}

static void
begin_window (GstEcallSpeechFifo *fifo)
{
  fifo->n_in_window = 0;
  fifo->least_spare = G_MAXINT32;
}

/* The next read takes the samples for all the time since the last one. If the
 * FIFO always holds those that are due so far, no read finds too little,
 * however reads and writes interleave. */
static gint64
count_due (const GstEcallSpeechFifo *fifo, GstClockTime now)
{
  return to_samples (fifo,
      CLAMP (GST_CLOCK_DIFF (fifo->last_read, now), 0, GST_ECALL_FRAME_TIME));
}

static void
refill_with_silence (GstEcallSpeechFifo *fifo, GstClockTime now)
{
  g_array_set_size (fifo->samples,
      (guint) (count_due (fifo, now) + to_samples (fifo, MARGIN)));
  fifo->ran_dry = FALSE;
  fifo->is_recovering = TRUE;
  if (fifo->trim_trial > 0)
    fifo->trim_pause = to_samples (fifo, TRIM_PAUSE);
}

static void
trim_excess (GstEcallSpeechFifo *fifo, GstClockTime now)
{
  fifo->least_spare =
      MIN (fifo->least_spare, fifo->samples->len - count_due (fifo, now));
  if (fifo->n_in_window < to_samples (fifo, WINDOW))
    return;

  const gint64 excess = fifo->least_spare - to_samples (fifo, MARGIN);

  if (excess >
      to_samples (fifo, fifo->trim_pause > 0 ? LARGE_EXCESS : SMALL_EXCESS)) {
    drop_oldest (fifo, excess);
    fifo->trim_trial = to_samples (fifo, TRIM_PAUSE);
  }
  begin_window (fifo);
}

void
gst_ecall_speech_fifo_write (GstEcallSpeechFifo *fifo, const gint16 *samples,
    gsize n_samples, GstClockTime now, gboolean is_live)
{
  if (is_live && !GST_CLOCK_TIME_IS_VALID (fifo->last_read))
    return;
  if (fifo->ran_dry)
    refill_with_silence (fifo, now);
  else if (is_live && !fifo->is_recovering)
    trim_excess (fifo, now);
  if (is_live)
    drop_oldest (fifo, fifo->samples->len - to_samples (fifo, MAX_LEVEL));
  g_array_append_vals (fifo->samples, samples, (guint) n_samples);
  fifo->n_in_window += (gint64) n_samples;
  fifo->trim_trial = MAX (fifo->trim_trial - (gint64) n_samples, 0);
  fifo->trim_pause = MAX (fifo->trim_pause - (gint64) n_samples, 0);
}

void
gst_ecall_speech_fifo_read (
    GstEcallSpeechFifo *fifo, gint16 *mix, gsize n_samples, GstClockTime now)
{
  const gsize n_there = MIN (n_samples, fifo->samples->len);

  for (gsize i = 0; mix != NULL && i < n_there; i++) {
    const gint sum = mix[i] + g_array_index (fifo->samples, gint16, i);

    mix[i] = (gint16) CLAMP (sum, G_MININT16, G_MAXINT16);
  }
  drop_oldest (fifo, (gint64) n_there);
  fifo->ran_dry |= n_there < n_samples;
  if (fifo->is_recovering)
    begin_window (fifo);
  fifo->is_recovering = FALSE;
  fifo->last_read = now;
}
