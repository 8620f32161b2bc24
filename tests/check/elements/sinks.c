/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests ecallpsapsink and ecallivssink without a source. */
#include "support/pipeline-fixture.h"
#include "support/random-tables.h"

#define FRAME ECALL_FRAME_SAMPLES
#define GOOD_MSD \
  "ecall-msd, side=psap, direction=received, call=default, tables=lab, " \
  "modulation=fast"

static PcmBuffer pcm;
static GstHarness *harness;
static Fixture *fixture;

static void
open_sink (const gchar *name)
{
  harness = gst_harness_new (name);
  fixture = fixture_watch (harness->element);
  gst_harness_set_src_caps_str (harness, GST_ECALL_CAPS);
}

static void
close_sink (void)
{
  fixture_free (fixture);
  gst_harness_teardown (harness);
}

static void
push (GstBuffer *buffer)
{
  fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);
}

static void
push_pcm (gsize start, gsize end, gsize buffer_samples)
{
  for (; start < end; start += buffer_samples)
    push (pcm_to_gst_buffer (&pcm, start, MIN (buffer_samples, end - start)));
}

static void
flush (gboolean resets_time)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (harness, gst_event_new_flush_start ());
  gst_harness_push_event (harness, gst_event_new_flush_stop (resets_time));
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
}

static void
open_with_uplink (guint n_versions)
{
  open_sink ("ecallpsapsink");
  pcm_add_uplink (
      &pcm, counting_msd (), ECALL_MODULATION_FAST, n_versions, NULL);
}

GST_START_TEST (test_any_buffer_size)
{
  static const gsize sizes[] = { 1, 7, 160, 10000 };

  pcm_add_script (&pcm, "start*3 hlack:9*2");
  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  open_sink (__i__ % 2 ? "ecallivssink" : "ecallpsapsink");
  push_pcm (0, pcm.n_samples, sizes[__i__ / 2]);
  if (__i__ % 2) {
    fail_unless_equals_int (
        fixture_count (fixture, "ecall-start, side=ivs, direction=received"),
        3);
    fixture_find (
        fixture, "ecall-hlack, value=(uint)9, stream-time=(guint64)2000000000");
  } else {
    fixture_find (fixture,
        "ecall-sync, inverted=false, modulation=fast, "
        "stream-time=(guint64)2260000000");
    fail_unless_equals_int (
        fixture_count (fixture, GOOD_MSD ", redundancy-versions=(uint)1"), 1);
    fail_unless_contains (gst_structure_get_string (
                              fixture_find (fixture, GOOD_MSD), "msd-error"),
        "version at bit 0");
  }
}
GST_END_TEST

GST_START_TEST (test_buffers_that_split_samples)
{
  open_with_uplink (1);
  push (gst_buffer_new ());
  for (gsize done = 0; done + 33 < pcm.n_samples * sizeof (gint16); done += 33)
    push (gst_buffer_new_memdup ((const guint8 *) pcm.samples + done, 33));
  fail_unless_equals_int (fixture_count (fixture, GOOD_MSD), 1);
}
GST_END_TEST

/* A byte that was left over would put the halves of all later samples in the
 * wrong places. */
GST_START_TEST (test_flush_drops_half_a_sample)
{
  open_with_uplink (1);
  push (gst_buffer_new_memdup (pcm.samples, 33));
  flush (TRUE);
  push_pcm (0, pcm.n_samples, FRAME);
  fixture_find (
      fixture, "ecall-sync, inverted=false, stream-time=(guint64)260000000");
  fail_unless_equals_int (fixture_count (fixture, GOOD_MSD), 1);
}
GST_END_TEST

/* If the sink did not count the missing samples, the rest of the field would be
 * shifted, and one version would not be enough to decode. */
GST_START_TEST (test_hole_is_lost_time)
{
  enum {
    DROPPED,
    DISCONT,
    GAP_EVENT,
    FLUSH
  };
  const gsize start = 2400, end = start + (__i__ == DISCONT ? 37 : FRAME);

  open_with_uplink (1);
  push_pcm (0, start, FRAME);
  if (__i__ == GAP_EVENT)
    gst_harness_push_event (harness,
        gst_event_new_gap (
            start * GST_ECALL_SAMPLE_TIME, FRAME * GST_ECALL_SAMPLE_TIME));
  if (__i__ == FLUSH)
    flush (FALSE);

  GstBuffer *next = pcm_to_gst_buffer (&pcm, end, pcm.n_samples);

  if (__i__ == DISCONT)
    GST_BUFFER_FLAG_SET (next, GST_BUFFER_FLAG_DISCONT);
  push (next);
  fail_unless_equals_int (fixture_count (fixture, GOOD_MSD), 1);
}
GST_END_TEST

