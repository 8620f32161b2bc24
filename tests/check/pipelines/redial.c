/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the life cycle of a call on the separate sources: hang-ups, dropped
 * lines, lost clocks, and the next call. */
#include "support/pipeline-fixture.h"
#include "support/sound-probe.h"

#define RECEIVED_MSD "ecall-msd, direction=received"
/* On the fast clock, a busy machine could run the timers out. */
#define NO_IVS_TIMERS "t5=0 t6=0 t7=0 "
#define NO_PSAP_TIMERS "t4=0 t8=0 "

static void
emit (Fixture *fixture, const gchar *element, const gchar *action)
{
  g_signal_emit_by_name (fixture_element (fixture, element), action);
}

static void
emit_on_both (Fixture *fixture, const gchar *action)
{
  emit (fixture, "psap", action);
  emit (fixture, "ivs", action);
}

static gboolean
is_muted (Fixture *fixture, const gchar *element)
{
  gboolean muted;

  g_object_get (fixture_element (fixture, element), "muted", &muted, NULL);
  return muted;
}

/* The call's two lines are the valves named "up" and "down". */
static Fixture *
start_live_call (const gchar *ivs_properties, const gchar *psap_properties)
{
  g_autofree gchar *ivs =
      g_strconcat (LIVE_SOURCE NO_IVS_TIMERS, ivs_properties, NULL);
  g_autofree gchar *psap =
      g_strconcat (LIVE_SOURCE NO_PSAP_TIMERS, psap_properties, NULL);
  Fixture *fixture =
      fixture_new_call (ivs, "valve name=up", psap, "valve name=down");

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  return fixture;
}

static void
set_line_dropped (Fixture *fixture, gboolean dropped)
{
  g_object_set (fixture_element (fixture, "up"), "drop", dropped, NULL);
  g_object_set (fixture_element (fixture, "down"), "drop", dropped, NULL);
}

static void
count_call (GObject *object, GParamSpec *spec, gpointer count)
{
  g_atomic_int_inc ((gint *) count);
}

GST_START_TEST (test_each_call_counts_from_the_first_id)
{
  g_autoptr (Fixture) fixture = start_live_call ("count-messages=true", "");

  for (guint call = 1; call <= 2; call++) {
    fixture_wait_for (fixture, RECEIVED_MSD ", message-id=(uint)1", call);
    emit (fixture, "psap", "request-msd");
    fixture_wait_for (fixture, RECEIVED_MSD ", message-id=(uint)2", call);
    if (__i__)
      emit_on_both (fixture, "end-call");
    emit_on_both (fixture, "begin-call");
  }
}
GST_END_TEST

/* The receiver must not mistake the new call's MSD for a repeat of the last
 * one. */
GST_START_TEST (test_same_msd_in_the_next_call_is_new)
{
  g_autoptr (Fixture) fixture = start_live_call ("mode=blind", "");

  fixture_wait_for (fixture, RECEIVED_MSD, 1);
  emit_on_both (fixture, "begin-call");
  fixture_wait_for (fixture, RECEIVED_MSD, 2);
  fail_unless_equals_int (fixture_count (fixture, "ecall-repeat"), 0);
}
GST_END_TEST

GST_START_TEST (test_silent_between_calls)
{
  static gint n_notified;
  g_autoptr (Fixture) fixture = fixture_new_call (LIVE_SOURCE NO_IVS_TIMERS,
      "identity", LIVE_SOURCE "mode=pull t8=0", "identity");
  SoundProbe *uplink = sound_probe_new (fixture_pad (fixture, "ivs", "src"));

  g_signal_connect (fixture_element (fixture, "ivs"), "notify::muted",
      G_CALLBACK (count_call), &n_notified);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-push, side=ivs", 1);
  fail_unless (is_muted (fixture, "ivs"));
  emit (fixture, "ivs", "end-call");
  emit (fixture, "ivs", "push");
  fixture_wait_for_warning (fixture, "Emit begin-call first");
  /* The PSAP's STARTs go on all this time. */
  sound_probe_wait_for (uplink, SOUND_SILENCE, 300);
  fail_if (is_muted (fixture, "ivs"));
  fail_unless_equals_int (fixture_count (fixture, "ecall-done, side=ivs"), 0);
  fail_unless_equals_int (fixture_count (fixture, "ecall-voice, side=ivs"), 2);
  fail_unless_equals_int (g_atomic_int_get (&n_notified), 2);

  /* The PSAP calls back. */
  fixture_forget (fixture);
  gst_util_set_object_arg (
      G_OBJECT (fixture_element (fixture, "ivs")), "mode", "pull");
  emit (fixture, "ivs", "begin-call");
  fixture_wait_for (fixture, RECEIVED_MSD, 1);
  fail_unless_equals_int (fixture_count (fixture, "ecall-push"), 0);
}
GST_END_TEST

