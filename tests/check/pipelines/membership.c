/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests sources, sinks and gates that are added, removed, paused and moved
 * while the others play. */
#include "support/pipeline-fixture.h"

#define LIVE "is-live=true tables=lab "
#define IVS "ecallivssrc name=ivs msd=01 " LIVE
#define NOWHERE " ! fakesink async=false "
#define FAR_SCRIPT "ecallfeedbacksrc call=far " LIVE "script="
#define SPEECH \
  "audiotestsrc is-live=true wave=square samplesperbuffer=160 " \
  "! " GST_ECALL_CAPS " ! ecallvoicegate name=gate "

static void
add_and_start (Fixture *fixture, GstElement *bin)
{
  gst_bin_add (GST_BIN (fixture->pipeline), bin);
  gst_element_sync_state_with_parent (bin);
}

static void
play_fast (Fixture *fixture)
{
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  gst_element_get_state (fixture->pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
}

/* The source is stopped between calls, while its sink receives a whole
 * exchange. */
GST_START_TEST (test_stopped_source_replays_nothing)
{
  g_autoptr (Fixture) fixture = fixture_new (IVS
      "t5=0" NOWHERE
      "ecallfeedbacksrc call=far script=\"start*5 nack*3 ack*5 hlack:0*5\" "
      "stop-when-done=%s num-buffers=9000 is-live=%s ! ecallivssink",
      __i__ < 2 ? "false" : "true", __i__ < 2 ? "true" : "false");
  GstElement *ivs = fixture_element (fixture, "ivs");

  gst_element_set_state (ivs, __i__ % 2 ? GST_STATE_PAUSED : GST_STATE_READY);
  gst_element_set_locked_state (ivs, TRUE);
  play_fast (fixture);
  fixture_wait_for (fixture, "ecall-hlack, direction=received", 5);
  /* A far source that is not live has played to its end after this wait. */
  g_usleep (200 * G_TIME_SPAN_MILLISECOND);
  gst_element_set_locked_state (ivs, FALSE);
  gst_element_set_base_time (
      ivs, gst_element_get_base_time (fixture->pipeline));
  gst_element_sync_state_with_parent (ivs);
  fixture_wait_for (fixture, "ecall-push", 5);
  fail_unless_equals_int (fixture_count (fixture, "ecall-done, side=ivs"), 0);
}
GST_END_TEST

GST_START_TEST (test_paused_source_obeys_no_old_start)
{
  g_autoptr (Fixture) fixture = fixture_new (
      IVS "mode=pull" NOWHERE FAR_SCRIPT
          "\"silence:3000 start*3 silence:600000\" ! ecallivssink");
  GstElement *ivs = fixture_element (fixture, "ivs");

  play_fast (fixture);
  gst_element_set_state (ivs, GST_STATE_PAUSED);
  fixture_wait_for (fixture, "ecall-sync-lost", 1);
  g_signal_emit_by_name (ivs, "push");
  gst_element_set_state (ivs, GST_STATE_PLAYING);
  fixture_wait_for (fixture, "ecall-push", 1);
  fail_unless_equals_string (fixture->warnings->str, "");
}
GST_END_TEST

GST_START_TEST (test_command_outlasts_any_change_of_the_sink)
{
  g_autoptr (Fixture) fixture = fixture_new (IVS "mode=pull" NOWHERE);
  g_autoptr (GstElement) downlink =
      bin_new ("audiotestsrc is-live=true wave=silence ! ecallivssink");

  gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED);
  g_signal_emit_by_name (fixture_element (fixture, "ivs"), "push");
  add_and_start (fixture, downlink);
  gst_element_set_state (downlink, GST_STATE_NULL);
  gst_element_sync_state_with_parent (downlink);
  play_fast (fixture);
  fixture_wait_for (fixture, "ecall-push", 1);
}
GST_END_TEST

GST_START_TEST (test_refused_command_posts_a_warning)
{
  enum {
    AFTER_THE_END,
    BEFORE_A_STOP,
    BEHIND_THE_LAST_ACKS,
    WITH_NO_MSD
  };
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallfeedbacksrc name=psap " LIVE NOWHERE);
  GstElement *psap = fixture_element (fixture, "psap");

  fixture_use_fast_clock (fixture);
  gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED);
  if (__i__ == BEHIND_THE_LAST_ACKS)
    gst_element_send_event (psap,
        gst_event_new_custom (
            GST_EVENT_CUSTOM_UPSTREAM, gst_structure_new_empty ("ecall-msd")));
  if (__i__ != AFTER_THE_END)
    g_signal_emit_by_name (
        psap, __i__ == WITH_NO_MSD ? "send-hlack" : "request-msd", 0u);
  gst_element_set_state (fixture->pipeline,
      __i__ == BEFORE_A_STOP ? GST_STATE_READY : GST_STATE_PLAYING);
  if (__i__ != BEFORE_A_STOP)
    fixture_finish (fixture);
  if (__i__ == AFTER_THE_END)
    g_signal_emit_by_name (psap, "request-msd");
  fail_unless_equals_int (fixture_count (fixture, "ecall-start"), 0);
  fail_unless_equals_int (fixture_count (fixture, "ecall-done, result=ok"),
      __i__ == BEHIND_THE_LAST_ACKS);
  fail_unless_contains (fixture->warnings->str,
      __i__ == WITH_NO_MSD ? "Ignoring send-hlack" : "Ignoring request-msd");
}
GST_END_TEST

