/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the reception of feedback and push messages (clauses 5.2.1, 5.2.4 and
 * 6.2.7). */
#include "check.h"

#include "profile/conventions.h"
#include "support/pcm-buffer.h"

static PcmBuffer pcm;
static EventLog received;

static void
record (const char *script)
{
  pcm.n_samples = 0;
  pcm_add_script (&pcm, script);
}

GST_START_TEST (test_lock_rules)
{
  static const char *const cases[][3] = {
    { "start*2", "", "" },
    { "start*3", "sync start*3", "" },
    { "push", "", "" },
    { "push*2", "", "push*2" },
    { "push silence:30 push", "", "" },
    /* Strong messages may lie slightly off the grid. */
    { "push silence:20 push", "", "push*2" },
    { "start silence:10 start silence:3 start", "sync start*3", "" },
    { "push silence:1200 push", "", "push*2" },
    /* A message inside the tracking window is accepted. Outside it, three
     * messages must agree again. */
    { "start*3 silence:60 nack", "sync start*3 nack", "" },
    { "start*3 silence:200 nack*2", "sync start*3", "" },
    { "start*5 nack*3 silence:200 ack*5 hlack:6*5",
        "sync start*5 nack*3 ack*5 hlack:6*5", "" },
    { "start*3 silence:2800 nack", "sync start*3 nack", "" },
    { "start*3 silence:3600 nack", "sync start*3 lost:tracking", "" },
    { "hlack:0*5 silence:5000 start*3", "sync hlack:0*5 sync start*3", "" },
  };

  for (int i = 0; i < N_CASES (cases); i++) {
    record (cases[i][0]);
    fail_unless_equals_string (pcm_play_to_ivs (&pcm, &received), cases[i][1]);
    fail_unless_equals_string (
        pcm_play_to_psap (&pcm, NULL, &received), cases[i][2]);
  }
}
GST_END_TEST

/* With no message before it, only the code words tell a higher-layer ACK from a
 * message on an inverted line. */
GST_START_TEST (test_every_hlack_value_at_either_polarity)
{
  EcallLineConfig line = ECALL_LINE_CLEAN;
  char script[32], expected[32];

  snprintf (script, sizeof script, "hlack:%d*3", __i__ / 2);
  snprintf (expected, sizeof expected, "sync hlack:%d*3", __i__ / 2);
  line.invert = __i__ % 2;
  line.delay_ms = (uint32_t) __i__;
  record (script);
  pcm_add_silence (&pcm, 400);
  pcm_through_line (&pcm, &line);
  fail_unless_equals_string (pcm_play_to_ivs (&pcm, &received), expected);
  fail_unless (received.events[0].inverted == line.invert);
  fail_unless_equals_int (
      received.events[3].position, 3 * MESSAGE_SAMPLES + 8 * __i__);
}
GST_END_TEST

GST_START_TEST (test_early_message_is_tracked)
{
  record ("start*4 nack*2");
  pcm_cut (&pcm, 3 * MESSAGE_SAMPLES, ECALL_IVS_TRACK_SAMPLES);
  fail_unless_equals_string (
      pcm_play_to_ivs (&pcm, &received), "sync start*4 nack*2");
}
GST_END_TEST

GST_START_TEST (test_uplink_form_of_the_preamble)
{
  record ("start*3 push*2");
  for (size_t i = 0; i < pcm.n_samples; i++) {
    int16_t *sample = &pcm.samples[i];

    if (i % MESSAGE_SAMPLES >= ECALL_TONE_SAMPLES &&
        i % MESSAGE_SAMPLES < SYNC_FRAME_SAMPLES)
      *sample = (int16_t) (*sample == ECALL_FEEDBACK_SYNC_REST ? 0
              : *sample > 0 ? ECALL_UPLINK_SYNC_PULSE
                            : -ECALL_UPLINK_SYNC_PULSE);
  }
  fail_unless_equals_string (pcm_play_to_ivs (&pcm, &received), "sync start*3");
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), "push*2");
}
GST_END_TEST

GST_START_TEST (test_weak_code_word_is_marked)
{
  record ("start*3 nack ack");
  pcm_erase (&pcm, 3 * MESSAGE_SAMPLES + SYNC_FRAME_SAMPLES + 480, 11 * 32);
  fail_unless_equals_string (
      pcm_play_to_ivs (&pcm, &received), "sync start*3 nack? ack");
}
GST_END_TEST

GST_START_TEST (test_weak_repeats_combine)
{
  record ("start*3 nack*3 ack");
  for (size_t i = 3; i < 7; i++)
    pcm_erase (&pcm, i * MESSAGE_SAMPLES + SYNC_FRAME_SAMPLES + 480,
        (__i__ ? 13 : 11) * 32);
  fail_unless_equals_string (
      pcm_play_to_ivs (&pcm, &received), "sync start*3 nack? nack*2 ack?");
}
GST_END_TEST

/* After a slip of 64 samples, the second half of START lies where ACK has the
 * same symbols. */
