/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests ecallvoicegate. */
#include "support/pipeline-fixture.h"

#include "gstecallmuteschedule.h"

#define SPEECH "audiotestsrc wave=square samplesperbuffer=160 "
#define GATE "! " GST_ECALL_CAPS " ! ecallvoicegate name=gate "

static PcmBuffer pcm;

/* Checks that the square wave is silent from @from_ms to @to_ms, and nowhere
 * else. If both are 0, it must never be silent. */
static void
expect_silence (gsize from_ms, gsize to_ms)
{
  fail_unless (pcm.n_samples > to_ms * ECALL_SAMPLES_PER_MS);
  for (gsize i = 0; i < pcm.n_samples; i++) {
    const gsize ms = i / ECALL_SAMPLES_PER_MS;

    if ((pcm.samples[i] == 0) != (ms >= from_ms && ms < to_ms))
      fail ("wrong at %zu ms", ms);
  }
}

static gsize
voice_change_ms (Fixture *fixture, const gchar *side, const gchar *muted)
{
  g_autofree gchar *pattern =
      g_strdup_printf ("ecall-voice, side=%s, muted=%s", side, muted);
  guint64 time = 0;

  fail_unless_equals_int (fixture_count (fixture, pattern), 1);
  gst_structure_get_uint64 (
      fixture_find (fixture, pattern), "stream-time", &time);
  return time / GST_MSECOND;
}

GST_START_TEST (test_any_format_passes_and_mutes)
{
  static const gchar *const formats[] = { "U8, layout=interleaved",
    "S24LE, layout=interleaved", "F32LE, layout=non-interleaved" };
  g_autofree gchar *caps = g_strconcat (
      "audio/x-raw, rate=48000, channels=2, format=", formats[__i__], NULL);
  g_autoptr (GstCaps) parsed = gst_caps_from_string (caps);
  GstHarness *harness =
      gst_harness_new_parse ("ecallvoicegate ecallivssrc name=ivs is-live=true "
                             "msd=01 mode=pull ! fakesink async=false");

  /* A source that already waits on the test clock would never wake. */
  gst_element_set_state (harness->element, GST_STATE_READY);
  gst_harness_use_systemclock (harness);
  gst_harness_play (harness);

  g_autoptr (GstElement) source =
      gst_bin_get_by_name (GST_BIN (harness->element), "ivs");
  g_autoptr (Fixture) fixture = fixture_watch (harness->element);
  GstAudioInfo info;

  gst_audio_info_from_caps (&info, parsed);
  gst_harness_set_src_caps_str (harness, caps);
  for (guint step = 0; step < 3; step++) {
    GstBuffer *speech =
        gst_harness_create_buffer (harness, 48 * (gsize) info.bpf);
    guint8 expected[48 * 8];

    if (step > 0) {
      g_signal_emit_by_name (source, step == 1 ? "push" : "reset");
      fixture_wait_for (fixture, "ecall-voice", step);
    }
    gst_buffer_memset (speech, 0, 0x33, 48 * (gsize) info.bpf);
    if (info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED)
      gst_buffer_add_audio_meta (speech, &info, 48, NULL);
    memset (expected,
        step != 1        ? 0x33
            : __i__ == 0 ? 0x80
                         : 0,
        sizeof expected);
    speech = gst_harness_push_and_pull (harness, speech);
    fail_unless (
        gst_buffer_memcmp (speech, 0, expected, 48 * (gsize) info.bpf) == 0,
        "step %u", step);
    gst_buffer_unref (speech);
  }
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (test_mutes_for_the_call)
{
  const gchar *side = __i__ ? "psap" : "ivs";
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc msd=01 mode=pull ! ecallpsapsink ecallfeedbacksrc mode=pull "
      "! ecallivssink " SPEECH "num-buffers=500 " GATE "side=%s ! fakesink",
      side);

  fixture_record (fixture_pad (fixture, "gate", "src"), &pcm);
  fixture_play (fixture);
  fixture_finish (fixture);
  expect_silence (voice_change_ms (fixture, side, "true"),
      voice_change_ms (fixture, side, "false"));
  fail_unless_equals_int (
      voice_change_ms (fixture, side, "true"), __i__ ? 0 : 260);
}
GST_END_TEST

static gsize
time_ms (Fixture *fixture, const gchar *side, const gchar *field)
{
  g_autofree gchar *pattern =
      g_strdup_printf ("ecall-done, side=%s, result=ok", side);
  guint64 time = 0;

  fail_unless (
      gst_structure_get_uint64 (fixture_find (fixture, pattern), field, &time));
  return time / GST_MSECOND;
}

/* Returns the total length of the 20 ms frames in which the modem can be
 * heard. */
static gsize
audible_ms (const PcmBuffer *received)
{
  gsize n_frames = 0;

  for (gsize start = 0; start + ECALL_FRAME_SAMPLES <= received->n_samples;
       start += ECALL_FRAME_SAMPLES) {
    gboolean audible = FALSE;

    for (gsize i = start; i < start + ECALL_FRAME_SAMPLES; i++)
      audible |= ABS (received->samples[i]) > 300;
    n_frames += (gsize) audible;
  }
  return n_frames * 20;
}