/* The source or the sink is first paused in a bin of its own, or played in
 * another pipeline, and is then moved to its partner. */
GST_START_TEST (test_moved_bin_pairs)
{
  static const gchar *const parts[] = { IVS "mode=pull" NOWHERE,
    FAR_SCRIPT "start*10000 ! ecallivssink" };
  g_autoptr (Fixture) fixture = fixture_new ("%s", parts[__i__ % 2]);
  g_autoptr (Fixture) other =
      fixture_new ("fakesrc num-buffers=0 ! fakesink async=false");
  g_autoptr (GstElement) bin = bin_new ("%s", parts[1 - __i__ % 2]);

  play_fast (fixture);
  if (__i__ < 2) {
    gst_element_set_state (bin, GST_STATE_PAUSED);
  } else {
    play_fast (other);
    add_and_start (other, bin);
    gst_bin_remove (GST_BIN (other->pipeline), bin);
  }
  add_and_start (fixture, bin);
  fixture_wait_for (fixture, "ecall-msd, direction=sent", 1);
}
GST_END_TEST

/* The sink stays in READY, so no state change tells it that it has been
 * removed. */
GST_START_TEST (test_removed_sink_holds_up_no_source)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc msd=01 ! fakesink ecallivssink name=sink");
  g_autoptr (GstElement) sink =
      gst_object_ref (fixture_element (fixture, "sink"));

  gst_element_set_state (sink, GST_STATE_READY);
  gst_element_set_locked_state (sink, TRUE);
  play_fast (fixture);
  gst_bin_remove (GST_BIN (fixture->pipeline), sink);
  fixture_wait_for (fixture, "ecall-done, timer=T5", 1);
  gst_element_set_state (sink, GST_STATE_NULL);
}
GST_END_TEST

static gint n_speech_buffers, n_passed;

static GstPadProbeReturn
count_speech (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  gint16 sample = 0;

  gst_buffer_extract (
      GST_PAD_PROBE_INFO_BUFFER (info), 0, &sample, sizeof sample);
  g_atomic_int_add (&n_passed, sample != 0);
  g_atomic_int_inc (&n_speech_buffers);
  return GST_PAD_PROBE_OK;
}

/* Returns how many of the next ten buffers pass the gate. */
static gint
sample_the_gate (Fixture *fixture)
{
  GstPad *pad = fixture_pad (fixture, "gate", "src");
  const gulong probe = gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER, count_speech, NULL, NULL);

  for (gint i = 0; i < 2; i++) {
    g_atomic_int_set (&n_speech_buffers, 0);
    g_atomic_int_set (&n_passed, 0);
    while (g_atomic_int_get (&n_speech_buffers) < 10)
      g_usleep (1000);
  }
  gst_pad_remove_probe (pad, probe);
  return MIN (g_atomic_int_get (&n_passed), 10);
}

