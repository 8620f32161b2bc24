/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests when a receiver locks on to a signal, and when it gives the signal
 * up. */
#include "uplink-fixture.h"

#include "coding/harq.h"
#include "protocol/message-lock.h"

/* @steps has one word for each message: its distance from the previous one, and
 * then s (strong), w (weak) or u (unreadable), in upper case if the message is
 * inverted. @expected has one digit for each message, which says how many
 * messages it causes to be reported. */
GST_START_TEST (test_message_lock)
{
  static const struct {
    const char *steps, *expected;
  } cases[] = {
    { "0s 3205s 3195s", "003" },
    { "0w 3220w 3200w", "000" },
    { "0s 3220s 3020s", "003" },
    { "0s 3420s 3200s", "000" },
    { "0s 1000s 2200s 700s 2500s", "00003" },
    { "0s 3200s 6400s 3200s", "0000" },
    { "0s 3200s 1000u 2200s", "0003" },
    { "0u 3200u 3200u 3200s", "0001" },
    { "0u 3200u 3200u 3400s", "0000" },
    { "0s 3200s 3200s 3680s 2720s", "00311" },
    { "0s 3200s 3200s 3800s", "0030" },
    { "0s 3200s 3200s 3600u 2400s", "00301" },
    { "0W 3200W 3200W", "003" },
    { "0s 3200s 3200s 3200W 3200w 3200S", "003011" },
  };
  EcallMessageLock lock = { .locked = false };
  EcallMessage message = { .type = ECALL_EVENT_START };
  char counts[16] = "", *rest;
  EcallEvent event;

  for (const char *step = cases[__i__].steps; *step != '\0'; step = rest + 1) {
    char count = '0';

    message.preamble_end += strtol (step, &rest, 10);
    message.score = *rest == 'u' ? 0.2f : 0.3f;
    message.inverted = *rest == 'S' || *rest == 'W';
    message.match = strchr ("sS", *rest) != NULL ? 1
        : *rest != 'u' ? (ECALL_MATCH_READABLE + ECALL_MATCH_RELIABLE) / 2
                       : 0;

    const int n_believed = ecall_message_lock_offer (&lock, &message, 3, 0);

    for (int i = 0; i < n_believed; i++)
      count = (char) (count + ecall_message_lock_read (&lock, i, &event));

    counts[strlen (counts)] = count;
  }
  fail_unless_equals_string (counts, cases[__i__].expected);
}
GST_END_TEST

/* Processes the audio without finishing the receiver, and returns whether the
 * receiver is then busy. */
static bool
is_busy_after (EcallReceiver *receiver)
{
  received.n_events = 0;
  ecall_receiver_process (receiver, pcm.samples, pcm.n_samples);

  const bool busy = ecall_receiver_is_busy (receiver);

  ecall_receiver_free (receiver);
  return busy;
}

static bool
keeps_psap_busy (void)
{
  return is_busy_after (
      ecall_psap_receiver_new (ecall_tables_lab (), log_event, &received));
}

GST_START_TEST (test_downlink_busy_state)
{
  static const struct {
    const char *script, *expected;
    bool busy;
  } cases[] = {
    { "start*3 silence:800", "sync start*3", true },
    { "start*3 silence:1600", "sync start*3", false },
    /* One message makes the receiver busy until the next is overdue. */
    { "start silence:200", "", true },
    { "start silence:400", "", false },
    /* After the fifth higher-layer ACK, the receiver waits only for the tone of
     * a sixth. */
    { "hlack:0*5 silence:100", "sync hlack:0*5", false },
    { "hlack:0*6", "sync hlack:0*5", true },
    { "hlack:0*3 silence:100", "sync hlack:0*3", true },
    { "hlack:0*3 silence:800", "sync hlack:0*3", false },
    { "hlack:0*3 silence:800 hlack:0 silence:100", "sync hlack:0*4", true },
    { "hlack:0*3 silence:2000 start silence:400", "sync hlack:0*3", false },
    { "hlack:0*3 start silence:3600", "sync hlack:0*3 start lost:tracking",
        false },
  };

  pcm.n_samples = 0;
  pcm_add_script (&pcm, cases[__i__].script);
  fail_unless_equals_int (
      is_busy_after (ecall_ivs_receiver_new (log_event, &received)),
      cases[__i__].busy);
  fail_unless_equals_string (log_text (&received), cases[__i__].expected);
}
GST_END_TEST

GST_START_TEST (test_uplink_busy_state)
{
  const EcallIvsConfig config = ecall_ivs_default_config ();
  EcallIvs *ivs = ecall_ivs_new (&config, NULL, NULL);

  ecall_ivs_set_msd (ivs, counting_msd (), ECALL_MSD_BYTES);
  pcm.n_samples = 3 * MESSAGE_SAMPLES;
  ecall_ivs_generate (ivs, pcm.samples, pcm.n_samples);
  ecall_ivs_free (ivs);
  fail_unless (keeps_psap_busy ());
  pcm_add_silence (&pcm, 3 * MESSAGE_SAMPLES);
  fail_if (keeps_psap_busy ());

  record (0, ECALL_MODULATION_FAST, 2);
  fail_unless (keeps_psap_busy ());
  pcm_add_silence (&pcm, FAST_VERSION_SAMPLES);
  fail_if (keeps_psap_busy ());
  fail_unless_equals_string (log_text (&received), "sync msd");
}
GST_END_TEST

/* Sync is lost in the hole, and decoding still needs the symbols from before
 * the hole. */
