/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the reception of the MSD (clause 6.2). */
#include "uplink-fixture.h"

#include "support/random-tables.h"

GST_START_TEST (test_any_offset_polarity_level_and_tables)
{
  static EcallTables tables;
  EcallRandom random = { (uint64_t) __i__ };
  EcallLineConfig line = ECALL_LINE_CLEAN;
  const size_t offset = (size_t) ecall_random_int (&random, 0, 999);

  make_random_tables (&tables, (uint32_t) __i__);
  line.invert = __i__ % 2;
  line.gain_db = ecall_random_real (&random, -50, 12);
  pcm.n_samples = 0;
  pcm_add_silence (&pcm, offset);
  pcm_add_uplink (&pcm, counting_msd (),
      __i__ % 4 < 2 ? ECALL_MODULATION_FAST : ECALL_MODULATION_ROBUST, 1,
      &tables);
  pcm_through_line (&pcm, &line);

  const EcallEvent *msd = expect_one_msd (&tables);

  fail_unless_equals_int (
      received.events[0].position, offset + SYNC_FRAME_SAMPLES);
  fail_unless (received.events[0].inverted == line.invert);
  fail_unless_equals_int (msd->position - msd->transfer_samples, offset);
}
GST_END_TEST

GST_START_TEST (test_block_length_changes_nothing)
{
  static EventLog whole;
  EcallRandom random = { (uint64_t) __i__ };
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), log_event, &received);

  pcm.n_samples = 0;
  pcm_add_script (&pcm, "push*3 silence:77");
  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  pcm_play_to_psap (&pcm, NULL, &whole);
  received.n_events = 0;
  for (size_t done = 0, length; done < pcm.n_samples; done += length) {
    length = (size_t) ecall_random_int (&random, 0, 1 << 4 * __i__);
    length = ECALL_MIN (length, pcm.n_samples - done);
    ecall_receiver_process (receiver, pcm.samples + done, length);
  }
  ecall_receiver_free (receiver);
  fail_unless_equals_string (log_text (&received), "push*3 sync msd");
  for (int i = 0; i < whole.n_events; i++)
    fail_unless (received.events[i].position == whole.events[i].position &&
        received.events[i].known_at == whole.events[i].known_at);
}
GST_END_TEST

GST_START_TEST (test_each_transfer_is_reported_once)
{
  record (0, ECALL_MODULATION_FAST, 1);
  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST,
      ECALL_REDUNDANCY_VERSIONS, NULL);
  /* The signal comes back after a long hole, and is still the same transfer. */
  pcm_erase (&pcm, 30000, 16000);
  pcm_add_silence (&pcm, 333);
  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_ROBUST, 2, NULL);
  fail_unless_equals_string (pcm_play_to_psap (&pcm, NULL, &received),
      "sync msd sync msd sync:robust msd:robust");
}
GST_END_TEST

GST_START_TEST (test_quiet_transfer_after_a_loud_one)
{
  record (0, ECALL_MODULATION_FAST, 1);
  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  for (size_t i = pcm.n_samples / 2; i < pcm.n_samples; i++)
    pcm.samples[i] /= 20;
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), "sync msd sync msd");
}
GST_END_TEST

GST_START_TEST (test_restart_after_delivery_is_no_new_msd)
{
  record (0, ECALL_MODULATION_FAST, 2);
  pcm.n_samples = 15000;
  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 2, NULL);
  expect_one_msd (NULL);
}
GST_END_TEST

/* As in the standard's sync observer, a better preamble replaces a poor one. */
GST_START_TEST (test_better_preamble_wins)
{
  record (0, ECALL_MODULATION_FAST, 1);
  pcm.n_samples = 1500;
  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  pcm_cut (&pcm, 1500, ECALL_TONE_SAMPLES);
  expect_one_msd (NULL);
  fail_unless_equals_string (received.text, "sync msd");
}
GST_END_TEST

GST_START_TEST (test_other_tables_are_suspected)
{
  static EcallTables tables;

  make_random_tables (&tables, 1);
  record (0, ECALL_MODULATION_FAST, __i__ ? ECALL_REDUNDANCY_VERSIONS : 1);
  fail_unless_equals_string (pcm_play_to_psap (&pcm, &tables, &received),
      __i__ ? "sync lost:exhausted" : "sync lost:ended");
  fail_unless (received.events[1].tables_suspect);

  pcm.n_samples = 8000;
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), "sync lost:ended");
  fail_if (received.events[1].tables_suspect);
}
GST_END_TEST

