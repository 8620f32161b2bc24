/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the core through real codecs, with short runs of what the benchmarks
 * measure. All times are audio time. */
#include "check.h"

#include "support/conditions.h"
#include "support/impairments.h"
#include "support/random-tables.h"
#include "support/talk-off.h"
#include "support/textbook.h"

static int16_t audio[CALL_MAX_SAMPLES];

GST_START_TEST (test_impairment)
{
  static const CodecType codecs[] = { CODEC_AMR_122, CODEC_GSM, CODEC_AMR_74,
    CODEC_AMR_59 };
  const ImpairmentScale *scale = &impairment_scales[__i__];

  for (int i = 0; i < 2 * N_CASES (codecs); i++) {
    const CallKind kind = i % 2 == 0 ? CALL_PUSH : CALL_BLIND;

    if (!impairment_applies ((Impairment) __i__, codecs[i / 2]))
      continue;

    const CallConfig config = impaired_call ((Impairment) __i__, scale->usual,
        codecs[i / 2], kind, (uint32_t) (1000 + i));
    const CallResult result = call_run (&config, kind, false);

    fail_unless (result.n_right == 1 && result.n_wrong == 0,
        "%s, case %d: %d right", scale->name, i, result.n_right);
  }
}
GST_END_TEST

/* The time to the MSD is checked too, because restarts could otherwise hide a
 * fault. */
GST_START_TEST (test_hard_line)
{
  static const double most_seconds[N_HARD_LINES][2] = { { 4.3, 1.9 },
    { 6.6, 3.3 }, { 3.7, 1.4 }, { 4.4, 2.1 }, { 5.6, 3.4 }, { 4.6, 2.5 },
    { 7.0, 3.9 } };
  static const CallKind kinds[] = { CALL_PUSH, CALL_STRICT, CALL_BLIND };
  const HardLine *line = &hard_lines[__i__ / N_CASES (kinds)];
  const CallKind kind = kinds[__i__ % N_CASES (kinds)];
  const uint32_t n_calls = 8;
  double seconds = 0;

  for (uint32_t seed = 0; seed < n_calls; seed++) {
    const CallConfig config = impaired_call (
        line->impairment, line->value, CODEC_AMR_122, kind, 2000 + seed);
    const CallResult result = call_run (&config, kind, true);

    fail_unless (result.n_right == 1 && result.n_wrong == 0, "seed %u", seed);
    seconds += (double) result.msd_event.position / ECALL_SAMPLE_RATE / n_calls;
  }
  fail_unless (seconds < most_seconds[line - hard_lines][kind == CALL_BLIND],
      "%.2f s", seconds);
}
GST_END_TEST

/* With these seeds, lost frames make the preamble give the wrong modulation,
 * polarity, pulse or field. A PSAP that only listens cannot ask for a
 * restart. */
GST_START_TEST (test_fragments_overrule_a_damaged_preamble)
{
  static const uint32_t seeds[] = { 69, 204, 513, 105, 407 };
  const CallConfig config =
      impaired_call (IMPAIR_LOSS, 35, CODEC_AMR_122, CALL_BLIND, seeds[__i__]);
  const CallResult result = call_run (&config, CALL_BLIND, false);

  fail_unless (result.n_right == 1 && result.n_wrong == 0);
}
GST_END_TEST

/* Half of START equals half of ACK, so a slip could turn the value 0 into 2,
 * which would clear the call down. */
GST_START_TEST (test_hlack_survives_a_jitter_buffer)
{
  const CallConfig config = impaired_call (
      IMPAIR_JITTER, 300, CODEC_AMR_122, CALL_PULL, (uint32_t) __i__);
  const CallResult result = call_run (&config, CALL_PULL, false);

  fail_unless (result.ivs_result == ECALL_RESULT_OK && result.n_misread == 0);
}
GST_END_TEST

static void
count_message (const EcallEvent *event, void *n_messages)
{
  *(int *) n_messages += event->type <= ECALL_EVENT_HLACK;
}

/* An uplink could pass for messages: its fragments resemble preambles and are
 * about a message apart, and data follows them where a code word would be. */
GST_START_TEST (test_uplink_has_no_message_in_it)
{
  /* With the first two seeds, the data happens to resemble a code word. */
  const uint32_t seed = __i__ == 0 ? 45 : 106 + (uint32_t) __i__;
  const CallConfig config =
      condition_call (&standard_conditions[seed % N_STANDARD_CONDITIONS],
          ECALL_MSD_BYTES, seed);
  const size_t n_samples =
      call_record (&config, ECALL_REDUNDANCY_VERSIONS, audio);
  int n_messages = 0;
  EcallReceiver *receivers[] = { ecall_ivs_receiver_new (
                                     count_message, &n_messages),
    ecall_psap_receiver_new (ecall_tables_lab (), count_message, &n_messages) };

  for (int i = 0; i < N_CASES (receivers); i++) {
    ecall_receiver_process (receivers[i], audio, n_samples);
    ecall_receiver_free (receivers[i]);
  }
  fail_unless_equals_int (n_messages, 0);
}
GST_END_TEST

