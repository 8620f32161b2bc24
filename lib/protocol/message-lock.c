/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "protocol/message-lock.h"

#include "util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SAME_TIMING_SAMPLES 8
/* After a preamble that scores less than this, even speech can give a readable
 * word, so a lock then needs a reliable one. */
#define LIKELY_SCORE 0.27f
/* A word adds to the sum of repeats if it matches at least this well, and adds
 * at most ECALL_MATCH_RELIABLE. The sum covers MAX_SUMMED words, and can raise
 * a word's match by at most the factor MAX_GAIN. */
#define MIN_SUMMED_MATCH 0.12f
#define MAX_SUMMED 4
#define MAX_GAIN 2

static bool
is_readable (const EcallMessage *message)
{
  return message->match >= ECALL_MATCH_READABLE;
}

static bool
is_strong (const EcallMessage *message)
{
  return message->match >= ECALL_MATCH_RELIABLE ||
      message->score >= ECALL_SURE_SCORE;
}

static bool
is_on_grid (int64_t distance, int tolerance)
{
  const int64_t half = ECALL_MESSAGE_SAMPLES / 2;

  return distance > half &&
      llabs ((distance + half) % ECALL_MESSAGE_SAMPLES - half) <= tolerance;
}

static bool
follows (
    const EcallMessage *earlier, const EcallMessage *message, int n_may_be_lost)
{
  const int64_t distance = message->preamble_end - earlier->preamble_end;

  return distance <
      (n_may_be_lost + 2) * ECALL_MESSAGE_SAMPLES - ECALL_SLIP_SAMPLES &&
      is_on_grid (distance,
          is_strong (earlier) && is_strong (message) ? ECALL_SLIP_SAMPLES
                                                     : SAME_TIMING_SAMPLES);
}

/* The sum of N chance matches grows with the square root of N, so the sum is
 * divided by that root. */
void
ecall_message_lock_combine (EcallMessageLock *lock, EcallMessage *message)
{
  EcallRepeats *repeats = &lock->repeats;
  const EcallMessage *last = &repeats->last;
  const bool in_step =
      repeats->n_summed > 0 && follows (last, message, MAX_SUMMED - 1);
  const bool agrees = in_step && message->type == last->type &&
      message->value == last->value && message->inverted == last->inverted;

  if (message->match < MIN_SUMMED_MATCH ||
      (!agrees && !is_readable (message) &&
          (in_step || message->score < ECALL_SURE_SCORE)))
    return;
  if (!agrees)
    *repeats = (EcallRepeats){ .n_summed = 0 };
  if (repeats->n_summed == MAX_SUMMED)
    repeats->sum -= repeats->sum / (float) repeats->n_summed--;
  repeats->last = *message;
  repeats->sum += fminf (message->match, ECALL_MATCH_RELIABLE);
  repeats->n_summed++;

  const float combined = repeats->sum / sqrtf ((float) repeats->n_summed);

  message->match =
      ECALL_CLAMP (combined, message->match, MAX_GAIN * message->match);
}

/* Returns whether @message fits the locked timing. A doubtful message must be
 * exactly in place (the standard's sync check). A readable or strong one may be
 * anywhere in the tracking window (the sync tracker). */
static bool
keeps_timing (const EcallMessageLock *lock, const EcallMessage *message)
{
  return lock->locked &&
      is_on_grid (message->preamble_end - lock->last_end,
          is_readable (message) || is_strong (message)
              ? ECALL_IVS_TRACK_SAMPLES + 1
              : SAME_TIMING_SAMPLES);
}

static void
drop_oldest (EcallMessageLock *lock)
{
  memmove (lock->waiting, lock->waiting + 1,
      (size_t) --lock->n_waiting * sizeof lock->waiting[0]);
}

/* Fills lock->accepted with a run of @n_needed messages that ends in @message.
 * Returns the one that matches best, or NULL if too few waiting messages fit
 * the timing. */
static const EcallMessage *
gather_run (EcallMessageLock *lock, const EcallMessage *message, int n_needed,
    int n_may_be_lost)
{
  const EcallMessage *best = message;

  lock->accepted[n_needed - 1] = *message;
  for (int k = n_needed - 1; k > 0; k--) {
    const EcallMessage *found = NULL;

    for (int i = 0; i < lock->n_waiting; i++) {
      const EcallMessage *earlier = &lock->waiting[i];

      if (follows (earlier, &lock->accepted[k], n_may_be_lost) &&
          (found == NULL || earlier->match >= found->match))
        found = earlier;
    }
    if (found == NULL)
      return NULL;
    lock->accepted[k - 1] = *found;
    best = found->match > best->match ? found : best;
  }
  return best;
}

int
ecall_message_lock_offer (EcallMessageLock *lock, const EcallMessage *message,
    int n_needed, int n_may_be_lost)
{
  const int n_accepted = keeps_timing (lock, message) ? 1 : n_needed;
  const EcallMessage *best =
      gather_run (lock, message, n_accepted, n_may_be_lost);

  if (n_accepted > 1 &&
      (best == NULL ||
          best->match < (fmaxf (best->score, message->score) >= LIKELY_SCORE
                                ? ECALL_MATCH_READABLE
                                : ECALL_MATCH_RELIABLE))) {
    if (lock->n_waiting == ECALL_WAITING_MESSAGES)
      drop_oldest (lock);
    lock->waiting[lock->n_waiting++] = *message;
    return 0;
  }
  if (n_accepted > 1 || best->match >= ECALL_MATCH_RELIABLE)
    lock->inverted = best->inverted;
  lock->locked = true;
  lock->last_end = message->preamble_end;
  lock->n_waiting = 0;
  return n_accepted;
}

int
ecall_message_lock_misses (
    const EcallMessageLock *lock, const EcallReceiver *receiver)
{
  const int grace =
      ECALL_OBSERVE_SAMPLES + ECALL_IVS_TRACK_SAMPLES + 2 * ECALL_BLOCK_SAMPLES;

  if (!lock->locked)
    return 0;
  return (int) ((receiver->detector.history.position - lock->last_end - grace) /
      ECALL_MESSAGE_SAMPLES);
}

bool
ecall_message_lock_read (
    const EcallMessageLock *lock, int index, EcallEvent *event)
{
  const EcallMessage *message = &lock->accepted[index];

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
      ecall_receiver_emit (receiver, event,
          lock->accepted[i].preamble_end + ECALL_OBSERVE_SAMPLES);
  }
}
