/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The state machines, driven by audio: normal operation, the timers, and every
 * row of Table 5 in clause 7.2. */
#include "check.h"

#include "standard.h"
#include "support/tape.h"

#define FRAME ECALL_FRAME_SAMPLES

static Tape tape;
static Log sent;

static void
steer_ivs (const EcallEvent *event, void *ivs)
{
  ecall_ivs_handle (ivs, event);
}

static void
steer_psap (const EcallEvent *event, void *psap)
{
  ecall_psap_handle (psap, event);
}

/* Plays the tape to one side, and returns what that side did. */
static const char *
run_side (EcallIvs *ivs, EcallPsap *psap)
{
  EcallReceiver *receiver = ivs != NULL
      ? ecall_ivs_receiver_new (steer_ivs, ivs)
      : ecall_psap_receiver_new (ecall_tables_lab (), steer_psap, psap);
  int16_t frame[FRAME];

  for (size_t done = 0; done + FRAME <= tape.n_samples; done += FRAME) {
    ecall_receiver_process (receiver, tape.samples + done, FRAME);
    if (ivs != NULL)
      ecall_ivs_generate (ivs, frame, FRAME);
    else
      ecall_psap_generate (psap, frame, FRAME);
  }
  ecall_receiver_free (receiver);
  ecall_ivs_free (ivs);
  ecall_psap_free (psap);
  return log_text (&sent);
}

static EcallIvs *
new_ivs (EcallIvsMode mode)
{
  EcallIvsConfig config = ecall_ivs_default_config ();

  config.mode = mode;
  sent.n_events = 0;

  EcallIvs *ivs = ecall_ivs_new (&config, log_event, &sent);

  ecall_ivs_set_msd (ivs, counting_msd (), ECALL_MSD_BYTES);
  return ivs;
}

static EcallPsap *
new_psap (EcallPsapMode mode, int hlack)
{
  EcallPsapConfig config = ecall_psap_default_config ();

  config.mode = mode;
  config.hlack = hlack;
  sent.n_events = 0;
  return ecall_psap_new (&config, log_event, &sent);
}

/* A message that is misheard is one that arrives as another, and one that is
 * not detected is silence of its length. */
static const struct {
  const char *row, *downlink, *expected;
} ivs_cases[] = {
  { "7.1", "start*4 nack*2 ack*2 hlack:0*2", "sync msd done:ok" },
  { "higher-layer ACK alone", "start*4 nack hlack:2*2", "sync msd done:ok" },
  { "higher-layer ACKs that differ", "start*4 nack hlack:2 hlack:3 hlack:2",
      "sync msd" },
  { "restart, 9 NACKs", "start*4 nack*9 start*3", "sync msd sync msd" },
  { "restart, 10 NACKs", "start*4 nack*10 start*3",
      "sync msd sync:robust msd:robust" },
  { "NACKs add up over restarts", "start*4 nack*6 start*3 nack*4 start*3",
      "sync msd sync msd sync:robust msd:robust" },
  { "a long round trip", "start*8 nack", "sync msd" },
  { "T6", "start*4 nack ack*2 silence:5000", "sync msd done:T6" },
  { "T7", "start*4 nack*50", "sync msd done:T7" },
  { "1.1.1",
      "start silence:20 start silence:40 start silence:20 start silence:40 "
      "start",
      "" },
  { "1.1.2", "nack*3 silence:4000 start*2", "" },
  { "1.1.4", "start*4 nack silence:3400", "sync msd done:sync-lost" },
  { "1.2.1.1", "start*2 silence:400 start*3", "sync msd" },
  { "1.2.1.2", "nack*12 start", "sync msd" },
  { "1.2.1.3", "ack*3 hlack:0*2 start nack*13", "sync msd" },
  { "1.2.2.1", "start*4 nack silence:800 nack ack*2 hlack:0*2",
      "sync msd done:ok" },
  { "1.2.2.2", "start*4 nack start*2 nack start*2 nack", "sync msd" },
  { "1.2.2.3", "start*4 nack ack nack ack nack*14", "sync msd" },
  { "1.2.3.1", "start*4 nack ack silence:400 ack silence:5000",
      "sync msd done:T6" },
  { "1.2.3.2", "start*4 nack ack start ack*2 silence:5000",
      "sync msd done:T6" },
  { "1.2.3.3", "start*4 nack ack nack ack*2 silence:5000", "sync msd done:T6" },
  { "2.1.1", "start*9", "sync msd sync msd" },
};