GST_START_TEST (test_reception_outlasts_a_hole)
{
  record (0, ECALL_MODULATION_FAST, 3);
  pcm_erase (&pcm, SYNC_FRAME_SAMPLES + 6700, 2 * FAST_VERSION_SAMPLES - 3400);

  expect_one_msd (NULL);
  fail_unless_equals_string (received.text, "sync lost:tracking sync msd");
}
GST_END_TEST

GST_START_TEST (test_eighth_version_is_used)
{
  record (0, ECALL_MODULATION_FAST, ECALL_REDUNDANCY_VERSIONS);
  for (size_t field = 0; field < 21; field++) {
    const size_t n_kept = field == 0 || field == 18 ? 2400 : 0;

    pcm_erase (&pcm,
        SYNC_FRAME_SAMPLES + field / 3 * FAST_VERSION_SAMPLES + 160 +
            field % 3 * 3360 + n_kept,
        (field % 3 == 2 ? 2560 : 2400) - n_kept);
  }
  fail_unless_equals_int (expect_one_msd (NULL)->redundancy_versions, 8);
}
GST_END_TEST

GST_START_TEST (test_restart_with_another_msd_is_no_repeat)
{
  static const uint8_t other[ECALL_MSD_BYTES] = { 7 };

  record (0, ECALL_MODULATION_FAST, 2);
  pcm.n_samples -= 2500;
  pcm_add_uplink (&pcm, other, ECALL_MODULATION_FAST, 2, NULL);
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), "sync msd sync msd");
}
GST_END_TEST

/* A sync frame without data after it ends the old reception with SYNC_LOST, and
 * gives no new SYNC. */
GST_START_TEST (test_bare_sync_frame)
{
  record (0, ECALL_MODULATION_FAST, 1);
  pcm.n_samples = SYNC_FRAME_SAMPLES + 1500;
  pcm_add_silence (&pcm, 6500);

  const size_t start = pcm.n_samples;

  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 1, NULL);
  pcm_erase (&pcm, start + SYNC_FRAME_SAMPLES, 2560);
  pcm.n_samples = start + SYNC_FRAME_SAMPLES + 3500;
  pcm_add_silence (&pcm, 3000);
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), "sync lost:tracking");
}
GST_END_TEST

/* A faint copy of the sync frame comes in the first field's muting. */
GST_START_TEST (test_echo_does_not_restart_the_reception)
{
  record (0, ECALL_MODULATION_FAST, 2);
  pcm_erase (&pcm, SYNC_FRAME_SAMPLES + 3400, 2500);
  for (size_t i = 0; i < SYNC_FRAME_SAMPLES + 1400; i++)
    pcm.samples[SYNC_FRAME_SAMPLES + 3400 + i] =
        (int16_t) (pcm.samples[SYNC_FRAME_SAMPLES + 3400 + i] +
            pcm.samples[i] / 10);
  expect_one_msd (NULL);
  fail_unless_equals_string (received.text, "sync msd");
}
GST_END_TEST

/* The second transfer's sync frame is missed, but it comes too long after the
 * first transfer to be a repeat. */
GST_START_TEST (test_same_msd_much_later_is_reported_again)
{
  record (0, ECALL_MODULATION_FAST, 1);
  pcm_add_silence (&pcm, 21 * ECALL_SAMPLE_RATE);

  const size_t start = pcm.n_samples;

  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 4, NULL);
  pcm_erase (&pcm, start, SYNC_FRAME_SAMPLES);
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), "sync msd sync msd");
}
GST_END_TEST

/* The budget of CRC checks is limited, so it must refill over time. */
GST_START_TEST (test_transfers_without_end)
{
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), log_event, &received);

  record (4000, ECALL_MODULATION_FAST, 1);
  for (int i = 0; i < ECALL_CHECK_RESERVE + 2; i++) {
    received.n_events = 0;
    ecall_receiver_process (receiver, pcm.samples, pcm.n_samples);
    fail_unless_equals_string (log_text (&received), "sync msd");
  }
  ecall_receiver_free (receiver);
}
GST_END_TEST

/* Clause 6.2.1 expects robust mode only after a failure. */
GST_START_TEST (test_success_resets_the_expected_modulation)
{
  record (0, ECALL_MODULATION_FAST, 1);
  pcm_add_silence (&pcm, 18000);

  const size_t start = pcm.n_samples;

  pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 2, NULL);
  pcm_erase (&pcm, start, ECALL_TONE_SAMPLES);
  pcm_erase (&pcm, start + SYNC_FRAME_SAMPLES, 1200);
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), "sync msd sync msd");
  fail_unless (
      log_find (&received, ECALL_EVENT_SYNC, 1)->position < start + 8000);
}
GST_END_TEST

static Suite *
locks_suite (void)
{
  Suite *suite = suite_create ("locks");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_message_lock, 0, 14);
  tcase_add_loop_test (tcase, test_downlink_busy_state, 0, 11);
  tcase_add_test (tcase, test_uplink_busy_state);
  tcase_add_test (tcase, test_reception_outlasts_a_hole);
  tcase_add_test (tcase, test_eighth_version_is_used);
  tcase_add_test (tcase, test_restart_with_another_msd_is_no_repeat);
  tcase_add_test (tcase, test_bare_sync_frame);
  tcase_add_test (tcase, test_echo_does_not_restart_the_reception);
  tcase_add_test (tcase, test_same_msd_much_later_is_reported_again);
  tcase_add_test (tcase, test_transfers_without_end);
  tcase_add_test (tcase, test_success_resets_the_expected_modulation);
  return suite;
}

GST_CHECK_MAIN (locks)
