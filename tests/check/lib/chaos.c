/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A property test with random line faults and application actions. It runs our
 * two sides against each other and against the strict modems. The faults then
 * stop, and every transfer must end correctly. */
#include "check.h"

#include "standard.h"
#include "support/modem-pair.h"

#define SECOND ECALL_SAMPLE_RATE
#define CHAOS_SECONDS 25
/* The time without faults is long enough for T7 and T8 to run out twice. */
#define CALM_SECONDS 45
#define NO_VALUE (-1)

static ModemPair pair;
static EcallRandom random_source;

static struct {
  unsigned n_acks;
  bool manual, calm;
  bool muted[N_SIDES];
  /* These say whether the IVS has sent an MSD in this transfer, and how many
   * higher-layer ACKs it has received since. */
  bool msd_sent;
  int hlacks_received;
  /* The PSAP reported an MSD to its application at this position, and has not
   * asked for another since. */
  uint64_t delivered_at;
  int n_delivered;
  /* The ACK for a passing CRC must have been sent by this position. It is 0 if
   * no ACK is due. */
  uint64_t ack_due;
  int nacks_in_calm;
  bool request_owed;
  int hlack_owed;
} seen;

static void
watch_ivs (bool received, const EcallEvent *event)
{
  if (received) {
    seen.hlacks_received += event->type == ECALL_EVENT_HLACK;
  } else if (event->type == ECALL_EVENT_MSD) {
    seen.msd_sent = true;
  } else if (event->type == ECALL_EVENT_DONE) {
    fail_unless (event->result != ECALL_RESULT_OK ||
        (seen.msd_sent && seen.hlacks_received >= 2 && seen.n_delivered > 0));
    seen.msd_sent = false;
  } else if (event->type == ECALL_EVENT_VOICE && event->muted) {
    seen.hlacks_received = 0;
  }
}

static void
watch_psap_receiver (const EcallEvent *event)
{
  if (event->type != ECALL_EVENT_MSD && !ecall_event_is_repeat (event))
    return;
  fail_unless (
      memcmp (event->msd + 1, counting_msd () + 1, ECALL_MSD_BYTES - 1) == 0);
  if (seen.ack_due == 0 && pair.psap != NULL &&
      (seen.n_acks > 0 || !seen.manual))
    seen.ack_due = pair.position + 2 * (uint64_t) MESSAGE_SAMPLES;
  seen.n_delivered += pair.psap == NULL && event->type != ECALL_EVENT_MSD;
  seen.nacks_in_calm = 0;
}

static void
watch_psap (const EcallEvent *event)
{
  const bool asks =
      event->type == ECALL_EVENT_START || event->type == ECALL_EVENT_NACK;

  if (asks && event->position > seen.delivered_at + MESSAGE_SAMPLES)
    seen.delivered_at = 0;
  seen.request_owed &=
      event->type != ECALL_EVENT_START && event->type != ECALL_EVENT_MSD;
  seen.nacks_in_calm += seen.calm && event->type == ECALL_EVENT_NACK;
  fail_unless (seen.nacks_in_calm < 20);
  if (event->type == (seen.n_acks > 0 ? ECALL_EVENT_ACK : ECALL_EVENT_HLACK))
    seen.ack_due = 0;
  if (event->type == ECALL_EVENT_HLACK && event->value == seen.hlack_owed)
    seen.hlack_owed = NO_VALUE;
  fail_unless (event->type != ECALL_EVENT_DONE ||
      event->result != ECALL_RESULT_OK || seen.delivered_at > 0);
}

static void
on_event (ModemPair *unused, Side side, bool received, const EcallEvent *event)
{
  if (event->type == ECALL_EVENT_VOICE)
    seen.muted[side] = event->muted;
  if (side == SIDE_PSAP && event->type == ECALL_EVENT_MSD) {
    seen.delivered_at = pair.position;
    seen.n_delivered++;
    seen.request_owed = false;
  }
  if (side == SIDE_IVS)
    watch_ivs (received, event);
  else if (received)
    watch_psap_receiver (event);
  else
    watch_psap (event);
}

static void
step (void)
{
  static const int16_t silence[ECALL_FRAME_SAMPLES];
  const bool ours[N_SIDES] = { pair.ivs != NULL, pair.psap != NULL };
  const bool was_muted[N_SIDES] = { seen.muted[SIDE_IVS],
    seen.muted[SIDE_PSAP] };

  modem_pair_step (&pair);
  for (Side side = 0; side < N_SIDES; side++)
    fail_unless (!ours[side] || was_muted[side] || seen.muted[side] ||
        memcmp (pair.frames[side], silence, sizeof silence) == 0);
  fail_unless (seen.ack_due == 0 || pair.position <= seen.ack_due);
}