GST_START_TEST (test_end_call_needs_no_streaming)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc name=ivs msd=01 pushes=0 t5=0 %s ! fakesink async=false %s",
      __i__ < 2 ? LIVE_SOURCE : "stall-timeout=0",
      __i__ < 2 ? "" : "appsrc ! ecallivssink");

  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-voice, muted=true", 1);
  if (__i__ == 0)
    gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED);
  else if (__i__ == 1)
    fixture_block_buffers (fixture_pad (fixture, "ivs", "src"));
  g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  emit (fixture, "ivs", "end-call");
  fixture_wait_for (fixture, "ecall-voice, muted=false", 1);
}
GST_END_TEST

/* With no timers, nothing else can give the voice back. */
GST_START_TEST (test_dropped_line_gives_the_voice_back)
{
  static const gchar *const moments[][2] = {
    { "ecall-push, side=ivs", "" },
    { "ecall-msd, side=ivs", "" },
    { "ecall-ack, side=ivs", "hlack=-1" },
  };
  g_autoptr (Fixture) fixture = start_live_call ("", moments[__i__][1]);

  fixture_wait_for (fixture, moments[__i__][0], __i__ == 1 ? 1 : 3);
  set_line_dropped (fixture, TRUE);
  fixture_wait_for (fixture, "ecall-voice, side=ivs, muted=false", 1);
  fixture_wait_for (fixture, "ecall-voice, side=psap, muted=false",
      fixture_count (fixture, "ecall-voice, side=psap, muted=true"));

  fixture_forget (fixture);
  emit (fixture, "psap", "reset");
  fixture_wait_for_buffers (fixture_pad (fixture, "psap", "src"), 2);
  set_line_dropped (fixture, FALSE);
  fixture_wait_for_buffers (
      fixture_pad (fixture, "ivs-sink", "sink"), __i__ == 2 ? 200 : 2);
  emit (fixture, "ivs", "push");
  fixture_wait_for (fixture, "ecall-push, side=ivs", 1);
  fixture_wait_for (fixture, RECEIVED_MSD, 1);
  fail_unless_equals_string (fixture->warnings->str, "");
}
GST_END_TEST

/* The line drops just before the end of a START, which the receiver would
 * report when audio comes again. */
GST_START_TEST (test_feedback_from_before_a_drop_is_forgotten)
{
  static PcmBuffer pcm;
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc msd=01 mode=pull " LIVE_SOURCE NO_IVS_TIMERS
                   "! fakesink async=false "
                   "appsrc name=line format=time caps=\"" GST_ECALL_CAPS
                   "\" ! ecallivssink name=sink");
  const gsize cut = 4 * (gsize) MESSAGE_SAMPLES - ECALL_FRAME_SAMPLES;
  GstFlowReturn flow;

  pcm_add_script (&pcm, "start*4 silence:1000");

  g_autoptr (GstBuffer) before = pcm_to_gst_buffer (&pcm, 0, cut);
  g_autoptr (GstBuffer) after = pcm_to_gst_buffer (&pcm, cut, pcm.n_samples);

  fixture_play (fixture);
  g_signal_emit_by_name (
      fixture_element (fixture, "line"), "push-buffer", before, &flow);
  fixture_wait_for (fixture, "ecall-done, result=sync-lost", 1);
  g_signal_emit_by_name (
      fixture_element (fixture, "line"), "push-buffer", after, &flow);
  g_signal_emit_by_name (
      fixture_element (fixture, "line"), "end-of-stream", &flow);
  fixture_finish (fixture);
  fail_unless_equals_int (fixture_count (fixture, "ecall-start"), 3);
}
GST_END_TEST

