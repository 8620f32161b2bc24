/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests whole calls through pipelines with real codecs. */
#include <gst/base/gstbasesink.h>

#include "support/pipeline-fixture.h"

static const gchar lossy_rtp[] =
    "amrnbenc ! rtpamrpay ! rtpamrdepay ! identity drop-probability=0.05 ! "
    "amrnbdec";
static const gchar bad_line[] =
    "ecallradio band-mode=MR59 frame-loss=0.1 ! ecallline delay=500 drift=-300 "
    "invert=true noise=-30 slip=160 slip-interval=2000";

static const gchar *const channels[] = {
  "amrnbenc band-mode=0 ! amrnbdec",
  "amrnbenc band-mode=1 ! amrnbdec",
  "amrnbenc band-mode=2 ! amrnbdec",
  "amrnbenc band-mode=3 ! amrnbdec",
  "amrnbenc band-mode=4 ! amrnbdec",
  "amrnbenc band-mode=5 ! amrnbdec",
  "amrnbenc band-mode=6 ! amrnbdec",
  AMR,
  "gsmenc ! gsmdec",
  "alawenc ! alawdec",
  "audioresample ! voamrwbenc band-mode=2 ! amrwbdec ! audioresample",
  "queue ! amrnbenc ! queue ! amrnbdec ! queue",
  lossy_rtp,
  bad_line,
};

GST_START_TEST (test_call)
{
  const gchar *mode = __i__ % 2 ? "mode=pull" : "";
  g_autoptr (Fixture) fixture =
      fixture_new_call (mode, channels[__i__ / 2], mode, channels[__i__ / 2]);

  fixture_play (fixture);
  fixture_expect_good_call (fixture);
  fixture_find (fixture,
      "ecall-msd, vin=ECALLEXAMPLE02020, latitude=52.22123, longitude=5.2387, "
      "heading=(uint)90, timestamp=\"2020-01-25T22:45:31Z\"");
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-push, direction=sent") > 0,
      __i__ % 2 == 0);
}
GST_END_TEST

