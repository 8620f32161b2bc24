/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "protocol/message-lock.h"

#include "util.h"

#include <stdlib.h>

#define SAME_TIMING_SAMPLES 8

static bool
is_readable (const EcallMessage *message)
{
  return message->match >= ECALL_MATCH_READABLE;
}

static bool
is_on_grid (int64_t distance, int tolerance)
{
  const int64_t half = ECALL_MESSAGE_SAMPLES / 2;

  return distance > half &&
      llabs ((distance + half) % ECALL_MESSAGE_SAMPLES - half) <= tolerance;
}

/* The sync check, and for a message with a code word the sync tracker. */
static bool
keeps_timing (const EcallMessageLock *lock, const EcallMessage *message)
{
  return lock->locked &&
      is_on_grid (message->preamble_end - lock->last_end,
          is_readable (message) ? ECALL_IVS_TRACK_SAMPLES + 1
                                : SAME_TIMING_SAMPLES);
}

static void
hold (EcallMessageLock *lock, const EcallMessage *message, int n_may_be_lost)
{
  if (lock->n_held > 0) {
    const int64_t distance =
        message->preamble_end - lock->held[lock->n_held - 1].preamble_end;
    const bool in_reach = distance <=
        (n_may_be_lost + 1) * ECALL_MESSAGE_SAMPLES + SAME_TIMING_SAMPLES;

    if (!in_reach || !is_on_grid (distance, SAME_TIMING_SAMPLES)) {
      /* A stray peak between two messages does not break their run. */
      if (in_reach && !is_readable (message) &&
          (lock->n_held > 1 || is_readable (&lock->held[0]) ||
              message->score < lock->held[0].score))
        return;
      lock->n_held = 0;
    }
  }
  lock->held[lock->n_held++] = *message;
}

int
ecall_message_lock_offer (EcallMessageLock *lock, const EcallMessage *message,
    int n_needed, int n_may_be_lost)
{
  const EcallMessage *best = message;
  int n_believed = 1;

  if (keeps_timing (lock, message)) {
    lock->held[0] = *message;
  } else {
    hold (lock, message, n_may_be_lost);
    if (lock->n_held < n_needed)
      return 0;
    n_believed = n_needed;
    for (int i = 0; i < n_needed; i++)
      best = lock->held[i].match > best->match ? &lock->held[i] : best;
    if (!is_readable (best)) {
      for (int i = 1; i < n_needed; i++)
        lock->held[i - 1] = lock->held[i];
      lock->n_held--;
      return 0;
    }
  }
  if (n_believed > 1 || best->match >= ECALL_MATCH_RELIABLE)
    lock->inverted = best->inverted;
  lock->locked = true;
  lock->last_end = message->preamble_end;
  lock->n_held = 0;
  return n_believed;
}

int
ecall_message_lock_misses (
    const EcallMessageLock *lock, const EcallReceiver *receiver)
{
  const int grace =
      ECALL_OBSERVE_SAMPLES + ECALL_IVS_TRACK_SAMPLES + 2 * ECALL_BLOCK_SAMPLES;

  if (!lock->locked)
    return 0;
  return (int) ((receiver->listener.position - lock->last_end - grace) /
      ECALL_MESSAGE_SAMPLES);
}

bool
ecall_message_lock_read (
    const EcallMessageLock *lock, int index, EcallEvent *event)
{
  const EcallMessage *message = &lock->held[index];

  *event = (EcallEvent){ .type = message->type,
    .value = message->value,
    .unreliable = message->match < ECALL_MATCH_RELIABLE };
  return is_readable (message) && message->inverted == lock->inverted;
}

void
ecall_message_lock_report (
    const EcallMessageLock *lock, int n_messages, const EcallReceiver *receiver)
{
  EcallEvent event;

  for (int i = 0; i < n_messages; i++) {
    if (ecall_message_lock_read (lock, i, &event))
      ecall_receiver_emit (
          receiver, event, lock->held[i].preamble_end + ECALL_OBSERVE_SAMPLES);
  }
}