GST_START_TEST (test_jitter_is_no_hole)
{
  EcallRandom random = { 1 };

  open_with_uplink (1);
  for (gsize start = 0; start < pcm.n_samples; start += FRAME) {
    GstBuffer *buffer = pcm_to_gst_buffer (&pcm, start, FRAME);

    GST_BUFFER_PTS (buffer) += 3600 * GST_SECOND +
        (guint64) ecall_random_int (&random, 0, 4000) * GST_USECOND;
    if (start == 2400)
      gst_buffer_unref (buffer);
    else
      push (buffer);
  }

  guint64 time = 0;

  gst_structure_get_uint64 (
      fixture_find (fixture, GOOD_MSD), "stream-time", &time);
  fail_unless_equals_uint64 (time / GST_SECOND, 3601);
}
GST_END_TEST

GST_START_TEST (test_seek_back_starts_afresh)
{
  open_with_uplink (1);
  push_pcm (0, 7000, FRAME);
  flush (TRUE);
  push_pcm (0, pcm.n_samples, FRAME);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-sync, stream-time=(guint64)260000000"), 2);
  fail_unless_equals_int (fixture_count (fixture, GOOD_MSD), 1);
}
GST_END_TEST

GST_START_TEST (test_no_latency_message)
{
  open_with_uplink (1);
  push_pcm (0, FRAME, FRAME);
  gst_element_post_message (harness->element,
      gst_message_new_latency (GST_OBJECT (harness->element)));
  fail_unless (
      gst_bus_pop_filtered (fixture->bus, GST_MESSAGE_LATENCY) == NULL);
}
GST_END_TEST

GST_START_TEST (test_other_tables_warn)
{
  static EcallTables tables;

  make_random_tables (&tables, 1);
  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 2, &tables);
  open_sink ("ecallpsapsink");
  push_pcm (0, pcm.n_samples, 4000);
  gst_harness_push_event (harness, gst_event_new_eos ());
  fixture_find (fixture, "ecall-sync-lost, reason=ended, tables-suspect=true");
  fail_unless_contains (fixture->warnings->str, "tables may differ");
}
GST_END_TEST

GST_START_TEST (test_fragments_are_posted_on_request)
{
  gboolean posts;

  open_with_uplink (2);
  g_object_get (harness->element, "post-fragments", &posts, NULL);
  fail_if (posts);
  g_object_set (harness->element, "post-fragments", __i__, NULL);
  pcm_add_silence (&pcm, 3 * ECALL_SAMPLE_RATE);
  push_pcm (0, pcm.n_samples, FRAME);
  fail_unless_equals_int (fixture_count (fixture, GOOD_MSD), 1);
  fail_unless_equals_int (fixture_count (fixture, "ecall-fragment"), 6 * __i__);
  fail_unless_equals_int (
      fixture_count (fixture,
          "ecall-fragment, call=default, side=psap, direction=received, "
          "stream-time=(guint64)2840000000"),
      __i__);
}
GST_END_TEST

static Suite *
sinks_suite (void)
{
  Suite *suite = suite_create ("sinks");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_checked_fixture (tcase, NULL, close_sink);
  tcase_add_loop_test (tcase, test_any_buffer_size, 0, 8);
  tcase_add_test (tcase, test_buffers_that_split_samples);
  tcase_add_test (tcase, test_flush_drops_half_a_sample);
  tcase_add_loop_test (tcase, test_hole_is_lost_time, 0, 4);
  tcase_add_test (tcase, test_jitter_is_no_hole);
  tcase_add_test (tcase, test_seek_back_starts_afresh);
  tcase_add_test (tcase, test_no_latency_message);
  tcase_add_test (tcase, test_other_tables_warn);
  tcase_add_loop_test (tcase, test_fragments_are_posted_on_request, 0, 2);
  return suite;
}

GST_CHECK_MAIN (sinks)
