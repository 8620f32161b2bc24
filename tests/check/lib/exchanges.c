/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the two state machines against each other: repeated requests, the
 * numbers of messages, and the numbering of MSDs. */
#include "check.h"

#include "standard.h"
#include "support/modem-pair.h"

#define SECOND ECALL_SAMPLE_RATE

static ModemPair pair;
static EventLog sent[N_SIDES];
/* This logs the MSDs that were reported to the PSAP's application. */
static EventLog delivered;

static void
on_event (ModemPair *unused, Side side, bool received, const EcallEvent *event)
{
  if (side == SIDE_PSAP && event->type == ECALL_EVENT_MSD)
    log_event (event, &delivered);
  else if (!received)
    log_event (event, &sent[side]);
}

static void
open_pair (int hlack)
{
  const EcallLineConfig lines[N_SIDES] = { ECALL_LINE_CLEAN, ECALL_LINE_CLEAN };

  sent[SIDE_IVS].n_events = sent[SIDE_PSAP].n_events = delivered.n_events = 0;
  modem_pair_open (&pair, hlack, lines, on_event);
}

static void
run_until (const EventLog *log, EcallEventType type, int count)
{
  for (int i = 0; log_count (log, type) < count; i++) {
    fail_unless (i < 30 * SECOND / ECALL_FRAME_SAMPLES, "no %s number %d",
        ecall_event_name (type), count);
    modem_pair_step (&pair);
  }
}

static void
run_for (int n_samples)
{
  for (; n_samples > 0; n_samples -= ECALL_FRAME_SAMPLES)
    modem_pair_step (&pair);
}

static void
lose (Side side, int n_samples)
{
  pair.dead_until[side] = pair.position + (uint64_t) n_samples;
}

GST_START_TEST (test_asking_again_for_the_same_msd)
{
  enum {
    SYNC_FRAME_LOST,
    ACKS_LOST,
    RESET_AT_ONCE
  };

  open_pair (__i__ == ACKS_LOST ? ECALL_HLACK_MANUAL : 0);
  run_until (&delivered, ECALL_EVENT_MSD, 1);
  if (__i__ == SYNC_FRAME_LOST) {
    run_until (&sent[SIDE_PSAP], ECALL_EVENT_DONE, 1);
  } else if (__i__ == ACKS_LOST) {
    lose (SIDE_PSAP, 6 * MESSAGE_SAMPLES);
    run_until (&sent[SIDE_PSAP], ECALL_EVENT_ACK, 5);
  } else {
    ecall_psap_reset (pair.psap);
  }
  fail_unless (ecall_psap_request_msd (pair.psap));
  if (__i__ == SYNC_FRAME_LOST) {
    run_until (&sent[SIDE_IVS], ECALL_EVENT_VOICE, 3);
    lose (SIDE_IVS, 300 * ECALL_SAMPLES_PER_MS);
  }
  run_for (5 * SECOND);
  fail_unless_equals_int (delivered.n_events, 2);
  fail_unless (
      memcmp (delivered.events[1].msd, counting_msd (), ECALL_MSD_BYTES) == 0);
  fail_unless (__i__ != ACKS_LOST || ecall_psap_send_hlack (pair.psap, 0));
  run_for (5 * SECOND);
  for (Side side = 0; side < N_SIDES; side++) {
    const EcallEvent *last = &sent[side].events[sent[side].n_events - 1];

    fail_unless (
        last->type == ECALL_EVENT_DONE && last->result == ECALL_RESULT_OK, "%s",
        log_text (&sent[side]));
  }
  fail_unless_equals_int (delivered.n_events, 2);
  modem_pair_close (&pair);
}
GST_END_TEST

GST_START_TEST (test_counts_of_acks)
{
  static const struct {
    unsigned n_acks, n_hlacks;
    int hlack;
    const char *psap, *ivs;
  } cases[] = {
    { 0, 5, 0, " nack*2 hlack:0*5 done:ok", "msd done:ok" },
    { 2, 3, 2, " nack*2 ack*2 hlack:2*3 done:ok", "msd done:ok" },
    { 7, 0, 0, " nack*2 ack*7 done:ok", "msd done:T6" },
    { 3, 0, ECALL_HLACK_MANUAL, " nack*2 ack*3 done:ok", "msd done:T6" },
  };

  open_pair (cases[__i__].hlack);
  fail_unless_equals_int (ecall_psap_set_acks (pair.psap, cases[__i__].n_acks,
                              cases[__i__].n_hlacks),
      ECALL_OK);
  fail_unless_equals_int (
      ecall_psap_set_acks (pair.psap, 0, 0), ECALL_ERROR_RANGE);
  run_for (12 * SECOND);
  fail_unless_contains (log_text (&sent[SIDE_PSAP]), cases[__i__].psap);
  fail_unless_contains (log_text (&sent[SIDE_IVS]), cases[__i__].ivs);
  fail_unless (
      ecall_psap_send_hlack (pair.psap, 2) == (cases[__i__].n_hlacks > 0));
  modem_pair_close (&pair);
}
GST_END_TEST