static int
draw (int low, int high)
{
  return ecall_random_int (&random_source, low, high);
}

static void
push (void)
{
  if (pair.ivs == NULL)
    strict_ivs_push (&pair.strict_ivs);
  else if (ecall_ivs_push (pair.ivs))
    fail_unless (seen.muted[SIDE_IVS]);
}

static void
request (void)
{
  if (pair.psap == NULL)
    strict_psap_request (&pair.strict_psap);
  else
    seen.request_owed |= ecall_psap_request_msd (pair.psap);
}

static void
change_msd (void)
{
  pair.strict_ivs.msd[0] = (uint8_t) draw (0, 1);
  if (pair.ivs != NULL)
    ecall_ivs_set_msd (pair.ivs, pair.strict_ivs.msd, ECALL_MSD_BYTES);
}

static void
act (void)
{
  const int action = draw (0, 11), value = draw (0, ECALL_HLACK_MAX);

  if (action < 4) {
    pair.dead_until[action % 2] = pair.position +
        (uint64_t) draw (1, action < 2 ? SECOND / 2 : 5 * SECOND);
  } else if (action < 6) {
    request ();
  } else if (action == 6) {
    push ();
  } else if (action == 7) {
    change_msd ();
  } else if (action == 8 && pair.ivs != NULL) {
    ecall_ivs_reset (pair.ivs);
    seen.msd_sent = false;
  } else if (action == 9 && pair.psap != NULL) {
    ecall_psap_reset (pair.psap);
    seen.ack_due = 0;
    seen.request_owed = false;
    seen.hlack_owed = NO_VALUE;
  } else if (pair.psap != NULL &&
      ecall_psap_send_hlack (pair.psap, (unsigned) value)) {
    seen.hlack_owed = value;
  }
}

static void
open_pair (int seed)
{
  EcallLineConfig lines[N_SIDES] = { ECALL_LINE_CLEAN, ECALL_LINE_CLEAN };

  random_source.state = (uint64_t) seed;
  memset (&seen, 0, sizeof seen);
  seen.manual = draw (0, 2) == 0;
  seen.n_acks = draw (0, 3) == 0 ? 0 : ECALL_MESSAGE_REPEATS;
  seen.hlack_owed = NO_VALUE;
  for (Side side = 0; side < N_SIDES; side++) {
    /* A longer round trip would make the strict IVS restart for ever. */
    lines[side].delay_ms = (uint32_t) draw (0, seed % 3 == 1 ? 150 : 500);
    lines[side].invert = draw (0, 1);
    lines[side].slip_samples = draw (-700, 700);
    lines[side].slips.time_ms = (uint32_t) draw (0, 1000 * CHAOS_SECONDS);
  }
  modem_pair_open (
      &pair, seen.manual ? ECALL_HLACK_MANUAL : 0, lines, on_event);
  ecall_psap_set_acks (pair.psap, seen.n_acks, ECALL_MESSAGE_REPEATS);
  ecall_ivs_set_pushes (pair.ivs, (unsigned) draw (0, 5));
  if (seed % 3 == 1) {
    ecall_ivs_free (pair.ivs);
    pair.ivs = NULL;
    push ();
  } else if (seed % 3 == 2) {
    ecall_psap_free (pair.psap);
    pair.psap = NULL;
  }
}

static void
run_calmly (int n_seconds)
{
  for (int frame = 0; frame < n_seconds * SECOND / ECALL_FRAME_SAMPLES; frame++)
    step ();
}

GST_START_TEST (test_random_faults_and_actions)
{
  open_pair (__i__);
  while (pair.position < (uint64_t) CHAOS_SECONDS * SECOND) {
    if (draw (0, 39) == 0)
      act ();
    step ();
  }
  pair.dead_until[SIDE_IVS] = pair.dead_until[SIDE_PSAP] = 0;
  seen.calm = true;
  run_calmly (CALM_SECONDS);
  fail_if (seen.muted[SIDE_IVS] || seen.muted[SIDE_PSAP]);
  fail_if (seen.request_owed || seen.hlack_owed != NO_VALUE);

  const int n_before = seen.n_delivered;

  request ();
  run_calmly (8);
  fail_unless_equals_int (seen.n_delivered, n_before + 1);
  modem_pair_close (&pair);
}
GST_END_TEST

static Suite *
chaos_suite (void)
{
  Suite *suite = suite_create ("chaos");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_random_faults_and_actions, 0, n_seeds (60));
  return suite;
}

GST_CHECK_MAIN (chaos)