GST_START_TEST (test_ivs)
{
  tape.n_samples = 0;
  tape_add_script (&tape, ivs_cases[__i__].downlink);
  tape_add_silence (&tape, MESSAGE_SAMPLES);

  const char *did = run_side (new_ivs (ECALL_IVS_MODE_PULL), NULL);

  fail_unless (strcmp (did, ivs_cases[__i__].expected) == 0, "%s: %s",
      ivs_cases[__i__].row, did);
}
GST_END_TEST

/* The preambles agree with each other, but the code words are not where they
 * say. */
GST_START_TEST (test_row_1_1_3_wrong_timing_at_the_ivs)
{
  tape.n_samples = 0;
  tape_add_script (&tape, "start*6 silence:4000");
  for (size_t i = 0; i < 6; i++) {
    int16_t *word =
        tape.samples + i * MESSAGE_SAMPLES + SYNC_FRAME_SAMPLES + 480;

    memmove (word + 110, word, 480 * sizeof *word);
    memset (word, 0, 110 * sizeof *word);
  }
  fail_unless_equals_string (
      run_side (new_ivs (ECALL_IVS_MODE_PULL), NULL), "");
}
GST_END_TEST

GST_START_TEST (test_weak_messages)
{
  EcallIvs *ivs = new_ivs (ECALL_IVS_MODE_PULL);

  for (int i = 0; i < 7; i++) {
    fail_unless_equals_string (ecall_ivs_state_name (ivs), "idle");
    ecall_ivs_handle (
        ivs, &(EcallEvent){ .type = ECALL_EVENT_START, .unreliable = true });
  }
  for (int i = 0; i < 4; i++)
    ecall_ivs_handle (
        ivs, &(EcallEvent){ .type = ECALL_EVENT_ACK, .unreliable = true });
  for (int i = 0; i < 3; i++) {
    fail_unless_equals_string (ecall_ivs_state_name (ivs), "sending the MSD");
    ecall_ivs_handle (
        ivs, &(EcallEvent){ .type = ECALL_EVENT_HLACK, .unreliable = true });
  }
  fail_unless_equals_string (log_text (&sent), "done:ok");
  ecall_ivs_free (ivs);
}
GST_END_TEST

/* Row 1.1.1 at the PSAP, and both sides' first timers. The voice comes back. */
GST_START_TEST (test_silent_line)
{
  tape.n_samples = 0;
  tape_add_silence (&tape, 21 * ECALL_SAMPLE_RATE);
  fail_unless_equals_string (
      run_side (NULL, new_psap (ECALL_PSAP_MODE_PUSH, 0)), "done:T4");
  fail_unless_equals_int (sent.events[0].position, 5 * ECALL_SAMPLE_RATE);
  fail_unless_equals_string (
      run_side (NULL, new_psap (ECALL_PSAP_MODE_PULL, 0)), "start*50 done:T8");
  fail_unless (log_find (&sent, ECALL_EVENT_VOICE, 0)->muted &&
      !log_find (&sent, ECALL_EVENT_VOICE, 1)->muted);
  fail_unless_equals_string (
      run_side (new_ivs (ECALL_IVS_MODE_PUSH), NULL), "push*5 done:T5");
  fail_unless_equals_int (
      log_find (&sent, ECALL_EVENT_VOICE, 1)->position, 7 * ECALL_SAMPLE_RATE);
  fail_unless_equals_string (
      run_side (new_ivs (ECALL_IVS_MODE_PULL), NULL), "");
}
GST_END_TEST

/* Appends @n_samples of an uplink. */
static size_t
add_uplink (EcallModulation modulation, size_t n_samples)
{
  const size_t start = tape.n_samples;

  tape_add_uplink (&tape, counting_msd (), modulation, 2, NULL);
  tape.n_samples = start + n_samples;
  return start;
}

static const char *
run_pulling_psap (void)
{
  tape_add_silence (&tape, 5 * ECALL_SAMPLE_RATE);
  return run_side (NULL, new_psap (ECALL_PSAP_MODE_PULL, 6));
}

GST_START_TEST (test_row_2_1_1_sync_frame_missed)
{
  tape.n_samples = 0;
  tape_erase (
      &tape, add_uplink (ECALL_MODULATION_FAST, 9600), SYNC_FRAME_SAMPLES);
  add_uplink (ECALL_MODULATION_FAST, 12000);
  fail_unless_equals_string (
      run_pulling_psap (), "start*4 nack*3 ack*5 hlack:6*5 done:ok");
}
GST_END_TEST

