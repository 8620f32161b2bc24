/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Receiving the MSD: clause 6.2. */
#include "check.h"

#include "standard.h"
#include "support/random-tables.h"
#include "support/tape.h"

static Tape tape;
static Log heard;

static void
record (size_t lead_samples, EcallModulation modulation, unsigned n_versions)
{
  tape.n_samples = 0;
  tape_add_silence (&tape, lead_samples);
  tape_add_uplink (&tape, counting_msd (), modulation, n_versions, NULL);
}

static const EcallEvent *
expect_one_msd (const EcallTables *tables)
{
  tape_play_to_psap (&tape, tables, &heard);
  fail_unless (log_count (&heard, ECALL_EVENT_MSD) == 1, "%s", heard.text);
  fail_unless (memcmp (log_find (&heard, ECALL_EVENT_MSD, 0)->msd,
                   counting_msd (), ECALL_MSD_BYTES) == 0);
  return log_find (&heard, ECALL_EVENT_MSD, 0);
}

GST_START_TEST (test_any_offset_polarity_level_and_tables)
{
  static EcallTables tables;
  EcallRandom random = { (uint64_t) __i__ };
  EcallLineConfig line = ECALL_LINE_CLEAN;
  const size_t offset = (size_t) ecall_random_int (&random, 0, 999);

  make_random_tables (&tables, (uint32_t) __i__);
  line.invert = __i__ % 2;
  line.gain_db = ecall_random_real (&random, -50, 12);
  tape.n_samples = 0;
  tape_add_silence (&tape, offset);
  tape_add_uplink (&tape, counting_msd (),
      __i__ % 4 < 2 ? ECALL_MODULATION_FAST : ECALL_MODULATION_ROBUST, 1,
      &tables);
  tape_through_line (&tape, &line);

  const EcallEvent *msd = expect_one_msd (&tables);

  fail_unless_equals_int (
      heard.events[0].position, offset + SYNC_FRAME_SAMPLES);
  fail_unless (heard.events[0].inverted == line.invert);
  fail_unless_equals_int (msd->position - msd->transfer_samples, offset);
}
GST_END_TEST

GST_START_TEST (test_block_length_changes_nothing)
{
  static Log whole;
  EcallRandom random = { (uint64_t) __i__ };
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), log_event, &heard);

  tape.n_samples = 0;
  tape_add_script (&tape, "push*3 silence:77");
  tape_add_uplink (&tape, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  tape_play_to_psap (&tape, NULL, &whole);
  heard.n_events = 0;
  for (size_t done = 0, length; done < tape.n_samples; done += length) {
    length = (size_t) ecall_random_int (&random, 0, 1 << 4 * __i__);
    length = ECALL_MIN (length, tape.n_samples - done);
    ecall_receiver_process (receiver, tape.samples + done, length);
  }
  ecall_receiver_free (receiver);
  fail_unless_equals_string (log_text (&heard), "push*3 sync msd");
  for (int i = 0; i < whole.n_events; i++)
    fail_unless (heard.events[i].position == whole.events[i].position &&
        heard.events[i].known_at == whole.events[i].known_at);
}
GST_END_TEST

/* The slip comes in the first field, so all the rest depends on tracking. */
GST_START_TEST (test_slip_is_tracked)
{
  static const int slips[] = { 1, -1, 2, -4, 16, -22, 160, -160,
    ECALL_PSAP_TRACK_SAMPLES, -ECALL_PSAP_TRACK_SAMPLES };
  EcallLineConfig line = ECALL_LINE_CLEAN;

  line.slip_samples = slips[__i__];
  line.slips.time_ms = 400;
  record (0, ECALL_MODULATION_FAST, 2);
  tape_through_line (&tape, &line);
  expect_one_msd (NULL);
  fail_unless_equals_string (heard.text, "sync msd");
}
GST_END_TEST

/* With the data of four versions gone, the drift adds up to 13 samples. */
GST_START_TEST (test_drift_is_tracked)
{
  EcallLineConfig line = ECALL_LINE_CLEAN;

  line.drift_ppm = __i__ ? 300 : -300;
  record (0, ECALL_MODULATION_FAST, 5);
  for (size_t field = 0; field < 12; field++)
    tape_erase (&tape,
        SYNC_FRAME_SAMPLES + field / 3 * FAST_VERSION_SAMPLES + 160 +
            field % 3 * 3360 + (field == 0 ? 1000 : 0),
        field == 0 ? 1400 : 2400);
  tape_through_line (&tape, &line);
  fail_unless_equals_int (expect_one_msd (NULL)->redundancy_versions, 5);
}
GST_END_TEST

/* Just outside the window, a fragment's side peak falls inside it. */
GST_START_TEST (test_slip_beyond_the_window)
{
  EcallLineConfig line = ECALL_LINE_CLEAN;

  line.slip_samples = __i__ ? 300 : -700;
  line.slips.time_ms = 500;
  record (0, ECALL_MODULATION_FAST, 6);
  tape_through_line (&tape, &line);
  expect_one_msd (NULL);
  fail_unless_equals_string (heard.text, "sync lost:tracking sync msd");
}
GST_END_TEST

