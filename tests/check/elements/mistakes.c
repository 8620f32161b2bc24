/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the warnings and errors of elements that are linked or used wrongly. */
#include "support/pipeline-fixture.h"

GST_START_TEST (test_swapped_directions)
{
  /* Each case is a pipeline description and the text of its warning, if it
   * should give one. */
  static const gchar *const cases[][2] = {
    { "ecallivssrc msd=01 ! " AMR
      " ! ecallivssink ecallfeedbacksrc ! ecallpsapsink",
        "is for ecallpsap or ecallpsapsink" },
    { "ecallivssrc msd=01 mode=blind redundancy-versions=2 ! " AMR
      " ! ecallivssink call=b",
        "is for ecallpsap or ecallpsapsink" },
    { "ecallfeedbacksrc script=start*5 ! ecallpsapsink call=b",
        "is for ecallivs or ecallivssink" },
    { "ecallivssrc msd=01 ! tee name=up ! ecallpsapsink ecallfeedbacksrc ! "
      "audiomixer name=down ! "
      "ecallivssink up. ! queue ! ecallline gain=-15 ! down.",
        NULL },
    { "ecallivssrc msd=01 ! " AMR " ! ecallpsapsink ecallfeedbacksrc ! " AMR
      " ! ecallivssink",
        NULL },
    { "audiotestsrc wave=white-noise num-buffers=100 ! ecallivssink", NULL },
  };
  g_autoptr (Fixture) fixture = fixture_new ("%s", cases[__i__][0]);

  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless (fixture->error == NULL, "%s", fixture->error);
  if (cases[__i__][1] != NULL)
    fail_unless_contains (fixture->warnings->str, cases[__i__][1]);
  else
    fail_unless_equals_string (fixture->warnings->str, "");
}
GST_END_TEST

GST_START_TEST (test_gate_that_matches_nothing)
{
  static const gchar *const cases[][2] = {
    { "call=typo", "the ivs side of call \"typo\"" },
    { "side=psap", "the psap side of call \"default\"" },
    { "", NULL },
  };
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc msd=01 num-buffers=200 ! fakesink "
                   "audiotestsrc num-buffers=5 ! ecallvoicegate %s ! fakesink",
          cases[__i__][0]);

  fixture_play (fixture);
  fixture_finish (fixture);
  if (cases[__i__][1] == NULL) {
    fail_unless_equals_string (fixture->warnings->str, "");
    return;
  }
  fail_unless_contains (fixture->warnings->str, cases[__i__][1]);
  fail_unless (strchr (fixture->warnings->str, '\n')[1] == '\0');
}
GST_END_TEST

GST_START_TEST (test_actions_in_null_name_the_state)
{
  static const gchar *const actions[] = { "push", "begin-call", "end-call" };
  g_autoptr (Fixture) fixture = fixture_new (
      "%s name=ivs msd=01 ! fakesink", __i__ % 2 ? "ecallivs" : "ecallivssrc");

  g_signal_emit_by_name (fixture_element (fixture, "ivs"), actions[__i__ / 2]);
  fixture_wait_for_warning (fixture, "is in the NULL state");
}
GST_END_TEST

static GstPadProbeReturn
expect_little_audio (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  fail_unless (GST_BUFFER_PTS (info->data) < 300 * GST_SECOND);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (test_lone_source_does_not_write_silence_for_ever)
{
  static const gchar *const sources[] = { "ecallivssrc msd=01 mode=pull",
    "ecallivssrc msd=01 mode=pull stop-when-done=false",
    "ecallivssrc msd=01 t5=0", "ecallfeedbacksrc t4=0" };
  g_autoptr (Fixture) fixture = fixture_new (
      "%s name=source stall-timeout=200 ! fakesink", sources[__i__]);

  gst_pad_add_probe (fixture_pad (fixture, "source", "src"),
      GST_PAD_PROBE_TYPE_BUFFER, expect_little_audio, NULL, NULL);
  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_contains (GST_STR_NULL (fixture->error), "it has no sink");
}
GST_END_TEST

GST_START_TEST (test_long_silence_that_was_asked_for)
{
  static const gchar *const sources[] = { "ecallivssrc msd=01 t5=200000",
    "ecallivssrc msd=01 mode=pull num-buffers=10000",
    "ecallfeedbacksrc script=silence:200000",
    "ecallivssrc msd=01 mode=blind stop-when-done=false" };
  g_autoptr (Fixture) fixture =
      fixture_new ("%s stall-timeout=200 ! identity eos-after=20000 ! fakesink",
          sources[__i__]);

  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless (fixture->error == NULL, "%s", fixture->error);
}
GST_END_TEST

GST_START_TEST (test_waiting_lone_source_still_takes_a_command)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc name=ivs msd=01 mode=pull stall-timeout=0 ! fakesink");

  fixture_play (fixture);
  g_usleep (300 * G_TIME_SPAN_MILLISECOND);
  g_signal_emit_by_name (fixture_element (fixture, "ivs"), "push");
  fixture_wait_for (fixture, "ecall-done, timer=T5", 1);
}
GST_END_TEST

GST_START_TEST (test_bin_names_a_network_pad_that_is_not_linked)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivs name=ivs msd=01 tables=lab %s",
          __i__ ? "ivs.send_src ! fakesink"
                : "audiotestsrc is-live=true ! ivs.recv_sink");

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for_warning (fixture,
      __i__ ? "ivs: recv_sink is not linked" : "ivs: send_src is not linked");
  fail_unless (fixture->error == NULL);
}
GST_END_TEST

GST_START_TEST (test_bin_is_always_live)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallpsap is-live=false ! fakesink");

  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_contains (GST_STR_NULL (fixture->error), "always live");
}
GST_END_TEST

static Suite *
mistakes_suite (void)
{
  Suite *suite = suite_create ("mistakes");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_swapped_directions, 0, 6);
  tcase_add_loop_test (tcase, test_gate_that_matches_nothing, 0, 3);
  tcase_add_loop_test (tcase, test_actions_in_null_name_the_state, 0, 6);
  tcase_add_loop_test (
      tcase, test_lone_source_does_not_write_silence_for_ever, 0, 4);
  tcase_add_loop_test (tcase, test_long_silence_that_was_asked_for, 0, 4);
  tcase_add_test (tcase, test_waiting_lone_source_still_takes_a_command);
  tcase_add_loop_test (
      tcase, test_bin_names_a_network_pad_that_is_not_linked, 0, 2);
  tcase_add_test (tcase, test_bin_is_always_live);
  return suite;
}

GST_CHECK_MAIN (mistakes)
