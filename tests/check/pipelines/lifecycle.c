/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests state changes, flushes and EOS in mid-call, and many calls at once. */
#include "support/pipeline-fixture.h"

/* This channel is slow enough for the test to intervene while the call runs. */
#define SLOW "identity sleep-time=3000 ! " AMR

GST_START_TEST (test_pause_and_resume)
{
  g_autoptr (Fixture) fixture =
      fixture_new_call ("stall-timeout=1000", SLOW, "stall-timeout=1000", AMR);

  for (gint i = 0; i < 20; i++) {
    fixture_play (fixture);
    g_usleep (20 * G_TIME_SPAN_MILLISECOND);
    fail_unless_equals_int (
        gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED),
        GST_STATE_CHANGE_SUCCESS);
  }
  /* A pause longer than the stall timeout must not count as a stall. */
  g_usleep (1200 * G_TIME_SPAN_MILLISECOND);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
}
GST_END_TEST

/* In a large pipeline, one sink plays long before the other. */
GST_START_TEST (test_slow_start_is_no_stall)
{
  g_autoptr (Fixture) fixture =
      fixture_new_call ("stall-timeout=500", AMR, "stall-timeout=500", AMR);

  gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED);
  gst_element_set_state (
      fixture_element (fixture, "psap-sink"), GST_STATE_PLAYING);
  g_usleep (700 * G_TIME_SPAN_MILLISECOND);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
}
GST_END_TEST

GST_START_TEST (test_flush_in_mid_transfer)
{
  g_autoptr (Fixture) fixture =
      fixture_new_call ("", "queue ! " SLOW, "", "queue ! " AMR);

  fixture_play (fixture);
  fixture_wait_for (fixture, "ecall-sync, side=psap", 1);
  for (gint i = 0; i < 2; i++) {
    GstElement *source = fixture_element (fixture, i ? "psap" : "ivs");

    if ((__i__ >> i) & 1) {
      fail_unless (
          gst_element_send_event (source, gst_event_new_flush_start ()));
      fail_unless (
          gst_element_send_event (source, gst_event_new_flush_stop (FALSE)));
    }
  }
  fixture_expect_good_call (fixture);
}
GST_END_TEST

GST_START_TEST (test_eos_in_mid_transfer)
{
  const gchar *cut = "identity eos-after=130";
  g_autoptr (Fixture) fixture = fixture_new_call (
      "", __i__ == 0 ? cut : SLOW, "", __i__ == 1 ? cut : AMR);

  fixture_play (fixture);
  if (__i__ == 2) {
    fixture_wait_for (fixture, "ecall-push", 1);
    gst_element_send_event (fixture->pipeline, gst_event_new_eos ());
  }
  fixture_finish (fixture);
  fail_unless (fixture->error == NULL);
  fail_unless_equals_int (fixture_count (fixture, "ecall-done, result=eos"), 2);
  fail_unless_equals_int (fixture_count (fixture, "ecall-voice, muted=false"),
      fixture_count (fixture, "ecall-voice, muted=true"));
}
GST_END_TEST

GST_START_TEST (test_200_cycles)
{
  EcallRandom random = { 1 };
  g_autoptr (Fixture) fixture = fixture_new_call (
      "", AMR, "", "ecallline ! ecallradio ! ecallvoicegate call=idle");
  const GstState rest = __i__ ? GST_STATE_READY : GST_STATE_NULL;

  for (gint i = 0; i < 200; i++) {
    gst_element_set_state (
        fixture->pipeline, i % 4 == 0 ? GST_STATE_PAUSED : GST_STATE_PLAYING);
    g_usleep ((gulong) ecall_random_int (&random, 0, 8000));
    fail_unless_equals_int (gst_element_set_state (fixture->pipeline, rest),
        GST_STATE_CHANGE_SUCCESS);
  }
  gst_bus_set_flushing (fixture->bus, TRUE);
  gst_bus_set_flushing (fixture->bus, FALSE);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
}
GST_END_TEST

