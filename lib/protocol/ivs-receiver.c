/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vehicle's receiver, clause 5.2. */
#include "protocol/hlack-run.h"
#include "protocol/message-lock.h"
#include "util.h"

typedef struct {
  EcallReceiver base;
  EcallMessageLock lock;
  EcallHlackRun hlacks;
  /* The PSAP has had its last word, so silence is no loss. */
  bool concluded;
  int16_t audio[ECALL_MESSAGE_HISTORY + ECALL_HISTORY_SLACK];
} IvsReceiver;

static void
note_last_word (IvsReceiver *self, int n_messages)
{
  EcallEvent event;

  for (int i = 0; i < n_messages; i++) {
    if (!ecall_message_lock_read (&self->lock, i, &event))
      continue;
    if (event.type == ECALL_EVENT_HLACK) {
      self->concluded |= ecall_hlack_run_add (&self->hlacks, &event);
    } else {
      self->hlacks = (EcallHlackRun){ 0 };
      self->concluded = false;
    }
  }
}

static void
hear_message (IvsReceiver *self, const EcallMessage *message)
{
  const bool was_locked = self->lock.locked;
  const bool readable = message->match >= ECALL_MATCH_READABLE;

  /* On the downlink a push can only be our own echo. */
  if (readable && message->type == ECALL_EVENT_PUSH)
    return;

  int n_believed = ecall_message_lock_offer (
      &self->lock, message, ECALL_IVS_LOCK_PREAMBLES, 0);

  if (n_believed == 0)
    return;
  if (!was_locked)
    ecall_receiver_emit (&self->base,
        (EcallEvent){
            .type = ECALL_EVENT_SYNC, .inverted = self->lock.inverted },
        self->lock.held[0].preamble_end);
  note_last_word (self, n_believed);
  ecall_message_lock_report (&self->lock, n_believed, &self->base);
}

static void
finish (EcallReceiver *receiver)
{
  IvsReceiver *self = (IvsReceiver *) receiver;

  self->lock = (EcallMessageLock){ .locked = false };
  self->hlacks = (EcallHlackRun){ 0 };
  self->concluded = false;
}

static void
step (EcallReceiver *receiver, const EcallFindings *findings)
{
  IvsReceiver *self = (IvsReceiver *) receiver;

  if (findings->preamble.sign != 0) {
    EcallMessage message =
        ecall_receiver_read_message (receiver, &findings->preamble);

    ecall_message_lock_combine (&self->lock, &message);
    hear_message (self, &message);
  }

  int misses = ecall_message_lock_misses (&self->lock, receiver);

  /* Once the last higher-layer ACK is overdue, the next transfer must earn a
   * lock of its own. */
  if (misses <
      (self->concluded ? ECALL_MESSAGE_REPEATS - 1 : ECALL_IVS_MAX_MISSES))
    return;
  if (!self->concluded)
    ecall_receiver_emit (receiver,
        (EcallEvent){
            .type = ECALL_EVENT_SYNC_LOST, .inverted = self->lock.inverted },
        receiver->listener.position);
  self->lock.locked = self->concluded = false;
  self->hlacks = (EcallHlackRun){ 0 };
}

static bool
is_busy (const EcallReceiver *receiver)
{
  const IvsReceiver *self = (const IvsReceiver *) receiver;

  return self->lock.locked &&
      ecall_message_lock_misses (&self->lock, receiver) <
      (self->concluded ? 1 : 3);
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
