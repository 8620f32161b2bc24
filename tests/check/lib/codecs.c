/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The core through real codecs: short runs of what the benchmarks measure. All
 * times are audio time. */
#include "check.h"

#include "support/conditions.h"
#include "support/decoys.h"
#include "support/impairments.h"
#include "support/random-tables.h"
#include "support/textbook.h"

static int16_t audio[CALL_MAX_SAMPLES];

GST_START_TEST (test_impairment)
{
  for (int i = 0; i < 2 * N_IMPAIRED_CODECS; i++) {
    const bool two_way = i % 2 == 0;

    if (!impairment_applies (__i__, impaired_codecs[i / 2]))
      continue;

    const CallConfig config = impaired_call (
        __i__, impaired_codecs[i / 2], two_way, (uint32_t) (1000 + i));
    const CallResult result =
        call_run (&config, two_way ? CALL_PUSH : CALL_BLIND, false);

    fail_unless (result.n_right == 1 && result.n_wrong == 0,
        "%s, case %d: %d right", impairment_name (__i__), i, result.n_right);
  }
}
GST_END_TEST

GST_START_TEST (test_long_delay_causes_no_restart)
{
  CallConfig config = call_config (CODEC_AMR_122, ECALL_MSD_BYTES, 1);

  config.uplink.line.delay_ms = config.downlink.line.delay_ms = 500;

  const CallResult result = call_run (&config, CALL_PUSH, false);

  fail_unless (
      result.n_sync_frames == 1 && result.ivs_result == ECALL_RESULT_OK);
}
GST_END_TEST

/* In this call the drift puts every push's code word between two samples. */
GST_START_TEST (test_code_word_between_samples)
{
  int drift = 0;

  while (strstr (impairment_name (drift), "drift") == NULL)
    drift++;

  const CallConfig config = impaired_call (drift, CODEC_AMR_74, true, 68);

  fail_unless_equals_int (call_run (&config, CALL_PUSH, false).n_right, 1);
}
GST_END_TEST

/* Also that the time is honest: the audio up to there is enough. */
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
  fail_unless (decoy_count_alarms (__i__, 60) == 0, "%s", decoy_name (__i__));
}
GST_END_TEST

static Suite *
codecs_suite (void)
{
  Suite *suite = suite_create ("codecs");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_impairment, 0, N_IMPAIRMENTS);
  tcase_add_test (tcase, test_code_word_between_samples);
  tcase_add_test (tcase, test_long_delay_causes_no_restart);
  tcase_add_loop_test (tcase, test_sooner_than_the_textbook, 0,
      N_STANDARD_CONDITIONS + N_UNSEEN_CONDITIONS);
  tcase_add_loop_test (tcase, test_mean_time_to_msd, 0, 2);
  for (int i = 0; i < N_DECOYS; i++) {
    if (decoy_count_alarms (i, 0) >= 0)
      tcase_add_loop_test (tcase, test_no_false_alarm, i, i + 1);
    else
      note_skipped (decoy_name (i), "it is not installed");
  }
  tcase_add_loop_test (tcase, test_call_with_any_profile, 0, 32);
  return suite;
}

GST_CHECK_MAIN (codecs)