/* If SYNC were reported any later, the NACK would not arrive before the third
 * START, and the IVS would restart. In the cases without a tone, the data must
 * also give the modulation. */
GST_START_TEST (test_sync_is_on_time_with_a_displaced_pulse)
{
  EcallConventions foreign = ecall_assumed_conventions;

  ecall_pulse_move (&foreign.fast, __i__);
  ecall_pulse_move (&foreign.robust, __i__);
  for (int i = 0; i < 4; i++) {
    const EcallModulation modulation =
        i % 2 ? ECALL_MODULATION_ROBUST : ECALL_MODULATION_FAST;

    pcm.n_samples = 0;
    pcm_add_uplink_as (&pcm, counting_msd (), modulation, 1,
        &(EcallProfile){ ecall_tables_lab (), &foreign });
    pcm_erase (&pcm, 0, i < 2 ? 0 : ECALL_TONE_SAMPLES);
    pcm.n_samples = MESSAGE_SAMPLES + 64;
    pcm_play_to_psap (&pcm, NULL, &received);
    fail_unless (
        received.n_events > 0 && received.events[0].modulation == modulation);
    fail_unless_equals_int (received.events[0].position, SYNC_FRAME_SAMPLES);
  }
}
GST_END_TEST

/* The data after the preamble is erased, so only the tone can give the
 * modulation. */
GST_START_TEST (test_tone_gives_the_modulation)
{
  record (0, ECALL_MODULATION_ROBUST, 2);
  pcm_erase (&pcm, SYNC_FRAME_SAMPLES, 1200);
  expect_one_msd (NULL);
  fail_unless_equals_string (received.text, "sync:robust msd:robust");
  fail_unless (received.events[0].position < 8000);
}
GST_END_TEST

/* The offset has far more energy than the quiet tone. */
GST_START_TEST (test_tone_is_heard_over_a_dc_offset)
{
  record (0, ECALL_MODULATION_ROBUST, 2);
  pcm_erase (&pcm, SYNC_FRAME_SAMPLES, 1200);
  for (size_t i = 0; i < pcm.n_samples; i++)
    pcm.samples[i] = (int16_t) (pcm.samples[i] / 10 + 5000);
  expect_one_msd (NULL);
  fail_unless_equals_string (received.text, "sync:robust msd:robust");
  fail_unless (received.events[0].position < 8000);
}
GST_END_TEST

GST_START_TEST (test_days_of_lost_time)
{
  const uint64_t week = 7ull * 24 * 3600 * ECALL_SAMPLE_RATE;
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), log_event, &received);

  received.n_events = 0;
  record (0, ECALL_MODULATION_FAST, 1);
  ecall_receiver_skip (receiver, week);
  ecall_receiver_process (receiver, pcm.samples, pcm.n_samples);
  ecall_receiver_free (receiver);
  fail_unless_equals_string (log_text (&received), "sync msd");
  fail_unless_equals_uint64 (
      received.events[0].position, week + SYNC_FRAME_SAMPLES);
}
GST_END_TEST

/* These are the design limits of TS 26.267, annex A. */
GST_START_TEST (test_size_of_state)
{
  fail_unless (ecall_ivs_size () + ecall_ivs_receiver_size () <= 20000);
  fail_unless (ecall_psap_size () + ecall_psap_receiver_size () <= 40000);
}
GST_END_TEST

GST_START_TEST (test_signal_end_follows_the_fragments)
{
  /* The last fragment of a version is followed by three silent frames. */
  const size_t end =
      SYNC_FRAME_SAMPLES + 3 * FAST_VERSION_SAMPLES - 3 * ECALL_FRAME_SAMPLES;
  EcallReceiver *receiver = __i__
      ? ecall_psap_receiver_new (ecall_tables_lab (), NULL, NULL)
      : ecall_ivs_receiver_new (NULL, NULL);

  record (0, ECALL_MODULATION_FAST, 3);
  pcm_add_silence (&pcm, 3 * ECALL_SAMPLE_RATE);
  fail_unless_equals_int (ecall_receiver_signal_end (receiver), 0);
  ecall_receiver_process (receiver, pcm.samples, pcm.n_samples);
  fail_unless_equals_int (
      ecall_receiver_signal_end (receiver), __i__ ? end : 0);
  ecall_receiver_free (receiver);
}
GST_END_TEST

