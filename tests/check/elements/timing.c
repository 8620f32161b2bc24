/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests how the elements handle jittering timestamps, lost audio, and buffers
 * that overlap in time. */
#include "support/pipeline-fixture.h"

#include "gstecallgaps.h"

#define FRAME ECALL_FRAME_SAMPLES
#define FRAME_TIME (20 * GST_MSECOND)
#define N_FRAMES 1000

typedef enum {
  ON_TIME,
  NOW_AND_THEN_LATE,
  IN_PAIRS,
  IN_FIVES,
  AT_RANDOM,
  STALLS,
  LATE_FOR_A_WHILE,
  SWAYING,
  SLOW_CLOCK,
  FAST_CLOCK,
  IN_THREES,
  N_PATTERNS
} Pattern;

static EcallRandom random_source;
static GstClockTime last_arrival;
static guint64 n_received, n_lost, first_loss_at;

/* Returns the time at which @frame arrives. Frames are never early, and stay in
 * order. */
static GstClockTime
arrival (Pattern pattern, gint frame)
{
  const gdouble late_ms[N_PATTERNS] = {
    [NOW_AND_THEN_LATE] = frame % 25 == 24 ? 20 : 0,
    [IN_PAIRS] = frame % 2 == 0 ? 20 : 0,
    [IN_THREES] = 20 * (2 - frame % 3),
    [IN_FIVES] = 20 * (4 - frame % 5),
    [AT_RANDOM] = ecall_random_real (&random_source, 0, 40),
    [STALLS] = frame % 150 == 70 ? 450 : 0,
    [LATE_FOR_A_WHILE] = frame % 50 > 44 ? 30 : 0,
    [SWAYING] = 30 + 30 * sin (frame / 20.0),
    [SLOW_CLOCK] = frame * 0.04,
    [FAST_CLOCK] = (N_FRAMES - frame) * 0.04,
  };

  last_arrival = MAX (frame > 0 ? last_arrival + 50 * GST_USECOND : 0,
      (GstClockTime) frame * FRAME_TIME +
          (GstClockTime) (late_ms[pattern] * GST_MSECOND));
  return last_arrival;
}

static void
count (GstEcallChunk *chunk, gpointer unused)
{
  if (n_received > 0 && chunk->n_lost > 0) {
    first_loss_at = n_lost == 0 ? n_received : first_loss_at;
    n_lost += chunk->n_lost;
  }
  if (chunk->buffer != NULL)
    n_received += gst_buffer_get_size (chunk->buffer) / sizeof (gint16);
}

static GstEcallGaps *
open_gaps (void)
{
  n_received = n_lost = 0;
  return gst_ecall_gaps_new (2 * GST_SECOND, count, NULL);
}

static void
add_frame (GstEcallGaps *gaps, gint frame, GstClockTime time, gboolean flagged)
{
  g_autoptr (GstBuffer) buffer =
      gst_buffer_new_allocate (NULL, FRAME * sizeof (gint16), NULL);

  gst_buffer_memset (buffer, 0, (guint8) frame, FRAME * sizeof (gint16));
  if (flagged)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  gst_ecall_gaps_add_buffer (gaps, buffer, sizeof (gint16), time, time);
}

GST_START_TEST (test_timestamp_jitter_is_told_from_lost_audio)
{
  enum {
    HOLE_AT = 510
  };
  const Pattern pattern = (Pattern) (__i__ % N_PATTERNS);
  const gint n_missing = __i__ / N_PATTERNS % 2 == 0 ? 0
      : pattern <= NOW_AND_THEN_LATE                 ? 1
                                                     : 10;
  g_autoptr (GstEcallGaps) gaps = open_gaps ();

  random_source.state = (guint64) __i__;
  for (gint frame = 0; frame < N_FRAMES; frame++) {
    if (frame < HOLE_AT || frame >= HOLE_AT + n_missing)
      add_frame (gaps, frame, arrival (pattern, frame), FALSE);
  }
  gst_ecall_gaps_drain (gaps, FALSE);
  fail_unless_equals_int (n_received, (N_FRAMES - n_missing) * FRAME);
  /* If no buffer arrives on time, the length of a hole can only be
   * estimated. */
  fail_unless (ABS ((gint) n_lost - n_missing * FRAME) <=
          (n_missing > 0 && (pattern == AT_RANDOM || pattern == SWAYING) ? FRAME
                                                                         : 0),
      "%d lost", (gint) n_lost);
  fail_unless (n_missing == 0 ||
      ABS ((gint) first_loss_at / FRAME - HOLE_AT) <=
          (pattern == AT_RANDOM ? 8 : 0));
}
GST_END_TEST