static gint
compare_text (gconstpointer a, gconstpointer b)
{
  return strcmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

/* Returns the hashes of the audio and all bus messages. The messages are
 * sorted, because threads may post them in any order. */
static gchar *
fingerprint (const gchar *channel)
{
  static PcmBuffer uplink, downlink;
  g_autoptr (Fixture) fixture = fixture_new_call ("", channel, "", channel);
  g_autoptr (GPtrArray) lines = g_ptr_array_new_with_free_func (g_free);

  fixture_record (fixture_pad (fixture, "psap-sink", "sink"), &uplink);
  fixture_record (fixture_pad (fixture, "ivs-sink", "sink"), &downlink);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
  g_ptr_array_add (lines,
      g_strdup_printf ("%u %u", pcm_hash (&uplink), pcm_hash (&downlink)));
  for (guint i = 0; i < fixture->messages->len; i++)
    g_ptr_array_add (
        lines, gst_structure_to_string (fixture->messages->pdata[i]));
  g_ptr_array_sort (lines, compare_text);
  g_ptr_array_add (lines, NULL);
  return g_strjoinv ("\n", (gchar **) lines->pdata);
}

GST_START_TEST (test_runs_repeat_exactly)
{
  g_autofree gchar *original = fingerprint (AMR);

  for (gint i = 0; i < 4; i++) {
    g_autofree gchar *again =
        fingerprint (i % 2 ? AMR
                           : "queue ! amrnbenc ! queue ! identity "
                             "sleep-time=300 ! amrnbdec ! queue");

    fail_unless_equals_string (again, original);
  }
}
GST_END_TEST

/* Gives the symbols of fast mode random signs. */
static GstPadProbeReturn
spoil_fast_mode (GstPad *pad, GstPadProbeInfo *info, gpointer random)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  gint16 samples[ECALL_FRAME_SAMPLES];
  guint n_sounding = 0;

  gst_buffer_extract (buffer, 0, samples, sizeof samples);
  for (gint i = 0; i < ECALL_FRAME_SAMPLES; i++)
    n_sounding += samples[i] != 0;
  /* Only a frame of fast data has exactly 130 samples that are not zero: ten
   * pulses of 13 samples. */
  for (gint i = 0, sign = 1; n_sounding == 130 && i < ECALL_FRAME_SAMPLES;
       i++) {
    sign = i % 16 == 0 && ecall_random_chance (random, 0.5) ? -sign : sign;
    samples[i] = (gint16) (samples[i] * sign);
  }
  gst_buffer_fill (buffer, 0, samples, sizeof samples);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (test_restarts_in_robust_mode)
{
  EcallRandom random = { 1 };
  g_autoptr (Fixture) fixture = fixture_new_call ("", AMR, "", AMR);

  gst_pad_add_probe (fixture_pad (fixture, "ivs", "src"),
      GST_PAD_PROBE_TYPE_BUFFER, spoil_fast_mode, &random, NULL);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
  fixture_find (fixture, "ecall-sync-lost, reason=exhausted, modulation=fast");
  fixture_find (fixture, "ecall-msd, direction=received, modulation=robust");
}
GST_END_TEST

GST_START_TEST (test_dead_link_times_out)
{
  static const gchar *const timers[][2] = { { "T5", "T4" }, { "T5", "T8" },
    { "T7", "T8" } };
  const gchar *mode = __i__ == 2 ? "mode=pull" : "", *dead = "volume mute=true";
  g_autoptr (Fixture) fixture = fixture_new_call (mode,
      __i__ == 1 ? "identity" : dead, mode, __i__ == 1 ? dead : "identity");

  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless (fixture->error == NULL);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-done, result=timeout"), 2);
  fail_unless_equals_string (
      gst_structure_get_string (
          fixture_find (fixture, "ecall-done, side=ivs"), "timer"),
      timers[__i__][0]);
  fail_unless_equals_string (
      gst_structure_get_string (
          fixture_find (fixture, "ecall-done, side=psap"), "timer"),
      timers[__i__][1]);
}
GST_END_TEST

GST_START_TEST (test_stall_is_an_error)
{
  g_autoptr (Fixture) fixture = fixture_new_call ("stall-timeout=200",
      "queue min-threshold-time=600000000", "stall-timeout=200", "identity");

  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_contains (GST_STR_NULL (fixture->error), "raise look-ahead");
}
GST_END_TEST

/* Answers an MSD from the streaming thread, as an application would. */
static void
answer_msd (GstBus *bus, GstMessage *message, gpointer user_data)
{
  Fixture *fixture = user_data;

  if (GST_MESSAGE_SRC (message) !=
          GST_OBJECT (fixture_element (fixture, "psap-sink")) ||
      !gst_message_has_name (message, "ecall-msd"))
    return;

  const gboolean first =
      gst_structure_has_field (gst_message_get_structure (message), "vin");

  g_signal_emit_by_name (
      fixture_element (fixture, "psap"), "send-hlack", first ? 0u : 2u);
  if (first) {
    g_object_set (fixture_element (fixture, "ivs"), "msd", "FF", NULL);
    g_signal_emit_by_name (fixture_element (fixture, "psap"), "request-msd");
  }
}

GST_START_TEST (test_second_msd_on_request)
{
  g_autoptr (Fixture) fixture = fixture_new_call (
      "stop-when-done=false", AMR, "stop-when-done=false hlack=-1", AMR);

  gst_bus_enable_sync_message_emission (fixture->bus);
  g_signal_connect (
      fixture->bus, "sync-message::element", G_CALLBACK (answer_msd), fixture);
  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-done, result=ok", 4);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-msd, direction=received"), 2);
  fail_unless (g_str_has_prefix (
      gst_structure_get_string (
          fixture_find (fixture, "ecall-msd, direction=received"), "msd"),
      "FF00"));
  fixture_find (fixture, "ecall-hlack, direction=received, value=(uint)2");

  /* The vehicle begins a third transfer. */
  g_signal_emit_by_name (fixture_element (fixture, "ivs"), "push");
  fixture_wait_for (fixture, "ecall-done, result=ok", 6);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-voice, muted=false, side=ivs"), 3);
  fail_unless_equals_string (fixture->warnings->str, "");
}
GST_END_TEST

static GstPadProbeReturn
lose_the_downlink (GstPad *pad, GstPadProbeInfo *info, gpointer seconds)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);

  if (GST_BUFFER_PTS (buffer) >= 2 * GST_SECOND &&
      GST_BUFFER_PTS (buffer) < (2 + GPOINTER_TO_UINT (seconds)) * GST_SECOND)
    gst_buffer_memset (buffer, 0, 0, gst_buffer_get_size (buffer));
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (test_ivs_stays_after_lost_sync)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc name=ivs msd=01 mode=pull ! "
                   "fakesink ecallfeedbacksrc name=psap "
                   "script=\"start*4 nack*11 start*%s nack "
                   "hlack:0*2 silence:30000\" ! ecallivssink",
          __i__ ? "1" : "4");
  static PcmBuffer uplink;

  gst_pad_add_probe (fixture_pad (fixture, "psap", "src"),
      GST_PAD_PROBE_TYPE_BUFFER, lose_the_downlink,
      GUINT_TO_POINTER (__i__ ? 20 : 4), NULL);
  fixture_record (fixture_pad (fixture, "ivs", "src"), &uplink);
  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-done, side=ivs, result=sync-lost"), 1);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-done, side=ivs"), __i__ ? 1 : 2);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-done, side=ivs, result=ok"), !__i__);
  fail_unless_equals_int (uplink.n_samples / ECALL_SAMPLE_RATE, __i__ ? 21 : 8);
}
GST_END_TEST

static void
ask_again_at_once (GstBus *bus, GstMessage *message, gpointer fixture)
{
  static gboolean asked;
  GstElement *psap = fixture_element (fixture, "psap");

  if (gst_message_has_name (message, "ecall-msd") &&
      GST_MESSAGE_SRC (message) ==
          GST_OBJECT (fixture_element (fixture, "psap-sink")) &&
      !asked) {
    asked = TRUE;
    g_signal_emit_by_name (psap, "reset");
    g_signal_emit_by_name (psap, "request-msd");
  }
}

