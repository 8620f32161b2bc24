/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the channel models ecallline and ecallradio. */
#include "channel/radio.h"
#include "support/pipeline-fixture.h"

#define N_SAMPLES 16000

static PcmBuffer input, output;

/* Returns the output's hash. */
static guint32
run (const gchar *launch, gsize buffer_samples)
{
  GstHarness *harness = gst_harness_new_parse (launch);

  input.n_samples = N_SAMPLES;
  output.n_samples = 0;
  gst_harness_set_src_caps_str (harness, GST_ECALL_CAPS);
  for (gsize start = 0; start < N_SAMPLES; start += buffer_samples)
    fail_unless_equals_int (
        gst_harness_push (
            harness, pcm_to_gst_buffer (&input, start, buffer_samples)),
        GST_FLOW_OK);
  gst_harness_push_event (harness, gst_event_new_eos ());
  for (GstBuffer *buffer; (buffer = gst_harness_try_pull (harness)) != NULL;
       gst_buffer_unref (buffer)) {
    fail_unless_equals_uint64 (
        GST_BUFFER_PTS (buffer), output.n_samples * GST_ECALL_SAMPLE_TIME);
    pcm_add_gst_buffer (&output, buffer);
  }
  gst_harness_teardown (harness);
  return pcm_hash (&output);
}

static gdouble
level_of (gsize start, gsize n_samples)
{
  gdouble energy = 0;

  for (gsize i = start; i < start + n_samples; i++)
    energy += (gdouble) output.samples[i] * output.samples[i];
  return sqrt (energy / (gdouble) n_samples);
}

GST_START_TEST (test_line_moves_and_scales_a_pulse)
{
  static const struct {
    const gchar *launch;
    gint n_extra, position, height;
  } cases[] = {
    { "ecallline", 0, 10000, 10000 },
    { "ecallline delay=500", 4000, 14000, 10000 },
    { "ecallline invert=true gain=-20", 0, 10000, -1000 },
    { "ecallline gain=12", 0, 10000, 32767 },
    { "ecallline slip=37 slip-time=1000", 37, 10037, 10000 },
    { "ecallline slip=-160 slip-time=1000", -160, 9840, 10000 },
    { "ecallline slip=-160 slip-time=1300", -160, 10000, 10000 },
    { "ecallline dropout=300 dropout-time=1000", 0, 10000, 0 },
    { "ecallline drift=300", 5, 10003, 10000 },
    { "ecallline drift=-300", -4, 9997, 10000 },
  };

  input.samples[10000] = 10000;
  for (gint i = 0; i < N_CASES (cases); i++) {
    run (cases[i].launch, 160);
    fail_unless (output.n_samples == (gsize) (N_SAMPLES + cases[i].n_extra),
        "%s: %zu", cases[i].launch, output.n_samples);
    fail_unless (output.samples[cases[i].position] == cases[i].height, "%s",
        cases[i].launch);
  }
}
GST_END_TEST

/* The input is a ramp, so the value of each output sample shows its delay. */
GST_START_TEST (test_jitter_buffer)
{
  gint n_changes = 0, n_repeats = 0, last_change = -1;

  for (gint i = 0; i < N_SAMPLES; i++)
    input.samples[i] = (gint16) (2 * i);
  run ("ecallline jitter-interval=100 seed=3", 160);
  for (gint i = 640; i < N_SAMPLES - 100; i++) {
    const gint16 *out = output.samples;
    const gint start = i;

    for (; out[i + 1] - out[i] != 2; i++)
      fail_unless (ABS (out[i + 1] - out[i] - 2) <= 2);
    if (i == start)
      continue;

    const gint change = i - start - (out[i] - out[start]) / 2;

    fail_unless (ABS (change) >= 20 && ABS (change) <= 80, "%d", change);
    fail_unless (last_change < 0 || ABS (start - last_change - 800) <= 161);
    last_change = start;
    n_changes++;
    n_repeats += change > 0;
  }
  fail_unless (n_changes >= 16 && n_repeats > 3 && n_repeats < n_changes - 3);
  fail_unless (output.n_samples == N_SAMPLES + 640);
}
GST_END_TEST

GST_START_TEST (test_noise_level)
{
  run ("ecallline noise=-20", 160);
  fail_unless (fabs (level_of (0, N_SAMPLES) / 3277 - 1) < 0.03);
}
GST_END_TEST

