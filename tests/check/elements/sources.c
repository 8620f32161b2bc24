/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests ecallivssrc and ecallfeedbacksrc without a sink. */
#include "support/pipeline-fixture.h"

#include <glib/gstdio.h>

#include "support/random-tables.h"

static PcmBuffer pcm, expected;

/* Pulls all buffers, and checks that their timestamps follow the count of
 * samples. */
static void
pull_until_eos (GstHarness *harness)
{
  GstBuffer *buffer;

  pcm.n_samples = 0;
  gst_harness_play (harness);
  while (gst_harness_pull_until_eos (harness, &buffer) && buffer != NULL) {
    fail_unless_equals_uint64 (
        GST_BUFFER_PTS (buffer), pcm.n_samples * GST_ECALL_SAMPLE_TIME);
    pcm_add_gst_buffer (&pcm, buffer);
    gst_buffer_unref (buffer);
  }
}

GST_START_TEST (test_sends_without_feedback)
{
  static const gchar *const launches[] = {
    "ecallivssrc msd=\"0x01, 0xab\" mode=blind redundancy-versions=2",
    "ecallivssrc msd=01:AB mode=blind modulation=robust redundancy-versions=1",
    "ecallivssrc msd=01 t5=1000",
    "ecallfeedbacksrc script=\"start*2 silence:7 hlack:6\"",
    "ecallfeedbacksrc mode=pull t8=1200"
  };
  static const gchar *const scripts[] = { NULL, NULL, "push*5 silence:1000",
    "start*2 silence:7 hlack:6", "start*3" };
  const guint8 msd[ECALL_MSD_BYTES] = { 0x01, 0xAB };
  GstElement *source = gst_parse_launch (launches[__i__], NULL);
  g_autoptr (Fixture) fixture = fixture_watch (source);
  GstHarness *harness = gst_harness_new_with_element (source, NULL, "src");

  if (scripts[__i__] != NULL)
    pcm_add_script (&expected, scripts[__i__]);
  else
    pcm_add_uplink (&expected, msd,
        __i__ ? ECALL_MODULATION_ROBUST : ECALL_MODULATION_FAST, __i__ ? 1 : 2,
        NULL);
  pull_until_eos (harness);
  fail_unless_equals_int (pcm.n_samples, expected.n_samples);
  fail_unless_equals_uint64 (pcm_hash (&pcm), pcm_hash (&expected));
  fail_unless_equals_int (
      fixture_count (fixture,
          __i__ == 2 || __i__ == 4 ? "ecall-done, result=timeout"
                                   : "ecall-done, result=ok"),
      1);
  gst_harness_teardown (harness);
  gst_object_unref (source);
}
GST_END_TEST

GST_START_TEST (test_bad_settings_name_the_cause)
{
  static const gchar *const cases[][2] = {
    { "ecallivssrc", "Set msd" },
    { "ecallivssrc msd=012", "odd number" },
    { "ecallivssrc msd=0z", "'z'" },
    { "ecallivssrc msd=" EXAMPLE_MSD EXAMPLE_MSD EXAMPLE_MSD EXAMPLE_MSD,
        "at most 140" },
    { "ecallivssrc location=/no/such/file", "/no/such/file" },
    { "ecallivssrc location=/dev/zero", "too large" },
    { "ecallivssrc msd=01 tables=/dev/zero", "4 MB" },
    { "ecallivssrc msd=01 ! ecallpsapsink tables=/dev/null fakesrc",
        "scramblingSeq" },
    { "ecallfeedbacksrc script=\"start nak\"", "step 2" },
    { "ecallfeedbacksrc acks=0 hlacks=0", "both 0" },
    { "ecallivssrc msd=01 ! fakesink ecallivssrc msd=02",
        "more than one source" },
    { "ecallfeedbacksrc ! tee name=t ! ecallpsapsink t. ! ecallpsapsink t.",
        "more than one sink" },
  };

  for (gint i = 0; i < N_CASES (cases); i++) {
    g_autoptr (Fixture) fixture = fixture_new ("%s ! fakesink", cases[i][0]);

    fixture_play (fixture);
    fixture_finish (fixture);
    fail_unless_contains (GST_STR_NULL (fixture->error), cases[i][1]);
  }
}
GST_END_TEST

/* The events are parsed from text. They are sent in turn to the element and to
 * its pad. */