GST_START_TEST (test_time_counts_once)
{
  g_autoptr (GstEcallGaps) gaps = open_gaps ();

  add_frame (gaps, 0, 0, TRUE);
  add_frame (gaps, 0, 0, FALSE);
  /* Two GAP events announce the loss of one packet, and then that packet
   * arrives after all. */
  gst_ecall_gaps_add_gap (gaps, 2 * FRAME_TIME, 0);
  gst_ecall_gaps_add_gap (gaps, 2 * FRAME_TIME, 0);
  add_frame (gaps, 1, FRAME_TIME, FALSE);
  add_frame (gaps, 2, 2 * FRAME_TIME, TRUE);
  fail_unless (n_received == 320 && n_lost == 160);
  /* This GAP event overlaps the next buffer. */
  gst_ecall_gaps_add_gap (gaps, 4 * FRAME_TIME + FRAME_TIME / 2, 0);
  add_frame (gaps, 4, 4 * FRAME_TIME, TRUE);
  add_frame (gaps, 5, 5 * FRAME_TIME, FALSE);
  fail_unless (n_received == 560 && n_lost == 400);
}
GST_END_TEST

/* The buffer after a hole is held back, and its copy comes meanwhile. */
GST_START_TEST (test_held_buffer_counts_once)
{
  static const gint frames[] = { 0, 1, 3, 3, 4, 5 };
  g_autoptr (GstEcallGaps) gaps = open_gaps ();

  for (gint i = 0; i < N_CASES (frames); i++)
    add_frame (gaps, frames[i], (GstClockTime) frames[i] * FRAME_TIME, FALSE);
  gst_ecall_gaps_drain (gaps, FALSE);
  fail_unless_equals_int (n_received, 5 * FRAME);
  fail_unless_equals_int (n_lost, FRAME);
}
GST_END_TEST

/* Lost packets must not make the modem slow to answer. */
GST_START_TEST (test_flagged_hole_is_reported_soon)
{
  g_autoptr (GstEcallGaps) gaps = open_gaps ();

  add_frame (gaps, 0, 0, TRUE);
  add_frame (gaps, 2, 2 * FRAME_TIME, TRUE);
  fail_unless_equals_int (gst_ecall_gaps_held (gaps), 2 * FRAME);
  add_frame (gaps, 3, 3 * FRAME_TIME, FALSE);
  fail_unless (n_received == 480 && n_lost == 160);
}
GST_END_TEST

GST_START_TEST (test_sinks_decode_audio_stamped_at_arrival)
{
  static PcmBuffer pcm;
  const gboolean uplink = __i__ % 2;
  g_autofree gchar *launch =
      g_strconcat (__i__ / 2 % 2 ? "ecallline delay=200 ! " : "identity ! ",
          uplink ? "ecallpsapsink" : "ecallivssink", NULL);
  GstHarness *harness = gst_harness_new_parse (launch);
  g_autoptr (Fixture) fixture = fixture_watch (harness->element);

  pcm.n_samples = 0;
  if (uplink)
    pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  else
    pcm_add_script (&pcm, "start*5 nack*5");
  gst_harness_set_src_caps_str (harness, GST_ECALL_CAPS);
  for (gsize start = 0; start < pcm.n_samples; start += FRAME) {
    GstBuffer *buffer = pcm_to_gst_buffer (&pcm, start, FRAME);

    GST_BUFFER_PTS (buffer) = arrival (
        (Pattern) (NOW_AND_THEN_LATE + __i__ / 4), (gint) (start / FRAME));
    gst_harness_push (harness, buffer);
  }
  gst_harness_push_event (harness, gst_event_new_eos ());
  fail_unless_equals_int (
      fixture_count (fixture, uplink ? "ecall-msd" : "ecall-nack"),
      uplink ? 1 : 5);
  gst_harness_teardown (harness);
}
GST_END_TEST

