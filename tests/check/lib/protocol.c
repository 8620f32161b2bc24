/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the state machines, driven by audio: normal operation, the timers, and
 * every row of Table 5 in clause 7.2. */
#include "check.h"

#include "standard.h"
#include "support/pcm-buffer.h"

#define FRAME ECALL_FRAME_SAMPLES

static PcmBuffer pcm;
static EventLog sent;

static void
forward_to_ivs (const EcallEvent *event, void *ivs)
{
  ecall_ivs_handle (ivs, event);
}

static void
forward_to_psap (const EcallEvent *event, void *psap)
{
  ecall_psap_handle (psap, event);
}

/* Plays the audio to one side, and returns the log of that side's events. */
static const char *
run_side (EcallIvs *ivs, EcallPsap *psap)
{
  EcallReceiver *receiver = ivs != NULL
      ? ecall_ivs_receiver_new (forward_to_ivs, ivs)
      : ecall_psap_receiver_new (ecall_tables_lab (), forward_to_psap, psap);
  int16_t frame[FRAME];

  for (size_t done = 0; done + FRAME <= pcm.n_samples; done += FRAME) {
    ecall_receiver_process (receiver, pcm.samples + done, FRAME);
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

/* In these scripts, a misread message is written as another message, and an
 * undetected one as silence of the same length. */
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
  { "one higher-layer ACK", "start*4 nack*2 hlack:0 silence:3400",
      "sync msd done:sync-lost" },
  { "two that differ", "start*4 nack hlack:0 hlack:1 silence:3400",
      "sync msd done:sync-lost" },
  { "two with a NACK between", "start*4 hlack:0 nack hlack:0 silence:3400",
      "sync msd done:sync-lost" },
  { "the end of another's transfer", "start hlack:0*2 silence:1000",
      "done:sync-lost" },
  { "seven misses", "start*4 nack silence:2800 nack ack*2 hlack:0*2",
      "sync msd done:ok" },
  { "eight misses", "start*4 nack silence:3200 nack*3",
      "sync msd done:sync-lost" },
  { "START after the ACKs", "start*4 nack ack*2 start*3", "sync msd sync msd" },
  { "two STARTs after the ACKs", "start*4 ack*2 start*2 silence:4000",
      "sync msd done:T6" },
  { "a restart needs three more", "start*4 nack start*3 nack start*2 nack",
      "sync msd sync msd" },
  { "a long round trip after a restart", "start*4 nack start*8 nack",
      "sync msd sync msd" },
  { "NACKs end with the transfer", "start*4 nack*10 hlack:0*2 start",
      "sync msd done:ok sync msd" },
  { "NACKs end with lost sync", "start*4 nack*10 silence:3600 start*3",
      "sync msd done:sync-lost sync msd" },
  { "T7 covers restarts", "start*4 nack*5 start*3 nack*41",
      "sync msd sync msd done:T7" },
};

GST_START_TEST (test_ivs)
{
  pcm.n_samples = 0;
  pcm_add_script (&pcm, ivs_cases[__i__].downlink);
  pcm_add_silence (&pcm, MESSAGE_SAMPLES);

  const char *did = run_side (new_ivs (ECALL_IVS_MODE_PULL), NULL);

  fail_unless (strcmp (did, ivs_cases[__i__].expected) == 0, "%s: %s",
      ivs_cases[__i__].row, did);
}
GST_END_TEST

/* The preambles agree with each other in timing, but the code words are at the
 * wrong offset from them. */
GST_START_TEST (test_row_1_1_3_wrong_timing_at_the_ivs)
{
  pcm.n_samples = 0;
  pcm_add_script (&pcm, "start*6 silence:4000");
  for (size_t i = 0; i < 6; i++) {
    int16_t *word =
        pcm.samples + i * MESSAGE_SAMPLES + SYNC_FRAME_SAMPLES + 480;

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

/* Passes the named @events to the IVS, one message's time apart. A "?" marks an
 * event as unreliable, and "reset" and "push" are calls by the application.
 * Returns whether the IVS is silent afterwards. */
static bool
drive_ivs (EcallIvs *ivs, const char *events)
{
  bool silent = true;

  for (const char *word = events; *word != '\0'; word += strspn (word, " ")) {
    const size_t length = strcspn (word, " ");
    EcallEvent event = { ECALL_EVENT_PUSH,
      .unreliable = word[length - 1] == '?' };

    while (event.type <= ECALL_EVENT_HLACK &&
        strncmp (word, ecall_event_name (event.type), 3) != 0)
      event.type++;
    if (event.type == ECALL_EVENT_PUSH)
      ecall_ivs_push (ivs);
    else if (event.type > ECALL_EVENT_HLACK)
      ecall_ivs_reset (ivs);
    else
      ecall_ivs_handle (ivs, &event);
    ecall_ivs_generate (ivs, pcm.samples, MESSAGE_SAMPLES);
    word += length;
  }
  for (int i = 0; i < MESSAGE_SAMPLES; i++)
    silent &= pcm.samples[i] == 0;
  return silent;
}

GST_START_TEST (test_ivs_counts)
{
  static const struct {
    const char *events, *expected;
    bool silent;
  } cases[] = {
    { "start nack ack", "sync msd", false },
    { "start nack ack ack", "sync msd", true },
    { "start ack ack nack", "sync msd", true },
    { "start ack nack? ack", "sync msd", true },
    { "start ack ack? ack?", "sync msd", false },
    { "start nack start? start? start? start? start? start? start? start? "
      "start? start?",
        "sync msd", false },
    { "start nack start start nack? start", "sync msd sync msd", false },
    { "start nack start start ack start", "sync msd", false },
    { "start nack? start start start", "sync msd", false },
    { "start nack nack nack nack nack nack nack nack nack nack reset start",
        "sync msd sync msd", false },
    { "start nack nack nack nack nack nack nack nack nack nack? start start "
      "start",
        "sync msd sync msd", false },
    { "start? start? start? reset start? start? start? start?", "", true },
    { "start hlack hlack?", "sync msd", false },
    { "start hlack? hlack", "sync msd", false },
    { "start hlack hlack? hlack", "sync msd done:ok", true },
    { "start hlack nack hlack", "sync msd", false },
    { "hlack start hlack", "sync msd", false },
    { "start reset", "sync msd", true },
    { "start push nack", "sync msd", false },
    { "start ack ack push", "sync msd", true },
    { "push push start", "push*2 sync msd", false },
    { "push nack nack nack nack push", "push*6", false },
  };
  EcallIvs *ivs = new_ivs (ECALL_IVS_MODE_PULL);

  fail_unless (drive_ivs (ivs, cases[__i__].events) == cases[__i__].silent,
      "%s", cases[__i__].events);
  fail_unless_equals_string (log_text (&sent), cases[__i__].expected);
  ecall_ivs_free (ivs);
}
GST_END_TEST

GST_START_TEST (test_ivs_modes_and_ends)
{
  EcallIvs *ivs = new_ivs (ECALL_IVS_MODE_BLIND);

  ecall_ivs_end_of_input (ivs);
  drive_ivs (ivs, "ack ack hlack hlack");
  ecall_ivs_end_of_input (ivs);
  for (int i = 0; i < 23; i++)
    fail_if (drive_ivs (ivs, "start") || ecall_ivs_is_done (ivs));
  fail_unless (drive_ivs (ivs, "start start") && ecall_ivs_is_done (ivs));
  ecall_ivs_end_of_input (ivs);
  fail_unless_equals_string (log_text (&sent), "sync msd done:ok");
  ecall_ivs_free (ivs);

  ivs = new_ivs (ECALL_IVS_MODE_PUSH);
  ecall_ivs_reset (ivs);
  fail_unless (drive_ivs (ivs, "nack"));
  drive_ivs (ivs, "start");
  ecall_ivs_handle (ivs, &(EcallEvent){ .type = ECALL_EVENT_SYNC_LOST });
  for (int i = 1; i < ECALL_T7_MS / 400; i++) {
    fail_unless (ecall_ivs_may_resume (ivs));
    drive_ivs (ivs, "nack");
  }
  fail_if (ecall_ivs_may_resume (ivs));
  drive_ivs (ivs, "start");
  fail_if (ecall_ivs_is_done (ivs));
  ecall_ivs_end_of_input (ivs);
  fail_unless_equals_string (
      log_text (&sent), "sync msd done:sync-lost sync msd done:eos");
  ecall_ivs_free (ivs);
}
GST_END_TEST

/* Each of these calls ends the wait for a START that would resume the
 * transfer. */
GST_START_TEST (test_what_ends_a_lost_transfer)
{
  EcallIvs *ivs = new_ivs (ECALL_IVS_MODE_PULL);

  drive_ivs (ivs, "start");
  ecall_ivs_handle (ivs, &(EcallEvent){ .type = ECALL_EVENT_SYNC_LOST });
  fail_unless (ecall_ivs_may_resume (ivs));
  if (__i__ == 0)
    ecall_ivs_reset (ivs);
  else if (__i__ == 1)
    ecall_ivs_push (ivs);
  else
    ecall_ivs_end_of_input (ivs);
  fail_if (ecall_ivs_may_resume (ivs));
  ecall_ivs_free (ivs);
}
GST_END_TEST

GST_START_TEST (test_ivs_waits_for_its_msd)
{
  EcallIvsConfig config = ecall_ivs_default_config ();

  config.mode = ECALL_IVS_MODE_PULL;

  EcallIvs *ivs = ecall_ivs_new (&config, log_event, &sent);

  sent.n_events = 0;
  fail_unless (ecall_ivs_push (ivs) && drive_ivs (ivs, "start"));
  ecall_ivs_set_msd (ivs, counting_msd (), ECALL_MSD_BYTES);
  ecall_ivs_set_msd (ivs, counting_msd (), 2);
  drive_ivs (ivs, "nack start");
  fail_unless_equals_string (log_text (&sent), "push sync msd");
  fail_unless_equals_int (log_find (&sent, ECALL_EVENT_MSD, 0)->msd[2], 0);
  ecall_ivs_reset (ivs);
  fail_if (log_find (&sent, ECALL_EVENT_VOICE, 1)->muted);
  ecall_ivs_free (ivs);
}
GST_END_TEST

GST_START_TEST (test_only_feedback_counts)
{
  const EcallEvent hlack = { ECALL_EVENT_HLACK, .known_at = 1 };
  EcallIvs *ivs = new_ivs (ECALL_IVS_MODE_PULL);

  drive_ivs (ivs, "start ack");
  ecall_ivs_handle (ivs, &(EcallEvent){ .type = ECALL_EVENT_SYNC });
  fail_unless (drive_ivs (ivs, "ack"));
  drive_ivs (ivs, "hlack hlack");
  /* These higher-layer ACKs arrive before the new transfer's sync frame has
   * been sent. */
  ecall_ivs_handle (ivs, &(EcallEvent){ .type = ECALL_EVENT_START });
  ecall_ivs_handle (ivs, &hlack);
  ecall_ivs_handle (ivs, &hlack);
  fail_unless_equals_string (
      log_text (&sent), "sync msd done:ok done:sync-lost");
  ecall_ivs_free (ivs);
}
GST_END_TEST

GST_START_TEST (test_blind_mode_has_no_timer)
{
  EcallIvsConfig config = ecall_ivs_default_config ();

  config.mode = ECALL_IVS_MODE_BLIND;
  config.t7_ms = 100;

  EcallIvs *ivs = ecall_ivs_new (&config, NULL, NULL);

  ecall_ivs_set_msd (ivs, counting_msd (), ECALL_MSD_BYTES);
  fail_if (drive_ivs (ivs, "nack nack"));
  ecall_ivs_free (ivs);
}
GST_END_TEST

/* This covers row 1.1.1 at the PSAP, and the first timer of each side. The
 * voice must be unmuted afterwards. */
GST_START_TEST (test_silent_line)
{
  pcm.n_samples = 0;
  pcm_add_silence (&pcm, 21 * ECALL_SAMPLE_RATE);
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
  const size_t start = pcm.n_samples;

  pcm_add_uplink (&pcm, counting_msd (), modulation, 2, NULL);
  pcm.n_samples = start + n_samples;
  return start;
}

static const char *
run_pulling_psap (void)
{
  pcm_add_silence (&pcm, 5 * ECALL_SAMPLE_RATE);
  return run_side (NULL, new_psap (ECALL_PSAP_MODE_PULL, 6));
}

GST_START_TEST (test_row_2_1_1_sync_frame_missed)
{
  pcm.n_samples = 0;
  pcm_erase (
      &pcm, add_uplink (ECALL_MODULATION_FAST, 9600), SYNC_FRAME_SAMPLES);
  add_uplink (ECALL_MODULATION_FAST, 12000);
  fail_unless_equals_string (
      run_pulling_psap (), "start*4 nack*3 ack*5 hlack:6*5 done:ok");
}
GST_END_TEST

GST_START_TEST (test_row_2_1_2_false_sync)
{
  pcm.n_samples = 0;
  add_uplink (ECALL_MODULATION_FAST, 3300);
  pcm_add_silence (&pcm, 18000);
  add_uplink (ECALL_MODULATION_FAST, 12000);
  fail_unless_equals_string (run_pulling_psap (),
      "start nack*4 start*3 nack*2 ack*5 hlack:6*5 done:ok");
}
GST_END_TEST

/* Without the tone, the data gives the modulation. Without the data too, the
 * receiver assumes fast at first, and robust after a failure. */
GST_START_TEST (test_row_2_1_3_tone_lost)
{
  const EcallModulation modulation =
      __i__ % 2 ? ECALL_MODULATION_ROBUST : ECALL_MODULATION_FAST;
  static EventLog received;

  pcm.n_samples = 0;
  if (__i__ == 3) {
    add_uplink (ECALL_MODULATION_FAST, 3300);
    pcm_add_silence (&pcm, 18000);
  }

  const size_t start = add_uplink (modulation, __i__ % 2 ? 39000 : 23000);

  pcm_erase (&pcm, start, ECALL_TONE_SAMPLES);
  if (__i__ >= 2)
    pcm_erase (&pcm, start + SYNC_FRAME_SAMPLES, 1200);
  pcm_play_to_psap (&pcm, NULL, &received);
  fail_unless_equals_int (
      log_find (&received, ECALL_EVENT_SYNC, __i__ == 3)->modulation,
      modulation);
  fail_unless (log_find (&received, ECALL_EVENT_SYNC, __i__ == 3)->position <
      start + 8000);
  fail_unless_equals_int (log_count (&received, ECALL_EVENT_MSD), 1);
}
GST_END_TEST

static void
generate (EcallPsap *psap, int n_messages)
{
  ecall_psap_generate (
      psap, pcm.samples, (size_t) n_messages * MESSAGE_SAMPLES);
}

GST_START_TEST (test_application_controls_the_psap)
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

/* Runs one step for each letter of @steps, one message's time apart. Lower-case
 * letters are the receiver's events: push, sync, lost, msd, and again (a
 * repeat). Capitals are calls by the application: Request, Higher-layer ACK 2,
 * Zero (reset) and End. A "!" expects the call before it to be refused. */
static void
drive_psap (EcallPsap *psap, const char *steps)
{
  static const char letters[] = "p....slm";

  for (const char *step = steps; *step != '\0'; step += 1 + (step[1] == '!')) {
    const char *event = *step != '.' ? strchr (letters, *step) : NULL;

    if (event != NULL)
      ecall_psap_handle (
          psap, &(EcallEvent){ .type = (EcallEventType) (event - letters) });
    else if (*step == 'a')
      ecall_psap_handle (
          psap, &(EcallEvent){ ECALL_EVENT_SYNC, .redundancy_versions = 1 });
    else if (*step == 'R' || *step == 'H')
      fail_unless (
          (*step == 'R' ? ecall_psap_request_msd (psap)
                        : ecall_psap_send_hlack (psap, 2)) == (step[1] != '!'),
          "%s", step);
    else if (*step == 'Z')
      ecall_psap_reset (psap);
    else if (*step == 'E')
      ecall_psap_end_of_input (psap);
    generate (psap, 1);
  }
}

#define TEN ".........."

GST_START_TEST (test_psap_steps)
{
  static const struct {
    int hlack;
    const char *steps, *expected;
  } cases[] = {
    { 0, "lp.s.pl.", "start*2 nack*3 start*2" },
    { 0, "s.R!H!", "nack*4" },
    { 0, "p" TEN "s" TEN "l" TEN "s" TEN "......l",
        "start*11 nack*11 start*11 nack*17 done:T8" },
    { 0, "p" TEN TEN TEN TEN "....m" TEN, "start*45 ack*5 hlack:0*5 done:ok" },
    { 0, "msl..s.l..", "ack*5 hlack:0*5 done:ok" },
    { 0, "m.......m" TEN, "ack*5 hlack:0*3 ack*5 hlack:0*5 done:ok" },
    { 0, "m..a" TEN, "ack*8 hlack:0*5 done:ok" },
    { 0, "pa" TEN, "start msd ack*5 hlack:0*5 done:ok" },
    { 0, "mH.m" TEN "m" TEN,
        "ack*8 hlack:2*5 done:ok ack*5 hlack:0*5 done:ok" },
    { 0, "mH....m" TEN, "ack*5 hlack:2 ack*5 hlack:0*5 done:ok" },
    { 0, "mH....a" TEN, "ack*5 hlack:2 ack*5 hlack:2*5 done:ok" },
    { 0, "mHZm" TEN, "ack*7 hlack:0*5 done:ok" },
    { 0, "H!m" TEN "H.....RZH!",
        "ack*5 hlack:0*5 done:ok hlack:2*5 done:ok start" },
    { 0, "mRZm" TEN ".", "ack*7 hlack:0*5 done:ok" },
    { 0, "mRE" TEN, "ack*5 hlack:0*5 done:ok" },
    { 0, "m" TEN "E", "ack*5 hlack:0*5 done:ok" },
    { 0, TEN "...H.....H" TEN "E", "done:T4 hlack:2*10" },
    { 0, "p" TEN TEN TEN TEN TEN "H" TEN "RH!",
        "start*50 done:T8 hlack:2*5 start*2" },
    { 0, TEN "...H.m" TEN, "done:T4 hlack:2*2 ack*5 hlack:0*5 done:ok" },
    { 0, "EmR" TEN, "done:eos ack*5 hlack:0*5 done:ok start*2" },
    { 0, "E", "done:eos" },
    { 0, "sE", "nack done:eos" },
    { 0, "Z" TEN TEN, "" },
    { ECALL_HLACK_MANUAL, "m.....E", "ack*5 done:ok" },
    { ECALL_HLACK_MANUAL, "m.....R", "ack*5 done:ok start" },
    { ECALL_HLACK_MANUAL, "m.....p", "ack*5 start" },
  };
  EcallPsap *psap = new_psap (ECALL_PSAP_MODE_PUSH, cases[__i__].hlack);

  drive_psap (psap, cases[__i__].steps);
  fail_unless_equals_string (log_text (&sent), cases[__i__].expected);
  ecall_psap_free (psap);
}
GST_END_TEST

GST_START_TEST (test_script_is_played_as_written)
{
  EcallScript script;
  const EcallPsapConfig config = { .script = &script };

  ecall_script_parse (&script, "start*3 silence:800 nack", NULL);
  sent.n_events = 0;

  EcallPsap *psap = ecall_psap_new (&config, log_event, &sent);

  drive_psap (psap, "smR!H!E.");
  fail_unless_equals_string (log_text (&sent), "start*3 nack done:ok");
  ecall_psap_free (psap);
}
GST_END_TEST

/* The operator can talk while the application decides on the higher-layer
 * ACK. */
GST_START_TEST (test_voice_is_back_between_the_acks)
{
  EcallPsap *psap = new_psap (ECALL_PSAP_MODE_PUSH, ECALL_HLACK_MANUAL);

  drive_psap (psap, "m.....");
  fail_unless (
      log_count (&sent, ECALL_EVENT_VOICE) == 2 && !ecall_psap_is_done (psap));
  drive_psap (psap, "H....");
  fail_unless (
      log_count (&sent, ECALL_EVENT_VOICE) == 4 && ecall_psap_is_done (psap));
  fail_unless (ecall_psap_request_msd (psap) && !ecall_psap_is_done (psap));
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
  ecall_ivs_generate (ivs, pcm.samples, FRAME);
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
  tcase_add_test (tcase, test_application_controls_the_psap);
  tcase_add_test (tcase, test_bad_arguments);
  tcase_add_loop_test (tcase, test_ivs_counts, 0, 22);
  tcase_add_test (tcase, test_ivs_modes_and_ends);
  tcase_add_loop_test (tcase, test_what_ends_a_lost_transfer, 0, 3);
  tcase_add_test (tcase, test_ivs_waits_for_its_msd);
  tcase_add_test (tcase, test_only_feedback_counts);
  tcase_add_test (tcase, test_blind_mode_has_no_timer);
  tcase_add_loop_test (tcase, test_psap_steps, 0, 22);
  tcase_add_test (tcase, test_script_is_played_as_written);
  tcase_add_test (tcase, test_voice_is_back_between_the_acks);
  return suite;
}

GST_CHECK_MAIN (protocol)