GST_START_TEST (test_obeys_custom_events)
{
  static const gchar *const events[] = { "ecall-start", "ecall-hlack, value=3",
    "ecall-hlack, value=(uint)3" };
  GstHarness *harness = gst_harness_new_parse (
      "ecallivssrc name=ivs msd=01 mode=pull ! identity sync=true");
  g_autoptr (GstElement) source =
      gst_bin_get_by_name (GST_BIN (harness->element), "ivs");
  g_autoptr (Fixture) fixture = fixture_watch (harness->element);

  gst_harness_use_systemclock (harness);
  gst_harness_play (harness);
  for (gint i = 0; i < N_CASES (events); i++) {
    GstEvent *event = gst_event_new_custom (
        i == 2 ? GST_EVENT_CUSTOM_DOWNSTREAM : GST_EVENT_CUSTOM_UPSTREAM,
        gst_structure_from_string (events[i], NULL));

    fail_unless (i % 2 ? gst_harness_push_upstream_event (harness, event)
                       : gst_element_send_event (source, event));
    if (i == 0)
      fixture_wait_for (fixture, "ecall-msd, direction=sent", 1);
  }
  fixture_wait_for (fixture, "ecall-done, result=ok", 1);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (test_live_source_follows_the_clock)
{
  GstHarness *harness =
      gst_harness_new_with_padnames ("ecallfeedbacksrc", NULL, "src");

  g_object_set (harness->element, "is-live", TRUE, NULL);
  gst_harness_play (harness);
  for (guint64 frame = 0; frame < 3; frame++) {
    fail_unless (gst_harness_wait_for_clock_id_waits (harness, 1, 60));
    fail_unless_equals_int (gst_harness_buffers_in_queue (harness), 0);
    gst_harness_crank_single_clock_wait (harness);

    g_autoptr (GstBuffer) buffer = gst_harness_pull (harness);

    fail_unless_equals_uint64 (
        GST_BUFFER_PTS (buffer), frame * 20 * GST_MSECOND);
  }
  fail_unless_equals_uint64 (
      gst_harness_query_latency (harness), 20 * GST_MSECOND);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (test_live_fallback_to_lab_warns)
{
  static const gchar *const settings[] = { "is-live=true",
    "is-live=true tables=lab", "is-live=false" };
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallivssrc name=ivs msd=01 num-buffers=2 %s "
                   "! ecallpsapsink name=psap %s",
          settings[__i__], __i__ == 1 ? "tables=lab" : "");

  fixture_play (fixture);
  fixture_finish (fixture);
  if (__i__ == 0) {
    fail_unless_contains (fixture->warnings->str,
        "ivs: Using the lab code tables, which real equipment");
    fail_unless_contains (fixture->warnings->str,
        "psap: Using the lab code tables, which real equipment");
  } else {
    fail_unless_equals_string (fixture->warnings->str, "");
  }
  fail_unless_equals_int (fixture_count (fixture, "ecall-done, result=eos"), 1);
}
GST_END_TEST

/* The profile swaps the words of a higher-layer ACK, because that is the only
 * difference in feedback that a receiver with the wrong profile would
 * misread. */
GST_START_TEST (test_one_profile_serves_a_side)
{
  static EcallProfileStore store;
  static gchar text[100000];
  static const gchar *const holders[][2] = { { "ivs", "psap-sink" },
    { "ivs-sink", "psap" } };
  g_autofree gchar *path = NULL;
  g_autoptr (Fixture) fixture = fixture_new_call ("", AMR, "hlack=6", AMR);

  make_random_profile (&store, 15, 3);
  store.conventions.hlack_lower_first = true;
  ecall_profile_format (&store.profile, text, sizeof text);
  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
  g_file_set_contents (path, text, -1, NULL);
  for (gint i = 0; i < 2; i++)
    g_object_set (
        fixture_element (fixture, holders[__i__][i]), "tables", path, NULL);
  g_setenv ("GST_ECALL_TABLES", "/no/such/file", TRUE);
  fixture_play (fixture);
  fixture_expect_good_call (fixture);
  g_unsetenv ("GST_ECALL_TABLES");
  g_unlink (path);
  fail_unless_equals_string (
      gst_structure_get_string (
          fixture_find (fixture, "ecall-msd, direction=received"), "tables"),
      path);
  fixture_find (fixture, "ecall-hlack, direction=received, value=(uint)6");
}
GST_END_TEST

GST_START_TEST (test_properties_read_back)
{
  static const gchar *const names[] = { "ecallivssrc", "ecallfeedbacksrc",
    "ecallpsapsink", "ecallivssink", "ecallvoicegate", "ecallline",
    "ecallradio", "ecallivs", "ecallpsap" };
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_element_factory_make (names[__i__], NULL));
  guint n_specs;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &n_specs);

  for (guint i = 0; i < n_specs; i++) {
    g_auto (GValue) set = G_VALUE_INIT;
    g_auto (GValue) got = G_VALUE_INIT;

    if (!g_str_has_prefix (g_type_name (specs[i]->owner_type), "GstEcall"))
      continue;
    g_value_init (&set, specs[i]->value_type);
    g_object_get_property (G_OBJECT (element), specs[i]->name, &got);
    fail_unless (g_param_value_defaults (specs[i], &got), "%s", specs[i]->name);
    if (!(specs[i]->flags & G_PARAM_WRITABLE) ||
        GST_VALUE_HOLDS_STRUCTURE (&set))
      continue;
    fail_unless (gst_value_deserialize (&set,
        G_VALUE_HOLDS_DOUBLE (&set) && g_str_equal (specs[i]->name, "noise")
            ? "-1"
            : "1"));
    g_object_set_property (G_OBJECT (element), specs[i]->name, &set);
    g_object_get_property (G_OBJECT (element), specs[i]->name, &got);
    fail_unless (
        g_param_values_cmp (specs[i], &set, &got) == 0, "%s", specs[i]->name);
  }
}
GST_END_TEST

static Suite *
sources_suite (void)
{
  Suite *suite = suite_create ("sources");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_sends_without_feedback, 0, 5);
  tcase_add_test (tcase, test_bad_settings_name_the_cause);
  tcase_add_test (tcase, test_obeys_custom_events);
  tcase_add_test (tcase, test_live_source_follows_the_clock);
  tcase_add_loop_test (tcase, test_live_fallback_to_lab_warns, 0, 3);
  tcase_add_loop_test (tcase, test_properties_read_back, 0, 9);
  tcase_add_loop_test (tcase, test_one_profile_serves_a_side, 0, 2);
  return suite;
}

GST_CHECK_MAIN (sources)