GST_START_TEST (test_row_2_1_2_false_sync)
{
  tape.n_samples = 0;
  add_uplink (ECALL_MODULATION_FAST, 3300);
  tape_add_silence (&tape, 18000);
  add_uplink (ECALL_MODULATION_FAST, 12000);
  fail_unless_equals_string (run_pulling_psap (),
      "start nack*4 start*3 nack*2 ack*5 hlack:6*5 done:ok");
}
GST_END_TEST

/* With the tone gone, the data tells the mode. With that gone too, it is fast
 * the first time and robust after a failure. */
GST_START_TEST (test_row_2_1_3_tone_lost)
{
  const EcallModulation modulation =
      __i__ % 2 ? ECALL_MODULATION_ROBUST : ECALL_MODULATION_FAST;
  static Log heard;

  tape.n_samples = 0;
  if (__i__ == 3) {
    add_uplink (ECALL_MODULATION_FAST, 3300);
    tape_add_silence (&tape, 18000);
  }

  const size_t start = add_uplink (modulation, __i__ % 2 ? 39000 : 23000);

  tape_erase (&tape, start, ECALL_TONE_SAMPLES);
  if (__i__ >= 2)
    tape_erase (&tape, start + SYNC_FRAME_SAMPLES, 1200);
  tape_play_to_psap (&tape, NULL, &heard);
  fail_unless_equals_int (
      log_find (&heard, ECALL_EVENT_SYNC, __i__ == 3)->modulation, modulation);
  fail_unless (
      log_find (&heard, ECALL_EVENT_SYNC, __i__ == 3)->position < start + 8000);
  fail_unless_equals_int (log_count (&heard, ECALL_EVENT_MSD), 1);
}
GST_END_TEST

static void
generate (EcallPsap *psap, int n_messages)
{
  ecall_psap_generate (
      psap, tape.samples, (size_t) n_messages * MESSAGE_SAMPLES);
}

GST_START_TEST (test_application_steers_the_psap)
{
  EcallPsap *psap = new_psap (ECALL_PSAP_MODE_PULL, ECALL_HLACK_MANUAL);

  fail_if (ecall_psap_request_msd (psap) || ecall_psap_send_hlack (psap, 0));
  ecall_psap_handle (psap, &(EcallEvent){ .type = ECALL_EVENT_MSD });
  generate (psap, 9);
  fail_unless_equals_string (log_text (&sent), "ack*5");
  fail_if (ecall_psap_send_hlack (psap, 16));
  fail_unless (
      ecall_psap_send_hlack (psap, 2) && ecall_psap_request_msd (psap));
  generate (psap, 7);
  ecall_psap_reset (psap);
  generate (psap, 60);
  fail_unless_equals_string (
      log_text (&sent), "ack*5 hlack:2*5 done:ok start*2");
  ecall_psap_free (psap);
}
GST_END_TEST

GST_START_TEST (test_bad_arguments)
{
  EcallIvsConfig config = ecall_ivs_default_config ();
  EcallIvs *ivs = ecall_ivs_new (&config, NULL, NULL);

  fail_unless_equals_int (
      ecall_ivs_set_msd (ivs, counting_msd (), 0), ECALL_ERROR_MISSING);
  fail_unless_equals_int (
      ecall_ivs_set_msd (ivs, counting_msd (), 141), ECALL_ERROR_TOO_LARGE);
  ecall_ivs_generate (ivs, tape.samples, FRAME);
  fail_unless_equals_string (ecall_ivs_state_name (ivs), "idle");
  ecall_ivs_free (ivs);
  config.redundancy_versions = 9;
  fail_unless (ecall_ivs_new (&config, NULL, NULL) == NULL);
  fail_unless (new_psap (ECALL_PSAP_MODE_PUSH, 16) == NULL);
}
GST_END_TEST

static Suite *
protocol_suite (void)
{
  Suite *suite = suite_create ("protocol");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_ivs, 0, N_CASES (ivs_cases));
  tcase_add_test (tcase, test_row_1_1_3_wrong_timing_at_the_ivs);
  tcase_add_test (tcase, test_weak_messages);
  tcase_add_test (tcase, test_silent_line);
  tcase_add_test (tcase, test_row_2_1_1_sync_frame_missed);
  tcase_add_test (tcase, test_row_2_1_2_false_sync);
  tcase_add_loop_test (tcase, test_row_2_1_3_tone_lost, 0, 4);
  tcase_add_test (tcase, test_application_steers_the_psap);
  tcase_add_test (tcase, test_bad_arguments);
  return suite;
}

GST_CHECK_MAIN (protocol)