GST_START_TEST (test_recording_starts_late)
{
  static const size_t starts[] = { SYNC_FRAME_SAMPLES, 9000, 33333, 47000 };

  record (0, __i__ < 4 ? ECALL_MODULATION_FAST : ECALL_MODULATION_ROBUST,
      ECALL_REDUNDANCY_VERSIONS);
  tape_cut (&tape, 0, starts[__i__ % 4]);

  const EcallEvent *msd = expect_one_msd (NULL);

  fail_unless_equals_int (
      msd->transfer_samples, msd->position + starts[__i__ % 4]);
}
GST_END_TEST

GST_START_TEST (test_each_transfer_is_reported_once)
{
  record (0, ECALL_MODULATION_FAST, 1);
  tape_add_uplink (&tape, counting_msd (), ECALL_MODULATION_FAST,
      ECALL_REDUNDANCY_VERSIONS, NULL);
  /* The signal comes back after a long hole, and is still the same transfer. */
  tape_erase (&tape, 30000, 16000);
  tape_add_silence (&tape, 333);
  tape_add_uplink (&tape, counting_msd (), ECALL_MODULATION_ROBUST, 2, NULL);
  fail_unless_equals_string (tape_play_to_psap (&tape, NULL, &heard),
      "sync msd sync msd sync:robust msd:robust");
}
GST_END_TEST

GST_START_TEST (test_restart_after_delivery_is_no_new_msd)
{
  record (0, ECALL_MODULATION_FAST, 2);
  tape.n_samples = 15000;
  tape_add_uplink (&tape, counting_msd (), ECALL_MODULATION_FAST, 2, NULL);
  expect_one_msd (NULL);
}
GST_END_TEST

/* The sync observer: a poor preamble gives way to a better one. */
GST_START_TEST (test_better_preamble_wins)
{
  record (0, ECALL_MODULATION_FAST, 1);
  tape.n_samples = 1500;
  tape_add_uplink (&tape, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  tape_cut (&tape, 1500, ECALL_TONE_SAMPLES);
  expect_one_msd (NULL);
  fail_unless_equals_string (heard.text, "sync msd");
}
GST_END_TEST

GST_START_TEST (test_other_tables_are_suspected)
{
  static EcallTables tables;

  make_random_tables (&tables, 1);
  record (0, ECALL_MODULATION_FAST, __i__ ? ECALL_REDUNDANCY_VERSIONS : 1);
  fail_unless_equals_string (tape_play_to_psap (&tape, &tables, &heard),
      __i__ ? "sync lost:exhausted" : "sync lost:ended");
  fail_unless (heard.events[1].tables_suspect);

  tape.n_samples = 8000;
  fail_unless_equals_string (
      tape_play_to_psap (&tape, NULL, &heard), "sync lost:ended");
  fail_if (heard.events[1].tables_suspect);
}
GST_END_TEST

GST_START_TEST (test_days_of_lost_time)
{
  const uint64_t week = 7ull * 24 * 3600 * ECALL_SAMPLE_RATE;
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), log_event, &heard);

  heard.n_events = 0;
  record (0, ECALL_MODULATION_FAST, 1);
  ecall_receiver_skip (receiver, week);
  ecall_receiver_process (receiver, tape.samples, tape.n_samples);
  ecall_receiver_free (receiver);
  fail_unless_equals_string (log_text (&heard), "sync msd");
  fail_unless_equals_uint64 (
      heard.events[0].position, week + SYNC_FRAME_SAMPLES);
}
GST_END_TEST

/* The design limits of TS 26.267, annex A. */
GST_START_TEST (test_size_of_state)
{
  fail_unless (ecall_ivs_size () + ecall_ivs_receiver_size () <= 20000);
  fail_unless (ecall_psap_size () + ecall_psap_receiver_size () <= 40000);
}
GST_END_TEST

static Suite *
uplink_suite (void)
{
  Suite *suite = suite_create ("uplink");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_any_offset_polarity_level_and_tables, 0, 12);
  tcase_add_loop_test (tcase, test_block_length_changes_nothing, 0, 4);
  tcase_add_loop_test (tcase, test_slip_is_tracked, 0, 10);
  tcase_add_loop_test (tcase, test_slip_beyond_the_window, 0, 2);
  tcase_add_loop_test (tcase, test_drift_is_tracked, 0, 2);
  tcase_add_loop_test (tcase, test_recording_starts_late, 0, 8);
  tcase_add_test (tcase, test_each_transfer_is_reported_once);
  tcase_add_test (tcase, test_restart_after_delivery_is_no_new_msd);
  tcase_add_test (tcase, test_better_preamble_wins);
  tcase_add_loop_test (tcase, test_other_tables_are_suspected, 0, 2);
  tcase_add_test (tcase, test_days_of_lost_time);
  tcase_add_test (tcase, test_size_of_state);
  return suite;
}

GST_CHECK_MAIN (uplink)
