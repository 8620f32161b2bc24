/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vehicle's receiver, which turns downlink audio into feedback events
 * (clause 5.2).
 *
 * For each preamble that the sync detector finds, the receiver decodes the code
 * words and offers the message to a message lock. It reports nothing until
 * three messages agree in timing, and reports lost sync when eight in a row are
 * missing. After an accepted higher-layer ACK the PSAP is expected to fall
 * silent, so the lock then ends without that report. */
#include "protocol/hlack-run.h"
#include "protocol/message-lock.h"
#include "signal/classifier.h"
#include "util.h"

/* Only the uplink has sync fragments, so a fragment with this score is an echo
 * or a sign of swapped directions. Other sounds score about 0.08. */
#define CLEAR_FRAGMENT_SCORE 0.6f

typedef struct {
  EcallReceiver base;
  EcallMessageLock lock;
  EcallHlackRun hlacks;
  /* A higher-layer ACK has been accepted, so silence no longer means lost
   * sync. */
  bool has_hlack;
  /* @n_hlacks counts consecutive higher-layer ACKs. @fell_silent is set if no
   * tone followed the last one. */
  int n_hlacks;
  bool fell_silent;
  int16_t audio[ECALL_MESSAGE_HISTORY + ECALL_HISTORY_SLACK];
} IvsReceiver;

static void
reset_hlacks (IvsReceiver *self)
{
  self->hlacks = (EcallHlackRun){ 0 };
  self->n_hlacks = 0;
  self->has_hlack = self->fell_silent = false;
}

static void
count_hlacks (IvsReceiver *self, int n_messages)
{
  EcallEvent event;

  for (int i = 0; i < n_messages; i++) {
    if (!ecall_message_lock_read (&self->lock, i, &event))
      continue;
    if (event.type == ECALL_EVENT_HLACK) {
      self->has_hlack |= ecall_hlack_run_add (&self->hlacks, &event);
      self->n_hlacks += self->n_hlacks < ECALL_MESSAGE_REPEATS;
    } else {
      reset_hlacks (self);
    }
  }
  self->fell_silent = false;
}

/* Once the usual number of higher-layer ACKs has arrived, checks whether the
 * tone of another message follows. If not, the receiver stops being busy at
 * once, which unmutes the voice sooner. */
static void
check_for_next_tone (IvsReceiver *self)
{
  const EcallHistory *history = &self->base.detector.history;
  const EcallPeak next = { .end = self->lock.last_end + ECALL_MESSAGE_SAMPLES };
  const int64_t past_tone =
      history->position - (next.end - ECALL_PREAMBLE_SAMPLES);

  if (self->has_hlack && self->n_hlacks == ECALL_MESSAGE_REPEATS &&
      past_tone >= 0 && past_tone < ECALL_BLOCK_SAMPLES &&
      ecall_classify_tone (history, &next) == ECALL_MODULATION_AUTO) {
    self->fell_silent = true;
    self->base.busy_until = 0;
  }
}

static void
handle_message (IvsReceiver *self, const EcallMessage *message)
{
  const bool was_locked = self->lock.locked;
  const bool readable = message->match >= ECALL_MATCH_READABLE;

  /* A push on the downlink can only be the echo of our own signal. */
  if (readable && message->type == ECALL_EVENT_PUSH) {
    self->base.n_own_signals += message->match >= ECALL_MATCH_RELIABLE;
    return;
  }

  int n_accepted = ecall_message_lock_offer (
      &self->lock, message, ECALL_IVS_LOCK_PREAMBLES, 0);

  if (n_accepted == 0)
    return;
  if (!was_locked)
    ecall_receiver_emit (&self->base,
        (EcallEvent){
            .type = ECALL_EVENT_SYNC, .inverted = self->lock.inverted },
        self->lock.accepted[0].preamble_end);
  count_hlacks (self, n_accepted);
  ecall_message_lock_report (&self->lock, n_accepted, &self->base);
}

static void
finish (EcallReceiver *receiver)
{
  IvsReceiver *self = (IvsReceiver *) receiver;

  self->lock = (EcallMessageLock){ .locked = false };
  reset_hlacks (self);
}

static void
step (EcallReceiver *receiver, const EcallSyncPeaks *peaks)
{
  IvsReceiver *self = (IvsReceiver *) receiver;

  if (peaks->preamble.sign != 0) {
    EcallMessage message =
        ecall_receiver_read_message (receiver, &peaks->preamble);

    ecall_message_lock_combine (&self->lock, &message);
    handle_message (self, &message);
  }
  if (peaks->fragment.sign != 0 &&
      peaks->fragment.score >= CLEAR_FRAGMENT_SCORE &&
      peaks->fragment.remainder_score < ECALL_SURE_SCORE)
    receiver->n_own_signals++;
  check_for_next_tone (self);

  int misses = ecall_message_lock_misses (&self->lock, receiver);

  /* After a higher-layer ACK, the lock ends as soon as the last repeat is
   * overdue, so that the next transfer has to acquire a new lock. */
  if (misses <
      (self->has_hlack ? ECALL_MESSAGE_REPEATS - 1 : ECALL_IVS_MAX_MISSES))
    return;
  if (!self->has_hlack)
    ecall_receiver_emit (receiver,
        (EcallEvent){
            .type = ECALL_EVENT_SYNC_LOST, .inverted = self->lock.inverted },
        receiver->detector.history.position);
  self->lock.locked = false;
  reset_hlacks (self);
}

static bool
is_busy (const EcallReceiver *receiver)
{
  const IvsReceiver *self = (const IvsReceiver *) receiver;

  return self->lock.locked && !self->fell_silent &&
      ecall_message_lock_misses (&self->lock, receiver) <
      (self->has_hlack ? 1 : 3);
}

size_t
ecall_ivs_receiver_size (void)
{
  return sizeof (IvsReceiver);
}

EcallReceiver *
ecall_ivs_receiver_init (void *memory, EcallEventFunc func, void *user_data)
{
  static const EcallReceiverClass klass = { step, finish, is_busy };
  IvsReceiver *self = memory;

  ecall_receiver_init (&self->base, &klass, NULL, func, user_data, self->audio,
      ECALL_N_ELEMENTS (self->audio));
  finish (&self->base);
  return &self->base;
}