GST_START_TEST (test_output_depends_only_on_the_seed)
{
  static const gchar *const launches[] = {
    "ecallradio band-mode=MR59 frame-loss=0.2 burst-length=3 seed=",
    "ecallline noise=-30 drift=100 slip=99 slip-interval=300 dropout=20 "
    "dropout-interval=500 jitter-interval=300 seed="
  };
  g_autofree gchar *one = g_strconcat (launches[__i__], "1", NULL);
  g_autofree gchar *other = g_strconcat (launches[__i__], "2", NULL);

  pcm_add_script (&input, "start*5");

  const guint32 hash = run (one, 160);

  fail_unless_equals_uint64 (run (one, 7), hash);
  fail_unless_equals_uint64 (run (one, 10000), hash);
  fail_if (run (other, 160) == hash);
}
GST_END_TEST

GST_START_TEST (test_radio_is_the_stock_codec_with_dtx_and_loss)
{
  pcm_add_script (&input, "start silence:1600");

  const guint32 stock = run ("amrnbenc band-mode=MR74 ! amrnbdec", 160);

  fail_unless_equals_uint64 (
      run ("ecallradio band-mode=MR74 dtx=false", 160), stock);
  fail_if (run ("ecallradio band-mode=MR74", 160) == stock);
  fail_unless (level_of (0, 3200) > 1000);
  run ("ecallradio frame-loss=1", 160);
  fail_unless (output.n_samples == N_SAMPLES && level_of (0, 3200) < 100);
}
GST_END_TEST

GST_START_TEST (test_loss_rate_and_burst_length)
{
  EcallRadio radio = { .config = { .frame_loss = 0.15,
                           .burst_length = __i__ ? 4 : 1 } };
  gdouble n_lost = 0, n_bursts = 0;

  for (gint i = 0; i < 200000; i++) {
    const gboolean was_losing = radio.losing;

    n_lost += ecall_radio_draw_loss (&radio);
    n_bursts += radio.losing && !was_losing;
  }
  fail_unless (fabs (n_lost / 200000 - 0.15) < 0.01);
  fail_unless (fabs (n_lost / n_bursts - (__i__ ? 4 : 1 / 0.85)) < 0.15);
}
GST_END_TEST

GST_START_TEST (test_holes_pass_through)
{
  GstHarness *harness = gst_harness_new (__i__ ? "ecallradio" : "ecallline");

  pcm_add_silence (&input, 800);
  gst_harness_set_src_caps_str (harness, GST_ECALL_CAPS);
  gst_buffer_unref (
      gst_harness_push_and_pull (harness, pcm_to_gst_buffer (&input, 0, 160)));

  g_autoptr (GstBuffer) buffer =
      gst_harness_push_and_pull (harness, pcm_to_gst_buffer (&input, 480, 160));

  fail_unless (GST_BUFFER_IS_DISCONT (buffer) &&
      GST_BUFFER_PTS (buffer) == 60 * GST_MSECOND);
  gst_harness_teardown (harness);
}
GST_END_TEST

/* The radio holds back all but the last sample of a frame. The line's delay is
 * part of what it models, so the pipeline must not make up for it. */
GST_START_TEST (test_latency_is_what_is_held_back)
{
  const GstClockTime upstream = 7 * GST_MSECOND;
  GstHarness *harness =
      gst_harness_new_parse (__i__ ? "ecallradio" : "ecallline delay=200");

  gst_harness_set_upstream_latency (harness, upstream);
  fail_unless_equals_uint64 (gst_harness_query_latency (harness),
      upstream +
          (__i__ ? (ECALL_FRAME_SAMPLES - 1) * GST_ECALL_SAMPLE_TIME : 0));
  gst_harness_teardown (harness);
}
GST_END_TEST

static Suite *
channels_suite (void)
{
  Suite *suite = suite_create ("channels");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_test (tcase, test_line_moves_and_scales_a_pulse);
  tcase_add_test (tcase, test_jitter_buffer);
  tcase_add_test (tcase, test_noise_level);
  tcase_add_loop_test (tcase, test_output_depends_only_on_the_seed, 0, 2);
  tcase_add_test (tcase, test_radio_is_the_stock_codec_with_dtx_and_loss);
  tcase_add_loop_test (tcase, test_loss_rate_and_burst_length, 0, 2);
  tcase_add_loop_test (tcase, test_holes_pass_through, 0, 2);
  tcase_add_loop_test (tcase, test_latency_is_what_is_held_back, 0, 2);
  return suite;
}

GST_CHECK_MAIN (channels)