GST_START_TEST (test_two_pipelines_do_not_pair)
{
  g_autoptr (Fixture) first = fixture_new_call ("", AMR, "", AMR);
  g_autoptr (Fixture) second =
      fixture_new_call ("mode=pull", AMR, "mode=pull", AMR);

  fixture_play (first);
  fixture_play (second);
  fixture_expect_good_call (first);
  fixture_expect_good_call (second);
}
GST_END_TEST

GST_START_TEST (test_pairs_across_bins_and_after_renaming)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("( ecallivssrc name=ivs call=old msd=" EXAMPLE_MSD
                   " ! ecallpsapsink ) ( ecallfeedbacksrc ! ecallivssink )");

  gst_element_set_state (fixture->pipeline, GST_STATE_READY);
  g_object_set (fixture_element (fixture, "ivs"), "call", "default", NULL);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
}
GST_END_TEST

/* Each call is named after its MSD. */
static Fixture *
start_calls (guint from, guint n_calls)
{
  g_autoptr (GString) description = g_string_new (NULL);

  for (guint i = from; i < from + n_calls; i++)
    g_string_append_printf (description,
        "ecallivssrc call=%08X msd=%08X stall-timeout=0 ! ecallpsapsink "
        "call=%08X "
        "ecallfeedbacksrc call=%08X stall-timeout=0 ! ecallivssink call=%08X ",
        i, i, i, i, i);

  Fixture *fixture = fixture_new ("%s", description->str);

  fixture_play (fixture);
  return fixture;
}

static void
expect_own_msds (Fixture *fixture, guint n_calls)
{
  g_autoptr (GHashTable) delivered = g_hash_table_new (g_str_hash, g_str_equal);

  fixture_finish (fixture);
  for (guint i = 0; i < fixture->messages->len; i++) {
    const GstStructure *message = fixture->messages->pdata[i];
    const gchar *call = gst_structure_get_string (message, "call");

    if (gst_structure_has_field (message, "transfer-time"))
      fail_unless (
          g_str_has_prefix (gst_structure_get_string (message, "msd"), call) &&
          g_hash_table_add (delivered, (gpointer) call));
  }
  fail_unless_equals_int (g_hash_table_size (delivered), n_calls);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-done, result=ok"), 2 * n_calls);
}

/* This runs 2 calls in one pipeline, and then 500 calls in ten pipelines. */
GST_START_TEST (test_many_calls)
{
  const guint n_pipelines = __i__ ? 10 : 1, n_calls = __i__ ? 50 : 2;
  g_autoptr (GPtrArray) fixtures =
      g_ptr_array_new_with_free_func ((GDestroyNotify) fixture_free);

  for (guint i = 0; i < n_pipelines; i++)
    g_ptr_array_add (fixtures, start_calls (i * n_calls, n_calls));
  for (guint i = 0; i < n_pipelines; i++)
    expect_own_msds (fixtures->pdata[i], n_calls);
}
GST_END_TEST

static Suite *
lifecycle_suite (void)
{
  Suite *suite = suite_create ("lifecycle");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_test (tcase, test_pause_and_resume);
  tcase_add_test (tcase, test_slow_start_is_no_stall);
  tcase_add_loop_test (tcase, test_flush_in_mid_transfer, 1, 4);
  tcase_add_loop_test (tcase, test_eos_in_mid_transfer, 0, 3);
  tcase_add_loop_test (tcase, test_200_cycles, 0, 2);
  tcase_add_test (tcase, test_two_pipelines_do_not_pair);
  tcase_add_test (tcase, test_pairs_across_bins_and_after_renaming);
#ifdef __SANITIZE_THREAD__
  /* ThreadSanitizer would need gigabytes for a thousand threads, so only the
   * small case runs. */
  tcase_add_test (tcase, test_many_calls);
#else
  tcase_add_loop_test (tcase, test_many_calls, 0, 2);
#endif
  return suite;
}

GST_CHECK_MAIN (lifecycle)