GST_START_TEST (test_slip_before_the_code_word)
{
  static const size_t slips[] = { 9, 64, 90 };

  record ("start*4 nack silence:100");
  pcm_cut (&pcm, 4 * MESSAGE_SAMPLES + SYNC_FRAME_SAMPLES + 100, slips[__i__]);
  pcm_cut (&pcm, 3 * MESSAGE_SAMPLES + SYNC_FRAME_SAMPLES + 100, slips[__i__]);
  fail_unless_equals_string (
      pcm_play_to_ivs (&pcm, &received), "sync start*4 nack");
}
GST_END_TEST

/* The next push's preamble falls exactly where a first fragment would. */
GST_START_TEST (test_push_without_its_word_is_no_msd)
{
  record ("push*5 silence:3000");
  for (size_t i = 0; i < 4; i++)
    pcm_erase (&pcm, i * MESSAGE_SAMPLES + SYNC_FRAME_SAMPLES, 1120);
  fail_unless_equals_string (pcm_play_to_psap (&pcm, NULL, &received), "push");
}
GST_END_TEST

static EcallConventions foreign;

static void
record_foreign (const char *script)
{
  pcm.n_samples = 0;
  pcm_add_script_as (
      &pcm, script, &(EcallProfile){ ecall_tables_lab (), &foreign });
}

GST_START_TEST (test_displaced_pulse)
{
  foreign = ecall_assumed_conventions;
  ecall_pulse_move (&foreign.feedback, __i__);
  record_foreign ("start*3 nack ack*2 hlack:6*2");
  fail_unless_equals_string (
      pcm_play_to_ivs (&pcm, &received), "sync start*3 nack ack*2 hlack:6*2");
  fail_unless_equals_string (pcm_play_to_psap (&pcm, NULL, &received), "");
  record_foreign ("push*3");
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), "push*3");
}
GST_END_TEST

/* With no zeros before the words, the second word lies where a link-layer word
 * would. With 64 or 96 zeros, START matches half of an ACK at the offset that
 * we assume. */
GST_START_TEST (test_displaced_hlack_words)
{
  static const int places[][2] = { { 0, 0 }, { 1, 0 }, { 0, 160 }, { 64, 0 },
    { 80, 33 }, { 96, 0 }, { 159, 1 }, { 160, 0 } };
  const int value = __i__ * 5 % 16;
  EcallLineConfig line = ECALL_LINE_CLEAN;
  char script[40], expected[48];

  foreign = ecall_assumed_conventions;
  foreign.hlack_zeros = places[__i__ % 8][0];
  foreign.hlack_gap = places[__i__ % 8][1];
  foreign.hlack_negated = __i__ / 8 % 2;
  ecall_pulse_move (&foreign.feedback, __i__ / 16 * 6 - 6);
  line.invert = __i__ % 3 == 0;
  snprintf (script, sizeof script, "hlack:%d*3 start hlack:0", value);
  snprintf (expected, sizeof expected, "sync %s", script);
  record_foreign (script);
  pcm_through_line (&pcm, &line);
  fail_unless_equals_string (pcm_play_to_ivs (&pcm, &received), expected);
  fail_unless (received.events[0].inverted == line.invert);
  fail_unless_equals_string (pcm_play_to_psap (&pcm, NULL, &received), "");
}
GST_END_TEST

GST_START_TEST (test_displaced_words_are_counted)
{
  EcallReceiver *receiver = ecall_ivs_receiver_new (NULL, NULL);

  foreign = ecall_assumed_conventions;
  ecall_pulse_move (&foreign.feedback, 6 * __i__);
  record_foreign ("start*4");
  ecall_receiver_process (receiver, pcm.samples, pcm.n_samples);
  ecall_receiver_finish (receiver);
  fail_unless_equals_int (ecall_receiver_count_displaced (receiver), 4 * __i__);
  ecall_receiver_free (receiver);
}
GST_END_TEST

static Suite *
feedback_suite (void)
{
  Suite *suite = suite_create ("feedback");
  TCase *tcase = add_case (suite);

  tcase_add_test (tcase, test_lock_rules);
  tcase_add_loop_test (tcase, test_every_hlack_value_at_either_polarity, 0, 32);
  tcase_add_test (tcase, test_early_message_is_tracked);
  tcase_add_test (tcase, test_uplink_form_of_the_preamble);
  tcase_add_test (tcase, test_weak_code_word_is_marked);
  tcase_add_loop_test (tcase, test_weak_repeats_combine, 0, 2);
  tcase_add_loop_test (tcase, test_slip_before_the_code_word, 0, 3);
  tcase_add_test (tcase, test_push_without_its_word_is_no_msd);
  tcase_add_loop_test (tcase, test_displaced_pulse, -6, 7);
  tcase_add_loop_test (tcase, test_displaced_hlack_words, 0, 48);
  tcase_add_loop_test (tcase, test_displaced_words_are_counted, 0, 2);
  return suite;
}

GST_CHECK_MAIN (feedback)
