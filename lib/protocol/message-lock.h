/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Believes feedback and push messages only once several have come with the same
 * timing, and then follows that timing (clauses 5.2.1 and 6.2.7). Between
 * messages that are beyond doubt, the line may have slipped. */
#ifndef ECALL_MESSAGE_LOCK_H
#define ECALL_MESSAGE_LOCK_H

#include "protocol/receiver.h"
#include "signal/messages.h"

#define ECALL_WAITING_MESSAGES 10

/* Messages in a row that seem to say the same. */
typedef struct {
  EcallMessage last;
  float sum;
  int n_summed;
} EcallRepeats;

typedef struct {
  EcallRepeats repeats;
  /* Messages that wait for a lock, oldest first, among stray peaks. */
  EcallMessage waiting[ECALL_WAITING_MESSAGES];
  int n_waiting;
  /* Those that were believed last. */
  EcallMessage accepted[ECALL_IVS_LOCK_PREAMBLES];
  bool locked, inverted;
  int64_t last_end;
} EcallMessageLock;

/* Raises the match of a weak @message by those before it that agree. */
void ecall_message_lock_combine (EcallMessageLock *lock, EcallMessage *message);

/* Returns how many messages at the start of lock->accepted are now believed. A
 * lock takes @n_needed, with up to @n_may_be_lost between any two. */
int ecall_message_lock_offer (EcallMessageLock *lock,
    const EcallMessage *message, int n_needed, int n_may_be_lost);

/* How many messages in a row have failed to come, if locked. */
int ecall_message_lock_misses (
    const EcallMessageLock *lock, const EcallReceiver *receiver);

/* The event for the held message @index. Returns false if it is not readable.
 */
bool ecall_message_lock_read (
    const EcallMessageLock *lock, int index, EcallEvent *event);

/* Reports those of the first @n_messages held that are readable. */
void ecall_message_lock_report (const EcallMessageLock *lock, int n_messages,
    const EcallReceiver *receiver);

#endif