/* audioresample evens out some of the timestamps, and flags the others. */
GST_START_TEST (test_sinks_decode_bursts_behind_a_resampler)
{
  static PcmBuffer pcm;
  static const Pattern patterns[] = { IN_FIVES, STALLS, SWAYING, IN_THREES };
  const gboolean uplink = __i__ % 2;
  const gsize factor = __i__ / 2 % 2 ? 6 : 2;
  g_autofree gchar *caps =
      g_strdup_printf ("audio/x-raw, format=" GST_AUDIO_NE (
                           S16) ", layout=interleaved, channels=1, rate=%zu",
          factor * ECALL_SAMPLE_RATE);
  GstHarness *harness =
      gst_harness_new_parse (uplink ? "audioresample ! ecallpsapsink"
                                    : "audioresample ! ecallivssink");
  g_autoptr (Fixture) fixture = fixture_watch (harness->element);

  pcm.n_samples = 0;
  pcm_add_silence (&pcm, 20 * (gsize) FRAME);
  if (uplink)
    pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  else
    pcm_add_script (&pcm, "start*5 nack*5");
  pcm_add_silence (&pcm, 2 * (gsize) FRAME);
  gst_harness_set_src_caps_str (harness, caps);
  for (gsize start = 0; start + FRAME <= pcm.n_samples; start += FRAME) {
    gint16 samples[6 * FRAME];

    for (gsize i = 0; i < factor * FRAME; i++)
      samples[i] = pcm.samples[start + i / factor];

    GstBuffer *buffer =
        gst_buffer_new_memdup (samples, factor * FRAME * sizeof samples[0]);

    GST_BUFFER_PTS (buffer) =
        arrival (patterns[__i__ / 4], (gint) (start / FRAME));
    gst_harness_push (harness, buffer);
  }
  gst_harness_push_event (harness, gst_event_new_eos ());
  fail_unless_equals_int (
      fixture_count (fixture, uplink ? "ecall-msd" : "ecall-nack"),
      uplink ? 1 : 5);
  gst_harness_teardown (harness);
}
GST_END_TEST

/* Ten frames are in the line when the eleventh is lost. */
GST_START_TEST (test_line_delays_a_hole)
{
  static PcmBuffer pcm;
  GstHarness *harness = gst_harness_new_parse ("ecallline delay=200");
  GstClockTime expected = 0, gap_time = GST_CLOCK_TIME_NONE;

  pcm_add_silence (&pcm, 30 * (gsize) FRAME);
  gst_harness_set_src_caps_str (harness, GST_ECALL_CAPS);
  for (gsize frame = 0; frame < 30; frame++) {
    if (frame != 10)
      gst_harness_push (
          harness, pcm_to_gst_buffer (&pcm, frame * FRAME, FRAME));
    else if (__i__)
      gst_harness_push_event (
          harness, gst_event_new_gap (frame * FRAME_TIME, FRAME_TIME));
  }
  for (GstBuffer *buffer; (buffer = gst_harness_try_pull (harness)) != NULL;
       gst_buffer_unref (buffer)) {
    expected += expected == 20 * FRAME_TIME ? FRAME_TIME : 0;
    fail_unless_equals_uint64 (GST_BUFFER_PTS (buffer), expected);
    expected += GST_BUFFER_DURATION (buffer);
  }
  for (GstEvent *event; (event = gst_harness_try_pull_event (harness)) != NULL;
       gst_event_unref (event)) {
    if (GST_EVENT_TYPE (event) == GST_EVENT_GAP)
      gst_event_parse_gap (event, &gap_time, NULL);
  }
  fail_unless_equals_uint64 (expected, 30 * FRAME_TIME);
  fail_unless_equals_uint64 (
      gap_time, __i__ ? 20 * FRAME_TIME : GST_CLOCK_TIME_NONE);
  gst_harness_teardown (harness);
}
GST_END_TEST

static GstPadProbeReturn
drop_some (GstPad *pad, GstPadProbeInfo *info, gpointer random)
{
  return ecall_random_chance (random, 0.1) ? GST_PAD_PROBE_DROP
                                           : GST_PAD_PROBE_OK;
}

/* After a hole, the sinks hold back more audio than the sources' look-ahead
 * allows for. */
GST_START_TEST (test_unflagged_holes_do_not_stall_a_loop)
{
  EcallRandom randoms[2] = { { 1 }, { 2 } };
  g_autoptr (Fixture) fixture =
      fixture_new_call ("look-ahead=3", "identity", "look-ahead=3", "identity");

  for (gint i = 0; i < 2; i++)
    gst_pad_add_probe (
        fixture_pad (fixture, i ? "psap-sink" : "ivs-sink", "sink"),
        GST_PAD_PROBE_TYPE_BUFFER, drop_some, &randoms[i], NULL);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
}
GST_END_TEST

static Suite *
timing_suite (void)
{
  Suite *suite = suite_create ("timing");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (
      tcase, test_timestamp_jitter_is_told_from_lost_audio, 0, 6 * N_PATTERNS);
  tcase_add_test (tcase, test_time_counts_once);
  tcase_add_test (tcase, test_held_buffer_counts_once);
  tcase_add_test (tcase, test_flagged_hole_is_reported_soon);
  tcase_add_loop_test (
      tcase, test_sinks_decode_audio_stamped_at_arrival, 0, 16);
  tcase_add_loop_test (
      tcase, test_sinks_decode_bursts_behind_a_resampler, 0, 16);
  tcase_add_loop_test (tcase, test_line_delays_a_hole, 0, 2);
  tcase_add_test (tcase, test_unflagged_holes_do_not_stall_a_loop);
  return suite;
}

GST_CHECK_MAIN (timing)
