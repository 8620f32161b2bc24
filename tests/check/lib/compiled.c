/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the library as it is when built with -Dtables=PROFILE_PATH. */
#include "check.h"

#include "support/pcm-buffer.h"

static PcmBuffer pcms[2];

static EcallProfile *
read_profile (void)
{
  static char text[200000];
  FILE *file = fopen (PROFILE_PATH, "rb");
  const size_t length = fread (text, 1, sizeof text, file);
  EcallProfile *profile = ecall_profile_new ();

  fclose (file);
  fail_unless_equals_int (
      ecall_profile_parse (profile, text, length, NULL, NULL, NULL), ECALL_OK);
  return profile;
}

/* A program that never sets a profile must use the compiled-in one too. */
GST_START_TEST (test_compiled_profile_is_the_default)
{
  static EventLog received;
  const EcallPsapConfig config = { .mode = ECALL_PSAP_MODE_PULL };
  EcallPsap *psap = ecall_psap_new (&config, NULL, NULL);
  EcallProfile *profile = read_profile ();

  pcm_add_silence (&pcms[0], MESSAGE_SAMPLES);
  ecall_psap_generate (psap, pcms[0].samples, MESSAGE_SAMPLES);
  pcm_add_script_as (&pcms[0], "start*2 hlack:6", ecall_profile_compiled ());
  pcm_add_script_as (&pcms[1], "start*3 hlack:6", profile);
  fail_unless_equals_string (
      pcm_play_to_ivs (&pcms[1], &received), "sync start*3 hlack:6");
  for (int modulation = ECALL_MODULATION_FAST;
       modulation <= ECALL_MODULATION_ROBUST; modulation++) {
    pcm_add_uplink (&pcms[0], counting_msd (), modulation, 2,
        ecall_ivs_default_config ().tables);
    pcm_add_uplink_as (&pcms[1], counting_msd (), modulation, 2, profile);
  }
  fail_unless_equals_uint64 (pcm_hash (&pcms[0]), pcm_hash (&pcms[1]));
  fail_unless_equals_string (
      pcm_play_to_psap (&pcms[1], ecall_tables_compiled (), &received),
      "sync msd sync:robust msd:robust");
  ecall_profile_free (profile);
  ecall_psap_free (psap);
}
GST_END_TEST

GST_START_TEST (test_lab_tables_keep_their_conventions)
{
  pcms[0].n_samples = pcms[1].n_samples = 0;
  pcm_add_uplink (
      &pcms[0], counting_msd (), ECALL_MODULATION_FAST, 1, ecall_tables_lab ());
  pcm_add_uplink_as (&pcms[1], counting_msd (), ECALL_MODULATION_FAST, 1,
      ecall_profile_lab ());
  fail_unless_equals_uint64 (pcm_hash (&pcms[0]), pcm_hash (&pcms[1]));
}
GST_END_TEST

static Suite *
compiled_suite (void)
{
  Suite *suite = suite_create ("compiled");
  TCase *tcase = add_case (suite);

  tcase_add_test (tcase, test_compiled_profile_is_the_default);
  tcase_add_test (tcase, test_lab_tables_keep_their_conventions);
  return suite;
}

GST_CHECK_MAIN (compiled)
