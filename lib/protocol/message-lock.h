/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Acquires and tracks the timing of feedback and push messages (clauses 5.2.1
 * and 6.2.7).
 *
 * Speech sometimes looks like a single message, but real messages repeat every
 * 400 ms. Messages therefore wait here until several lie on that grid, and are
 * then accepted together. While the lock holds, each further message on the
 * grid is accepted at once, and corrects the timing. A slip is tolerated
 * between strong messages. Weak code words that agree from message to message
 * are added up. */
#ifndef ECALL_MESSAGE_LOCK_H
#define ECALL_MESSAGE_LOCK_H

#include "protocol/receiver.h"
#include "signal/messages.h"

#define ECALL_WAITING_MESSAGES 10

/* Accumulates consecutive messages that seem to carry the same code word. */
typedef struct {
  EcallMessage last;
  float sum;
  int n_summed;
} EcallRepeats;

typedef struct {
  EcallRepeats repeats;
  /* These messages wait for a lock, oldest first. Some of them may be false
   * detections. */
  EcallMessage waiting[ECALL_WAITING_MESSAGES];
  int n_waiting;
  /* These messages were accepted by the last offer. */
  EcallMessage accepted[ECALL_IVS_LOCK_PREAMBLES];
  bool locked, inverted;
  int64_t last_end;
} EcallMessageLock;

/* Raises the match of a weak @message if the messages before it had the same
 * code word. */
void ecall_message_lock_combine (EcallMessageLock *lock, EcallMessage *message);

/* Offers @message to the lock, and returns how many messages at the start of
 * lock->accepted have now been accepted. Acquiring the lock takes @n_needed
 * messages, and up to @n_may_be_lost may be missing between any two. */
int ecall_message_lock_offer (EcallMessageLock *lock,
    const EcallMessage *message, int n_needed, int n_may_be_lost);

/* Returns how many messages in a row have been missed, or 0 without a lock. */
int ecall_message_lock_misses (
    const EcallMessageLock *lock, const EcallReceiver *receiver);

/* Fills in @event for the accepted message @index. Returns false if that
 * message is unreadable or has the wrong polarity. */
bool ecall_message_lock_read (
    const EcallMessageLock *lock, int index, EcallEvent *event);

/* Emits an event for each readable one of the first @n_messages accepted
 * messages. */
void ecall_message_lock_report (const EcallMessageLock *lock, int n_messages,
    const EcallReceiver *receiver);

#endif