GST_START_TEST (test_long_delay_causes_no_restart)
{
  const CallConfig config =
      impaired_call (IMPAIR_DELAY, 500, CODEC_AMR_122, CALL_PUSH, 1);
  const CallResult result = call_run (&config, CALL_PUSH, false);

  fail_unless (
      result.n_sync_frames == 1 && result.ivs_result == ECALL_RESULT_OK);
}
GST_END_TEST

/* In this call the drift puts every push's code word between two samples. */
GST_START_TEST (test_code_word_between_samples)
{
  const CallConfig config =
      impaired_call (IMPAIR_DRIFT, 300, CODEC_AMR_74, CALL_PUSH, 68);

  fail_unless_equals_int (call_run (&config, CALL_PUSH, false).n_right, 1);
}
GST_END_TEST

/* This also checks the reported position, by decoding again from only the audio
 * up to that position. */
GST_START_TEST (test_sooner_than_the_textbook)
{
  const Condition *condition = __i__ < N_STANDARD_CONDITIONS
      ? &standard_conditions[__i__]
      : &unseen_conditions[__i__ - N_STANDARD_CONDITIONS];
  const CallConfig config = condition_call (condition, ECALL_MSD_BYTES, 7);
  const size_t n_samples = call_record (&config, 6, audio),
               start = textbook_true_start (&config, audio);
  const size_t textbook_samples =
      textbook_receive (&config, audio, n_samples, start);
  const CallResult result = call_replay (&config, audio, n_samples);
  const EcallEvent *msd = &result.msd_event;

  fail_unless_equals_int (result.n_right, 1);
  fail_unless (msd->position - start < textbook_samples, "%s", condition->name);
  fail_unless (labs ((long) (msd->position - msd->transfer_samples) -
                   (long) start) <= 2);
  fail_unless_equals_int (
      call_replay (&config, audio, (size_t) msd->position).n_right, 1);
}
GST_END_TEST

GST_START_TEST (test_mean_time_to_msd)
{
  uint64_t total_samples = 0;

  for (int i = 0; i < 2 * N_STANDARD_CONDITIONS; i++) {
    const CallConfig config = condition_call (&standard_conditions[i / 2],
        __i__ ? 38 : ECALL_MSD_BYTES, (uint32_t) i);
    const CallResult result = call_listen (&config, 0);

    fail_unless_equals_int (result.n_right, 1);
    total_samples += result.msd_event.transfer_samples;
  }
  fail_unless ((double) total_samples / (2 * N_STANDARD_CONDITIONS) <
      (__i__ ? 1.42 : 1.68) * ECALL_SAMPLE_RATE);
}
GST_END_TEST

GST_START_TEST (test_call_with_any_profile)
{
  static EcallProfileStore store;
  CallConfig config = call_config (__i__ % 4 < 2 ? CODEC_AMR_122 : CODEC_AMR_59,
      ECALL_MSD_BYTES, (uint32_t) __i__);

  config.profile = make_random_profile (&store, 15, (uint32_t) __i__);
  config.modulation =
      __i__ % 2 ? ECALL_MODULATION_ROBUST : ECALL_MODULATION_FAST;

  const CallResult result = call_run (&config, CALL_PUSH, false);

  fail_unless (result.n_right == 1 && result.n_wrong == 0);
  fail_unless (
      result.n_sync_frames == 1 && result.ivs_result == ECALL_RESULT_OK);
  fail_unless (result.msd_event.redundancy_versions <= 1 + __i__ % 4 / 2);
}
GST_END_TEST

GST_START_TEST (test_no_false_alarm)
{
  fail_unless (talk_off_count_alarms (__i__, 60) == 0, "%s",
      talk_off_sound_name (__i__));
}
GST_END_TEST

static Suite *
codecs_suite (void)
{
  Suite *suite = suite_create ("codecs");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_impairment, 0, N_IMPAIRMENTS);
  tcase_add_loop_test (tcase, test_hard_line, 0, 3 * N_HARD_LINES);
  tcase_add_loop_test (tcase, test_fragments_overrule_a_damaged_preamble, 0, 5);
  tcase_add_loop_test (tcase, test_hlack_survives_a_jitter_buffer, 0, 24);
  tcase_add_loop_test (
      tcase, test_uplink_has_no_message_in_it, 0, n_seeds (15));
  tcase_add_test (tcase, test_code_word_between_samples);
  tcase_add_test (tcase, test_long_delay_causes_no_restart);
  tcase_add_loop_test (tcase, test_sooner_than_the_textbook, 0,
      N_STANDARD_CONDITIONS + N_UNSEEN_CONDITIONS);
  tcase_add_loop_test (tcase, test_mean_time_to_msd, 0, 2);
  for (int i = 0; i < N_TALK_OFF_SOUNDS; i++) {
    if (talk_off_count_alarms (i, 0) >= 0)
      tcase_add_loop_test (tcase, test_no_false_alarm, i, i + 1);
    else
      note_skipped (talk_off_sound_name (i), "it is not installed");
  }
  tcase_add_loop_test (tcase, test_call_with_any_profile, 0, 32);
  return suite;
}

GST_CHECK_MAIN (codecs)