GST_START_TEST (test_same_msd_is_posted_when_asked_for)
{
  g_autoptr (Fixture) fixture = fixture_new_call ("", AMR, "", AMR);

  gst_bus_enable_sync_message_emission (fixture->bus);
  g_signal_connect (fixture->bus, "sync-message::element",
      G_CALLBACK (ask_again_at_once), fixture);
  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_equals_int (fixture_count (fixture, "ecall-repeat"), 1);
  fail_unless_equals_int (
      fixture_count (fixture,
          "ecall-msd, side=psap, direction=received, vin=ECALLEXAMPLE02020"),
      2);
  fail_unless_equals_int (fixture_count (fixture, "ecall-done, result=ok"), 2);

  /* A source also posts the repeated MSD when the application forwards the
   * sink's message from the bus. */
  g_autoptr (Fixture) alone = fixture_new (
      "ecallfeedbacksrc name=psap mode=pull is-live=true ! fakesink");

  fixture_play (alone);
  gst_element_send_event (fixture_element (alone, "psap"),
      gst_event_new_custom (GST_EVENT_CUSTOM_UPSTREAM,
          gst_structure_copy (fixture_find (fixture, "ecall-repeat"))));
  fixture_wait_for (
      alone, "ecall-msd, direction=received, vin=ECALLEXAMPLE02020", 1);
  fixture_wait_for (alone, "ecall-ack", 1);
}
GST_END_TEST

GST_START_TEST (test_counts_are_properties)
{
  g_autoptr (Fixture) fixture =
      fixture_new_call ("pushes=2 count-messages=true stop-when-done=false",
          AMR, "acks=0 hlacks=3 stop-when-done=false", AMR);

  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-done, result=ok", 2);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-push, direction=sent"), 2);
  fail_unless_equals_int (fixture_count (fixture, "ecall-ack"), 0);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-hlack, direction=sent"), 3);
  g_signal_emit_by_name (fixture_element (fixture, "psap"), "request-msd");
  fixture_wait_for (
      fixture, "ecall-msd, direction=received, message-id=(uint)2", 1);
}
GST_END_TEST

static void
forward_to (GstBus *bus, GstMessage *message, gpointer source)
{
  if (GST_IS_BASE_SINK (GST_MESSAGE_SRC (message)))
    gst_element_send_event (source,
        gst_event_new_custom (GST_EVENT_CUSTOM_UPSTREAM,
            gst_structure_copy (gst_message_get_structure (message))));
}

/* The sources are live, and each is in a different pipeline from its side's
 * sink. */
GST_START_TEST (test_pair_joined_through_the_bus)
{
  g_autoptr (Fixture) up = fixture_new (
      "ecallivssrc name=ivs is-live=true msd=01 ! " AMR " ! ecallpsapsink");
  g_autoptr (Fixture) down = fixture_new (
      "ecallfeedbacksrc name=psap is-live=true ! " AMR " ! ecallivssink");

  gst_bus_enable_sync_message_emission (up->bus);
  gst_bus_enable_sync_message_emission (down->bus);
  g_signal_connect (up->bus, "sync-message::element", G_CALLBACK (forward_to),
      fixture_element (down, "psap"));
  g_signal_connect (down->bus, "sync-message::element", G_CALLBACK (forward_to),
      fixture_element (up, "ivs"));
  fixture_play (down);
  fixture_play (up);
  fixture_finish (up);
  fixture_finish (down);
  fail_unless_equals_int (
      fixture_count (up, "ecall-msd, direction=received"), 1);
  fail_unless_equals_int (fixture_count (up, "ecall-done, result=ok") +
          fixture_count (down, "ecall-done, result=ok"),
      2);
  g_signal_handlers_disconnect_by_func (
      up->bus, forward_to, fixture_element (down, "psap"));
  g_signal_handlers_disconnect_by_func (
      down->bus, forward_to, fixture_element (up, "ivs"));
}
GST_END_TEST

static Suite *
calls_suite (void)
{
  Suite *suite = suite_create ("calls");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_call, 0, 2 * N_CASES (channels));
  tcase_add_test (tcase, test_runs_repeat_exactly);
  tcase_add_test (tcase, test_restarts_in_robust_mode);
  tcase_add_loop_test (tcase, test_dead_link_times_out, 0, 3);
  tcase_add_test (tcase, test_stall_is_an_error);
  tcase_add_test (tcase, test_second_msd_on_request);
  tcase_add_test (tcase, test_pair_joined_through_the_bus);
  tcase_add_loop_test (tcase, test_ivs_stays_after_lost_sync, 0, 2);
  tcase_add_test (tcase, test_same_msd_is_posted_when_asked_for);
  tcase_add_test (tcase, test_counts_are_properties);
  return suite;
}

GST_CHECK_MAIN (calls)