GST_START_TEST (test_transfer_goes_on_when_the_line_comes_back)
{
  g_autoptr (Fixture) fixture = start_live_call ("modulation=robust", "");

  fixture_wait_for (fixture, "ecall-msd, side=ivs", 1);
  set_line_dropped (fixture, TRUE);
  fixture_wait_for (fixture, "ecall-done, side=ivs, result=sync-lost", 1);
  set_line_dropped (fixture, FALSE);
  fixture_wait_for (fixture, "ecall-done, result=ok", 2);
}
GST_END_TEST

/* An element that goes through READY starts a new stream. */
static void
restart_element (GstElement *element)
{
  gst_element_set_state (element, GST_STATE_READY);
  gst_element_sync_state_with_parent (element);
}

/* The downlink's EOS ends the source only if begin-call was not emitted before
 * it. */
GST_START_TEST (test_call_back_after_a_downlink_eos)
{
  const gboolean has_begun = __i__;
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc name=ivs msd=01 mode=pull " LIVE_SOURCE "! " AMR
                   " ! queue ! fakesink name=network "
                   "ecallfeedbacksrc name=far call=far is-live=true "
                   "script=silence:500 ! ecallivssink");

  fixture_use_fast_clock (fixture);
  gst_element_set_state (fixture->pipeline, GST_STATE_READY);
  if (has_begun)
    emit (fixture, "ivs", "begin-call");
  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-done, side=ivs, result=eos", 1);
  if (has_begun)
    fixture_wait_for_buffers (fixture_pad (fixture, "network", "sink"), 50);
  else
    fixture_finish (fixture);
  fail_unless_equals_int (fixture->ended, !has_begun);

  fixture_forget (fixture);
  emit (fixture, "ivs", "begin-call");
  fixture_wait_for_buffers (fixture_pad (fixture, "network", "sink"), 10);
  g_object_set (fixture_element (fixture, "far"), "script", "start*100", NULL);
  restart_element (fixture_element (fixture, "far"));
  fixture_wait_for (fixture, "ecall-msd, side=ivs", 1);
}
GST_END_TEST

GST_START_TEST (test_sources_that_have_ended_make_another_call)
{
  g_autoptr (Fixture) fixture =
      fixture_new_call (__i__ ? NO_IVS_TIMERS "is-live=true tables=lab" : "",
          AMR, __i__ ? NO_PSAP_TIMERS "is-live=true tables=lab" : "", AMR);

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  for (gint call = 0; call < 3; call++) {
    fixture_expect_good_call (fixture);
    fixture_forget (fixture);
    emit_on_both (fixture, "begin-call");
  }
}
GST_END_TEST

GST_START_TEST (test_begin_call_cannot_pass_num_buffers)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc name=ivs msd=01 num-buffers=3 ! fakesink");

  fixture_play (fixture);
  fixture_finish (fixture);
  emit (fixture, "ivs", "begin-call");
  fixture_wait_for_warning (fixture, "Ignoring begin-call");
}
GST_END_TEST

GST_START_TEST (test_clear_down_after_a_timeout)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallfeedbacksrc name=psap " LIVE_SOURCE "%s ! ecallivssink",
      __i__ ? "mode=pull t8=1200" : "t4=100");

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-done, result=timeout", 1);
  fixture_forget (fixture);
  g_signal_emit_by_name (fixture_element (fixture, "psap"), "send-hlack", 2);
  fixture_wait_for (fixture, "ecall-hlack, side=ivs, value=(uint)2", 3);
  fixture_wait_for (fixture, "ecall-voice, muted=false", 1);
  gst_element_send_event (fixture->pipeline, gst_event_new_eos ());
  fixture_finish (fixture);
  fail_unless_equals_int (fixture_count (fixture, "ecall-done"), 0);
  fail_unless_equals_string (fixture->warnings->str, "");
}
GST_END_TEST

/* The uplink is dead, so the MSD cannot have arrived. */
GST_START_TEST (test_vehicle_can_tell_a_clear_down_from_a_delivery)
{
  g_autoptr (Fixture) fixture =
      fixture_new_call (LIVE_SOURCE NO_IVS_TIMERS "mode=pull",
          __i__ ? "volume mute=true" : "identity",
          __i__ ? LIVE_SOURCE "mode=pull t8=2400"
                : LIVE_SOURCE "mode=pull t8=0 hlack=2",
          "identity");

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  if (__i__) {
    fixture_wait_for (fixture, "ecall-done, timer=T8", 1);
    fixture_wait_for (fixture, "ecall-msd, side=ivs", 1);
    g_signal_emit_by_name (fixture_element (fixture, "psap"), "send-hlack", 2);
  }
  fixture_wait_for (fixture, "ecall-done, side=ivs", 1);
  fixture_find (fixture,
      __i__ ? "ecall-done, hlack=(uint)2, link-ack=false"
            : "ecall-done, hlack=(uint)2, link-ack=true");
}
GST_END_TEST