GST_START_TEST (test_listeners_hear_little_of_the_far_modem)
{
  static const gchar *const sides[] = { "ivs", "psap" };
  static PcmBuffer received[2];
  const gchar *mode = __i__ % 2 ? "pull" : "push";
  const guint band_mode = __i__ / 4 % 2 ? 0 : 7;
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc msd=" EXAMPLE_MSD
      " mode=%s ! ecallradio band-mode=%u ! tee name=up ! ecallpsapsink "
      "ecallfeedbacksrc mode=%s acks=%d hlacks=%d ! ecallradio band-mode=%u ! "
      "tee name=down ! ecallivssink "
      "up. ! queue ! ecallvoicegate name=psap side=psap ! fakesink async=false "
      "down. ! queue ! ecallvoicegate name=ivs ! fakesink async=false",
      mode, band_mode, mode, __i__ / 2 % 2 * 5, __i__ < 8 ? 5 : 9, band_mode);

  for (int i = 0; i < 2; i++)
    fixture_record (fixture_pad (fixture, sides[i], "src"), &received[i]);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
  for (int i = 0; i < 2; i++) {
    const gsize off = voice_change_ms (fixture, sides[i], "true"),
                on = voice_change_ms (fixture, sides[i], "false");

    fail_unless (audible_ms (&received[i]) <= 450, "%s: %zu ms", sides[i],
        audible_ms (&received[i]));
    fail_unless_equals_int (time_ms (fixture, sides[i], "muted-time"),
        time_ms (fixture, sides[i], "stream-time") - off);
    fail_unless (on <= time_ms (fixture, "psap", "stream-time") + 300,
        "%s: %zu ms", sides[i], on);
  }
}
GST_END_TEST

GST_START_TEST (test_voice_is_back_sooner_without_acks)
{
  g_autoptr (Fixture) fixture = fixture_new_call ("", AMR, "acks=0", AMR);

  fixture_play (fixture);
  fixture_expect_good_call (fixture);
  fail_unless_equals_int (time_ms (fixture, "psap", "stream-time"), 5700);
  fail_unless_equals_int (time_ms (fixture, "psap", "muted-time"), 4800);
  fail_unless_equals_int (time_ms (fixture, "ivs", "muted-time"), 4600);
}
GST_END_TEST

/* The gate waits for the far modem to stop only after a successful transfer. */
GST_START_TEST (test_far_modem_and_the_end_of_a_transfer)
{
  static const struct {
    const gchar *modem, *script;
    gsize on_ms, muted_ms;
  } cases[] = {
    { "t7=1000", "start*3 nack*12", 2300, 2040 },
    { "t7=1000 stop-when-done=false", "start*3 nack*12", 2300, 2040 },
    { "", "start*4 hlack:0*5 silence:3000", 3760, 2240 },
  };
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc msd=01 mode=pull %s ! fakesink async=false "
      "ecallfeedbacksrc call=far script=\"%s\" ! ecallivssink " SPEECH
      "num-buffers=350 " GATE "! fakesink async=false",
      cases[__i__].modem, cases[__i__].script);
  guint64 muted_time = 0;

  fixture_record (fixture_pad (fixture, "gate", "src"), &pcm);
  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_equals_int (
      voice_change_ms (fixture, "ivs", "false"), cases[__i__].on_ms);
  expect_silence (260, cases[__i__].on_ms);
  gst_structure_get_uint64 (fixture_find (fixture, "ecall-done, side=ivs"),
      "muted-time", &muted_time);
  fail_unless_equals_int (muted_time / GST_MSECOND, cases[__i__].muted_ms);
}
GST_END_TEST

/* After the timeout the voice is on although the far modem goes on sending.
 * That holds only until it has been quiet. Its last message is too short for a
 * new transfer, so it alone can shut the gate. */
GST_START_TEST (test_far_modem_mutes_again_after_a_timeout)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc msd=01 mode=pull t7=1000 stop-when-done=false "
      "num-buffers=450 ! fakesink async=false ecallfeedbacksrc call=far "
      "script=\"start*3 nack*6 silence:3000 nack silence:3000\" ! "
      "ecallivssink " SPEECH "num-buffers=450 " GATE "! fakesink async=false");

  fixture_record (fixture_pad (fixture, "gate", "src"), &pcm);
  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_equals_int (fixture_count (fixture, "ecall-done, timer=T7"), 1);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-voice, side=ivs, muted=true"), 2);
  fail_unless (pcm.samples[3000 * (gsize) ECALL_SAMPLES_PER_MS] != 0);
  fail_unless (pcm.samples[6950 * (gsize) ECALL_SAMPLES_PER_MS] == 0);
  fail_unless (pcm.samples[8900 * (gsize) ECALL_SAMPLES_PER_MS] != 0);
}
GST_END_TEST