GST_START_TEST (test_counts_of_pushes)
{
  static const struct {
    unsigned n_pushes;
    int dead_samples, done_at;
    const char *expected;
  } cases[] = {
    { 2, 9 * SECOND, 5 * SECOND + 2 * MESSAGE_SAMPLES, "push*2 done:T5" },
    { 0, 9 * SECOND, 5 * SECOND, "push*12 done:T5" },
    { 0, 6 * MESSAGE_SAMPLES, 0, "push*11 sync msd done:ok" },
  };

  open_pair (0);
  ecall_ivs_set_pushes (pair.ivs, cases[__i__].n_pushes);
  lose (SIDE_IVS, cases[__i__].dead_samples);
  run_until (&sent[SIDE_IVS], ECALL_EVENT_DONE, 1);
  fail_unless_equals_string (log_text (&sent[SIDE_IVS]), cases[__i__].expected);
  fail_unless (cases[__i__].done_at == 0 ||
      log_find (&sent[SIDE_IVS], ECALL_EVENT_DONE, 0)->position ==
          (uint64_t) cases[__i__].done_at);
  modem_pair_close (&pair);
}
GST_END_TEST

/* The first two messages of the push reach the PSAP while it is still sending
 * its last ACKs. */
GST_START_TEST (test_push_during_the_acks_is_answered)
{
  open_pair (0);
  ecall_psap_set_acks (pair.psap, 5, 9);
  run_until (&sent[SIDE_IVS], ECALL_EVENT_DONE, 1);
  ecall_ivs_push (pair.ivs);
  run_until (&sent[SIDE_IVS], ECALL_EVENT_DONE, 2);
  fail_unless_equals_int (delivered.n_events, 2);
  modem_pair_close (&pair);
}
GST_END_TEST

static void
set_numbered_msd (uint8_t message_id)
{
  const EcallMsd msd = {
    .version = 3, .message_id = message_id, .vin = "ECALLEXAMPLE02020"
  };
  EcallBytes encoded;

  fail_unless_equals_int (ecall_msd_encode (&msd, &encoded, NULL), ECALL_OK);
  encoded.bytes[ECALL_MSD_BYTES - 1] = 0x55;
  ecall_ivs_set_msd (pair.ivs, encoded.bytes, ECALL_MSD_BYTES);
}

GST_START_TEST (test_messages_are_counted)
{
  static const uint8_t expected[][6] = { { 254, 254, 254, 254, 254, 254 },
    { 254, 254, 255, 255, 1, 2 } };

  open_pair (ECALL_HLACK_MANUAL);
  ecall_ivs_set_count_messages (pair.ivs, __i__);
  set_numbered_msd (254);
  /* The uplink drops out, which causes a restart. */
  run_until (&sent[SIDE_IVS], ECALL_EVENT_MSD, 1);
  lose (SIDE_IVS, 3 * SECOND / 2);
  run_until (&sent[SIDE_PSAP], ECALL_EVENT_ACK, 1);
  /* The PSAP asks again without having sent a higher-layer ACK, and that
   * transfer loses its sync. */
  ecall_psap_request_msd (pair.psap);
  run_until (&sent[SIDE_IVS], ECALL_EVENT_MSD, 3);
  lose (SIDE_IVS, 4 * SECOND);
  lose (SIDE_PSAP, 4 * SECOND);
  run_until (&sent[SIDE_IVS], ECALL_EVENT_DONE, 1);
  fail_unless (ecall_ivs_may_resume (pair.ivs));
  run_until (&sent[SIDE_PSAP], ECALL_EVENT_ACK, 6);
  for (int n_done = 2; n_done <= 3; n_done++) {
    ecall_psap_send_hlack (pair.psap, 0);
    run_until (&sent[SIDE_IVS], ECALL_EVENT_DONE, n_done);
    fail_if (ecall_ivs_may_resume (pair.ivs));
    set_numbered_msd (254);
    ecall_ivs_push (pair.ivs);
    run_until (&delivered, ECALL_EVENT_MSD, n_done + 1);
  }
  fail_unless_equals_int (log_count (&sent[SIDE_IVS], ECALL_EVENT_MSD), 6);
  for (int i = 0; i < 6; i++) {
    const uint8_t *bytes = log_find (&sent[SIDE_IVS], ECALL_EVENT_MSD, i)->msd;
    EcallMsd msd;

    ecall_msd_decode (&msd, bytes, ECALL_MSD_BYTES, NULL, NULL);
    fail_unless_equals_int (msd.message_id, expected[__i__][i]);
    fail_unless_equals_int (bytes[ECALL_MSD_BYTES - 1], 0x55);
    fail_unless (
        i < 5 || memcmp (bytes, delivered.events[3].msd, ECALL_MSD_BYTES) == 0);
  }
  modem_pair_close (&pair);
}
GST_END_TEST

static Suite *
exchanges_suite (void)
{
  Suite *suite = suite_create ("exchanges");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_asking_again_for_the_same_msd, 0, 3);
  tcase_add_loop_test (tcase, test_counts_of_acks, 0, 4);
  tcase_add_loop_test (tcase, test_counts_of_pushes, 0, 3);
  tcase_add_test (tcase, test_push_during_the_acks_is_answered);
  tcase_add_loop_test (tcase, test_messages_are_counted, 0, 2);
  return suite;
}

GST_CHECK_MAIN (exchanges)
