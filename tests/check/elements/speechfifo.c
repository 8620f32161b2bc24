/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests a bin's FIFO for the microphone, in simulated time. */
#include "support/pipeline-fixture.h"

#include "bins/gstecallspeechfifo.h"

#define FRAME ECALL_FRAME_SAMPLES
#define SAMPLE_TIME ((gint64) GST_ECALL_SAMPLE_TIME)
/* Each sample's value is its number, which counts from 1 to PERIOD and then
 * starts again. */
#define PERIOD 30000

typedef struct {
  gint buffer_samples;
  gdouble drift_ppm;
  /* Each buffer is late by up to @jitter_ms. One in @late_every is late by
   * @late_ms. */
  gint jitter_ms, late_every, late_ms;
} Microphone;

typedef struct {
  /* This counts the discontinuities in the speech. */
  gint n_breaks;
  /* The delay runs from capture to sending, and leaves out the microphone's own
   * buffer. */
  gint64 mean_delay_ms, last_delay_ms;
} Outcome;

static gint64
capture_time (const Microphone *microphone, gint64 sample)
{
  return (gint64) ((gdouble) (sample * SAMPLE_TIME) /
      (1 + microphone->drift_ppm / 1e6));
}

static gint64
arrival_time (
    const Microphone *microphone, gint64 first_sample, EcallRandom *random)
{
  const gint64 number = first_sample / microphone->buffer_samples + 1;
  const gboolean is_late =
      microphone->late_every > 0 && number % microphone->late_every == 0;

  return capture_time (microphone, first_sample + microphone->buffer_samples) +
      (gint64) (GST_MSECOND *
          (is_late ? microphone->late_ms
                   : ecall_random_real (random, 0, microphone->jitter_ms)));
}

static Outcome
simulate (const Microphone *microphone, gint seconds, guint64 seed)
{
  EcallRandom random = { seed };
  GstEcallSpeechFifo fifo;
  Outcome outcome = { 0 };
  gint64 n_written = 0, n_frames = 0, last = 0,
         arrival = arrival_time (microphone, 0, &random);

  gst_ecall_speech_fifo_init (&fifo);
  gst_ecall_speech_fifo_reset (&fifo, ECALL_SAMPLE_RATE);

  const gint64 start = GST_SECOND,
               first_frame =
                   ecall_random_int (&random, 0, 4 * FRAME) * SAMPLE_TIME;

  for (gint64 now = first_frame; now < seconds * GST_SECOND;
       now += FRAME * SAMPLE_TIME) {
    gint16 samples[1024] = { 0 }, frame[FRAME] = { 0 };

    while (arrival < now) {
      const gint64 written_at = arrival;

      for (gint i = 0; i < microphone->buffer_samples; i++)
        samples[i] = (gint16) (n_written++ % PERIOD + 1);
      gst_ecall_speech_fifo_write (&fifo, samples,
          (gsize) microphone->buffer_samples,
          (GstClockTime) (start + written_at), TRUE);
      arrival = arrival_time (microphone, n_written, &random);
      arrival = MAX (arrival, written_at);
    }
    gst_ecall_speech_fifo_read (
        &fifo, frame, FRAME, (GstClockTime) (start + now));
    for (gint i = 0; i < FRAME; last = frame[i++])
      outcome.n_breaks += last != 0 && frame[i] != last % PERIOD + 1;
    if (frame[0] == 0)
      continue;

    const gint64 first = n_written - (n_written - frame[0] + 1) % PERIOD;

    outcome.last_delay_ms =
        (now - capture_time (microphone, first + microphone->buffer_samples)) /
        GST_MSECOND;
    outcome.mean_delay_ms += outcome.last_delay_ms;
    n_frames++;
  }
  outcome.mean_delay_ms /= MAX (n_frames, 1);
  fail_unless (n_frames > seconds * 40);
  gst_ecall_speech_fifo_clear (&fifo);
  return outcome;
}

GST_START_TEST (test_steady_microphone_is_unbroken_and_prompt)
{
  EcallRandom random = { (guint64) __i__ };
  const Microphone microphone = { ecall_random_int (&random, 8, 1024),
    .jitter_ms = 4 };
  const Outcome outcome = simulate (&microphone, 20, (guint64) __i__);

  fail_unless_equals_int (outcome.n_breaks, 0);
  fail_unless (
      outcome.mean_delay_ms <= 30, "%d ms", (gint) outcome.mean_delay_ms);
}
GST_END_TEST

GST_START_TEST (test_drift_does_not_add_up)
{
  const Microphone microphone = { 80, .drift_ppm = __i__ % 2 ? 500 : -500 };
  const Outcome outcome = simulate (&microphone, 300, (guint64) __i__);

  fail_unless (outcome.n_breaks <= 35, "%d breaks", outcome.n_breaks);
  fail_unless (
      outcome.last_delay_ms <= 35, "%d ms", (gint) outcome.last_delay_ms);
}
GST_END_TEST

GST_START_TEST (test_delay_goes_back_after_a_stall)
{
  const Microphone microphone = { 160, .late_every = 200, .late_ms = 600 };
  const Outcome outcome = simulate (&microphone, 7, (guint64) __i__);

  fail_unless_equals_int (outcome.n_breaks, 2);
  fail_unless (
      outcome.last_delay_ms <= 30, "%d ms", (gint) outcome.last_delay_ms);
}
GST_END_TEST

/* In the 60 s of this test, 24 buffers are late. */
GST_START_TEST (test_lateness_that_recurs_seldom_breaks_the_speech)
{
  const Microphone microphone = { 80, .late_every = 250, .late_ms = 40 };
  const Outcome outcome = simulate (&microphone, 60, (guint64) __i__);

  fail_unless (outcome.n_breaks <= 20, "%d breaks", outcome.n_breaks);
}
GST_END_TEST

GST_START_TEST (test_memory_is_bounded_while_nothing_is_read)
{
  static const gint16 samples[FRAME];
  GstEcallSpeechFifo fifo;

  gst_ecall_speech_fifo_init (&fifo);
  gst_ecall_speech_fifo_reset (&fifo, ECALL_SAMPLE_RATE);
  gst_ecall_speech_fifo_read (&fifo, NULL, FRAME, 0);
  for (guint64 i = 0; i < 1000; i++) {
    gst_ecall_speech_fifo_write (
        &fifo, samples, FRAME, i * GST_ECALL_FRAME_TIME, TRUE);
    fail_unless (fifo.samples->len <= ECALL_SAMPLE_RATE + FRAME);
  }
  gst_ecall_speech_fifo_clear (&fifo);
}
GST_END_TEST

static Suite *
speechfifo_suite (void)
{
  Suite *suite = suite_create ("speechfifo");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (
      tcase, test_steady_microphone_is_unbroken_and_prompt, 0, n_seeds (20));
  tcase_add_loop_test (tcase, test_drift_does_not_add_up, 0, 4);
  tcase_add_loop_test (tcase, test_delay_goes_back_after_a_stall, 0, 2);
  tcase_add_loop_test (
      tcase, test_lateness_that_recurs_seldom_breaks_the_speech, 0, 2);
  tcase_add_test (tcase, test_memory_is_bounded_while_nothing_is_read);
  return suite;
}

GST_CHECK_MAIN (speechfifo)