GST_START_TEST (test_source_takes_the_gate_over_from_the_sink)
{
  g_autoptr (Fixture) fixture = fixture_new (
      IVS "call=far pushes=0 t5=0 ! volume name=line ! ecallpsapsink "
          "tables=lab " SPEECH "side=psap" NOWHERE);
  g_autoptr (GstElement) sender =
      bin_new ("ecallfeedbacksrc mode=pull t8=0 " LIVE NOWHERE);

  play_fast (fixture);
  fixture_wait_for (fixture, "ecall-voice, side=psap, muted=true", 1);
  add_and_start (fixture, sender);
  fixture_wait_for (fixture, "ecall-start", 1);
  g_object_set (fixture_element (fixture, "line"), "mute", TRUE, NULL);
  fixture_wait_for (fixture, "ecall-start", 10);
  fail_unless_equals_int (sample_the_gate (fixture), 0);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-voice, muted=false"), 0);

  /* Even a source that is taken out in mid-transfer gives the voice back. */
  gst_element_set_state (sender, GST_STATE_PAUSED);
  gst_bin_remove (GST_BIN (fixture->pipeline), sender);
  fail_unless_equals_int (sample_the_gate (fixture), 10);
  gst_element_set_state (sender, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (test_voice_comes_back_when_a_sinks_audio_stops)
{
  g_autoptr (Fixture) fixture = fixture_new (FAR_SCRIPT
      "start*10000 ! valve name=line ! ecallivssink " SPEECH NOWHERE);

  play_fast (fixture);
  fixture_wait_for (fixture, "ecall-voice, side=ivs, muted=true", 1);
  g_object_set (fixture_element (fixture, "line"), "drop", TRUE, NULL);
  fixture_wait_for (fixture, "ecall-voice, side=ivs, muted=false", 1);
  fail_unless_equals_int (sample_the_gate (fixture), 10);
}
GST_END_TEST

GST_START_TEST (test_second_source_or_sink_is_named)
{
  g_autoptr (Fixture) fixture = fixture_new (
      IVS "mode=pull" NOWHERE "audiotestsrc is-live=true ! ecallivssink");
  g_autoptr (GstElement) bin = bin_new (
      "%s", __i__ ? IVS NOWHERE : FAR_SCRIPT "start*10000 ! ecallivssink");

  play_fast (fixture);
  gst_element_set_state (bin, GST_STATE_PAUSED);
  add_and_start (fixture, bin);
  if (__i__)
    fixture_finish (fixture);
  else
    fixture_wait_for (fixture, "ecall-start, direction=received", 5);
  fail_unless_contains (
      __i__ ? GST_STR_NULL (fixture->error) : fixture->warnings->str,
      "more than one");
  fail_unless_equals_int (fixture_count (fixture, "ecall-msd"), 0);
}
GST_END_TEST

static GstPadProbeReturn
check_continuity (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  const GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  guint64 *next = user_data;

  fail_unless_equals_uint64 (GST_BUFFER_OFFSET (buffer), next[0]);
  fail_unless (next[0] == 0 || GST_BUFFER_PTS (buffer) == next[1]);
  next[0] = GST_BUFFER_OFFSET_END (buffer);
  next[1] = GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (test_pause_drops_no_frame)
{
  guint64 next[2] = { 0, 0 };
  g_autoptr (Fixture) fixture = fixture_new (
      IVS "mode=blind redundancy-versions=1 ! ecallpsapsink tables=lab");

  gst_pad_add_probe (fixture_pad (fixture, "ivs", "src"),
      GST_PAD_PROBE_TYPE_BUFFER, check_continuity, next, NULL);
  for (gint i = 0; i < 10; i++) {
    fixture_play (fixture);
    g_usleep (110 * G_TIME_SPAN_MILLISECOND);
    gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED);
    g_usleep (30 * G_TIME_SPAN_MILLISECOND);
  }
  fixture_play (fixture);
  fixture_finish (fixture);
  fixture_find (fixture, "ecall-msd, direction=received");
}
GST_END_TEST

static GMutex handler_lock;
static gint n_in_handlers;

static GstBusSyncReply
block_on_msd (GstBus *bus, GstMessage *message, gpointer unused)
{
  if (gst_message_has_name (message, "ecall-msd")) {
    g_atomic_int_inc (&n_in_handlers);
    g_mutex_lock (&handler_lock);
    g_mutex_unlock (&handler_lock);
  }
  return GST_BUS_PASS;
}

/* If the call had to wait for the blocked handlers at each of its messages, the
 * test would time out. */
GST_START_TEST (test_blocked_handlers_hold_up_no_other_pipeline)
{
  g_autoptr (GPtrArray) blocked =
      g_ptr_array_new_with_free_func ((GDestroyNotify) fixture_free);
  g_autoptr (Fixture) fixture =
      fixture_new_call ("", "identity", "", "identity");

  g_mutex_lock (&handler_lock);
  for (gint i = 0; i < 8; i++) {
    g_ptr_array_add (
        blocked, fixture_new ("ecallivssrc msd=01 mode=blind ! fakesink"));
    gst_bus_set_sync_handler (
        ((Fixture *) blocked->pdata[i])->bus, block_on_msd, NULL, NULL);
    fixture_play (blocked->pdata[i]);
  }
  while (g_atomic_int_get (&n_in_handlers) < 8)
    g_usleep (1000);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
  g_mutex_unlock (&handler_lock);
}
GST_END_TEST

static Suite *
membership_suite (void)
{
  Suite *suite = suite_create ("membership");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_stopped_source_replays_nothing, 0, 4);
  tcase_add_test (tcase, test_paused_source_obeys_no_old_start);
  tcase_add_test (tcase, test_command_outlasts_any_change_of_the_sink);
  tcase_add_loop_test (tcase, test_refused_command_posts_a_warning, 0, 4);
  tcase_add_loop_test (tcase, test_moved_bin_pairs, 0, 4);
  tcase_add_test (tcase, test_removed_sink_holds_up_no_source);
  tcase_add_test (tcase, test_source_takes_the_gate_over_from_the_sink);
  tcase_add_test (tcase, test_voice_comes_back_when_a_sinks_audio_stops);
  tcase_add_loop_test (tcase, test_second_source_or_sink_is_named, 0, 2);
  tcase_add_test (tcase, test_pause_drops_no_frame);
  tcase_add_test (tcase, test_blocked_handlers_hold_up_no_other_pipeline);
  return suite;
}

GST_CHECK_MAIN (membership)