/* Returns the feedback of @script, which begins at the sample @start. */
static const PcmBuffer *
make_feedback (size_t start, const char *script)
{
  static PcmBuffer feedback;

  feedback.n_samples = 0;
  pcm_add_silence (&feedback, start);
  pcm_add_script (&feedback, script);
  return &feedback;
}

/* The feedback goes on for 3 s after the vehicle has stopped. The index gives
 * its delay. */
GST_START_TEST (test_signal_end_ignores_an_echo_of_the_feedback)
{
  const size_t end =
      SYNC_FRAME_SAMPLES + 2 * FAST_VERSION_SAMPLES - 3 * ECALL_FRAME_SAMPLES;
  const PcmBuffer *echo =
      make_feedback (end + 200 * (size_t) __i__, "ack*3 hlack:0*5");
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), NULL, NULL);

  record (0, ECALL_MODULATION_FAST, 2);
  pcm_add_silence (&pcm, echo->n_samples - pcm.n_samples);
  for (size_t i = 0; i < echo->n_samples; i++)
    pcm.samples[i] = (int16_t) (pcm.samples[i] + echo->samples[i] / 32);
  ecall_receiver_process (receiver, pcm.samples, pcm.n_samples);
  fail_unless_equals_int (ecall_receiver_signal_end (receiver), end);
  ecall_receiver_free (receiver);
}
GST_END_TEST

/* The preambles in a loud echo can take the tracker off the vehicle's signal.
 * The index gives the echo's delay. */
GST_START_TEST (test_signal_end_keeps_up_under_an_echo)
{
  const PcmBuffer *echo =
      make_feedback (SYNC_FRAME_SAMPLES + 200 * (size_t) __i__, "nack*30");
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), NULL, NULL);

  record (0, ECALL_MODULATION_FAST, 8);
  for (size_t i = 0; i < pcm.n_samples; i++)
    pcm.samples[i] = (int16_t) (pcm.samples[i] / 2 + echo->samples[i] / 16);
  for (size_t i = 0; i < pcm.n_samples; i += ECALL_FRAME_SAMPLES) {
    ecall_receiver_process (receiver, pcm.samples + i, ECALL_FRAME_SAMPLES);
    fail_unless (
        i < ecall_receiver_signal_end (receiver) + 3 * ECALL_SAMPLE_RATE / 2);
  }
  ecall_receiver_free (receiver);
}
GST_END_TEST

static Suite *
uplink_suite (void)
{
  Suite *suite = suite_create ("uplink");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_any_offset_polarity_level_and_tables, 0, 12);
  tcase_add_loop_test (tcase, test_block_length_changes_nothing, 0, 4);
  tcase_add_test (tcase, test_each_transfer_is_reported_once);
  tcase_add_test (tcase, test_quiet_transfer_after_a_loud_one);
  tcase_add_test (tcase, test_restart_after_delivery_is_no_new_msd);
  tcase_add_test (tcase, test_better_preamble_wins);
  tcase_add_loop_test (tcase, test_other_tables_are_suspected, 0, 2);
  tcase_add_test (tcase, test_days_of_lost_time);
  tcase_add_test (tcase, test_size_of_state);
  tcase_add_loop_test (
      tcase, test_sync_is_on_time_with_a_displaced_pulse, -6, 7);
  tcase_add_test (tcase, test_tone_gives_the_modulation);
  tcase_add_test (tcase, test_tone_is_heard_over_a_dc_offset);
  tcase_add_loop_test (tcase, test_signal_end_follows_the_fragments, 0, 2);
  tcase_add_loop_test (
      tcase, test_signal_end_ignores_an_echo_of_the_feedback, 0, 16);
  tcase_add_loop_test (tcase, test_signal_end_keeps_up_under_an_echo, 0, 16);
  return suite;
}

GST_CHECK_MAIN (uplink)