/* Most of the only ACK's code word is lost, so it may have been a NACK. */
GST_START_TEST (test_weak_ack_does_not_show_a_delivery)
{
  static PcmBuffer pcm;
  const gboolean is_weak = __i__;
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc msd=01 mode=pull ! fakesink async=false appsrc name=line "
      "format=time caps=\"" GST_ECALL_CAPS "\" ! ecallivssink");
  GstFlowReturn flow;

  pcm.n_samples = 0;
  pcm_add_script (&pcm, "start*4 nack*4 ack hlack:2*5");
  if (is_weak)
    pcm_erase (&pcm, 8 * MESSAGE_SAMPLES + SYNC_FRAME_SAMPLES + 480, 352);

  g_autoptr (GstBuffer) whole = pcm_to_gst_buffer (&pcm, 0, pcm.n_samples);

  fixture_play (fixture);
  g_signal_emit_by_name (
      fixture_element (fixture, "line"), "push-buffer", whole, &flow);
  g_signal_emit_by_name (
      fixture_element (fixture, "line"), "end-of-stream", &flow);
  fixture_finish (fixture);
  fail_unless_equals_int (fixture_count (fixture, "ecall-ack"), 1);
  fixture_find (fixture,
      is_weak ? "ecall-done, hlack=(uint)2, link-ack=false"
              : "ecall-done, hlack=(uint)2, link-ack=true");
}
GST_END_TEST

static void
stop_pipeline (GObject *source, GParamSpec *spec, gpointer pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

GST_START_TEST (test_handler_of_end_call_may_stop_the_pipeline)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc name=ivs msd=01 " LIVE_SOURCE "! fakesink async=false");

  fixture_play (fixture);
  fixture_wait_for_buffers (fixture_pad (fixture, "ivs", "src"), 2);
  gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED);
  g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  g_signal_connect (fixture_element (fixture, "ivs"), "notify::muted",
      G_CALLBACK (stop_pipeline), fixture->pipeline);
  emit (fixture, "ivs", "end-call");
  fail_unless_equals_int (GST_STATE (fixture->pipeline), GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (test_call_outlives_a_lost_clock)
{
  g_autoptr (Fixture) fixture = fixture_new_call (LIVE_SOURCE NO_IVS_TIMERS,
      "identity", LIVE_SOURCE NO_PSAP_TIMERS, "identity");

  fixture_use_audio_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-push, side=ivs", 1);
  fixture_stop_audio_clock (fixture);
  fixture_sleep (1000);
  gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-done, result=ok", 2);
}
GST_END_TEST

static Suite *
redial_suite (void)
{
  Suite *suite = suite_create ("redial");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_each_call_counts_from_the_first_id, 0, 2);
  tcase_add_test (tcase, test_same_msd_in_the_next_call_is_new);
  tcase_add_test (tcase, test_silent_between_calls);
  tcase_add_loop_test (tcase, test_end_call_needs_no_streaming, 0, 3);
  tcase_add_loop_test (tcase, test_dropped_line_gives_the_voice_back, 0, 3);
  tcase_add_test (tcase, test_feedback_from_before_a_drop_is_forgotten);
  tcase_add_test (tcase, test_transfer_goes_on_when_the_line_comes_back);
  tcase_add_loop_test (tcase, test_call_back_after_a_downlink_eos, 0, 2);
  tcase_add_loop_test (
      tcase, test_sources_that_have_ended_make_another_call, 0, 2);
  tcase_add_test (tcase, test_begin_call_cannot_pass_num_buffers);
  tcase_add_loop_test (tcase, test_clear_down_after_a_timeout, 0, 2);
  tcase_add_loop_test (
      tcase, test_vehicle_can_tell_a_clear_down_from_a_delivery, 0, 2);
  tcase_add_loop_test (tcase, test_weak_ack_does_not_show_a_delivery, 0, 2);
  tcase_add_test (tcase, test_handler_of_end_call_may_stop_the_pipeline);
  tcase_add_test (tcase, test_call_outlives_a_lost_clock);
  return suite;
}

GST_CHECK_MAIN (redial)
