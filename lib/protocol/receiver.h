/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the two receivers share: the audio loop and the way out for events. */
#ifndef ECALL_PROTOCOL_RECEIVER_H
#define ECALL_PROTOCOL_RECEIVER_H

#include <ecall/receiver.h>

#include "signal/messages.h"

typedef struct {
  void (*step) (EcallReceiver *receiver, const EcallSyncPeaks *peaks);
  /* Reports what the end of the audio cuts short, and forgets it. */
  void (*finish) (EcallReceiver *receiver);
  bool (*is_busy) (const EcallReceiver *receiver);
} EcallReceiverClass;

/* The first member of each side's receiver. */
struct EcallReceiver {
  const EcallReceiverClass *klass;
  EcallEventFunc func;
  void *user_data;
  EcallProfile profile;
  EcallDeviation deviation;
  /* Reliable messages whose words were not where the profile has them. */
  unsigned n_displaced;
  /* Messages and sync fragments of the kind that the receiver's own side sends.
   * They are an echo, or show that the directions are swapped. */
  unsigned n_own_signals;
  /* One sure preamble makes it busy until the next is overdue. */
  int64_t busy_until;
  /* Real samples taken; the listener is ahead of it while finishing. */
  int64_t n_samples;
  /* See ecall_receiver_signal_end(). */
  int64_t signal_end;
  EcallSyncDetector detector;
};

/* @tables may be NULL. @audio is for the listener. */
void ecall_receiver_init (EcallReceiver *receiver,
    const EcallReceiverClass *klass, const EcallTables *tables,
    EcallEventFunc func, void *user_data, int16_t *audio, size_t n_samples);

EcallMessage ecall_receiver_read_message (
    EcallReceiver *receiver, const EcallPeak *preamble);

/* The position of the newest audio that has been looked at. */
int64_t ecall_receiver_now (const EcallReceiver *receiver);

void ecall_receiver_emit (
    const EcallReceiver *receiver, EcallEvent event, int64_t position);

#endif