/* The audio stops like this when a network sends no packets during silence. */
GST_START_TEST (test_live_source_unmutes_when_the_audio_stops)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc msd=01 mode=pull is-live=true ! fakesink async=false "
      "appsrc name=line format=time caps=\"" GST_ECALL_CAPS "\" ! ecallivssink "
      "appsrc ! ecallvoicegate ! fakesink async=false");
  GstFlowReturn flow;

  pcm.n_samples = 0;
  pcm_add_script (&pcm, "start");

  g_autoptr (GstBuffer) message = pcm_to_gst_buffer (&pcm, 0, pcm.n_samples);

  fixture_play (fixture);
  g_signal_emit_by_name (
      fixture_element (fixture, "line"), "push-buffer", message, &flow);
  fixture_wait_for (fixture, "ecall-voice, muted=true", 1);
  fixture_wait_for (fixture, "ecall-voice, muted=false", 1);
}
GST_END_TEST

GST_START_TEST (test_every_way_out_unmutes)
{
  static const struct {
    const gchar *modem;
    gsize muted_ms;
  } cases[] = {
    { "t5=500 ! fakesink", 2500 },
    { "num-buffers=30 ! fakesink", 600 },
    { "! identity error-after=40 ! fakesink", 800 },
    { "call=other ! fakesink", 0 },
  };
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc msd=01 %s " SPEECH "num-buffers=200 " GATE
                   "! appsink name=sink sync=false",
          cases[__i__].modem);
  GstSample *sample;

  fixture_record (fixture_pad (fixture, "gate", "src"), &pcm);
  fixture_play (fixture);
  do {
    g_signal_emit_by_name (
        fixture_element (fixture, "sink"), "pull-sample", &sample);
    if (sample != NULL)
      gst_sample_unref (sample);
  } while (sample != NULL);
  expect_silence (0, cases[__i__].muted_ms);
}
GST_END_TEST

GST_START_TEST (test_pad_offset_moves_the_muting)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc name=ivs msd=01 t5=500 ! fakesink " SPEECH
                   "num-buffers=200 " GATE "! fakesink");

  gst_pad_set_offset (fixture_pad (fixture, "ivs", "src"), GST_SECOND);
  fixture_record (fixture_pad (fixture, "gate", "src"), &pcm);
  fixture_play (fixture);
  fixture_finish (fixture);
  expect_silence (1000, 3500);
}
GST_END_TEST

/* A source that runs far ahead of its gate makes more changes than its schedule
 * has room for. Only the oldest may be forgotten. */
GST_START_TEST (test_full_schedule_keeps_the_recent_changes)
{
  enum {
    N_CHANGES = 200,
    N_RECENT = 60
  };
  GstEcallMuteSchedule schedule = GST_ECALL_MUTE_SCHEDULE_EMPTY;
  GstClockTime next;

  for (guint time_s = 1; time_s <= N_CHANGES; time_s++)
    gst_ecall_mute_schedule_set_muted (
        &schedule, time_s % 2 == 1, time_s * GST_SECOND);
  for (guint time_s = N_CHANGES - N_RECENT; time_s < N_CHANGES; time_s++) {
    fail_unless_equals_int (gst_ecall_mute_schedule_is_muted (
                                &schedule, time_s * GST_SECOND, &next),
        time_s % 2 == 1);
    fail_unless_equals_uint64 (next, (time_s + 1) * GST_SECOND);
  }
}
GST_END_TEST

GST_START_TEST (test_follows_a_sink_alone)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallfeedbacksrc call=far script=\"start*4 silence:2000\" ! "
      "tee name=t ! ecallivssink "
      "t. ! ecallvoicegate name=gate ! fakesink async=false");

  fixture_record (fixture_pad (fixture, "gate", "src"), &pcm);
  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_equals_int (voice_change_ms (fixture, "ivs", "true"), 180);
  fail_unless (voice_change_ms (fixture, "ivs", "false") < 3000);
  fail_unless (
      pcm.samples[1000] != 0 && pcm.samples[MESSAGE_SAMPLES + 1000] == 0);
}
GST_END_TEST

static Suite *
voicegate_suite (void)
{
  Suite *suite = suite_create ("voicegate");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_any_format_passes_and_mutes, 0, 3);
  tcase_add_loop_test (tcase, test_mutes_for_the_call, 0, 2);
  tcase_add_loop_test (
      tcase, test_listeners_hear_little_of_the_far_modem, 0, 10);
  tcase_add_test (tcase, test_voice_is_back_sooner_without_acks);
  tcase_add_loop_test (tcase, test_far_modem_and_the_end_of_a_transfer, 0, 3);
  tcase_add_test (tcase, test_far_modem_mutes_again_after_a_timeout);
  tcase_add_test (tcase, test_live_source_unmutes_when_the_audio_stops);
  tcase_add_loop_test (tcase, test_every_way_out_unmutes, 0, 4);
  tcase_add_test (tcase, test_follows_a_sink_alone);
  tcase_add_test (tcase, test_pad_offset_moves_the_muting);
  tcase_add_test (tcase, test_full_schedule_keeps_the_recent_changes);
  return suite;
}

GST_CHECK_MAIN (voicegate)
