/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base class of the two receivers.
 *
 * Callers pass audio in pieces of any length. The base class cuts it into the
 * sync detector's fixed blocks, and calls the subclass after each block with
 * the peaks that were found. The events therefore do not depend on how the
 * audio was split. Lost audio is scanned as silence, so that the timing
 * survives a gap. The base class also stamps each event with its position. */
#ifndef ECALL_PROTOCOL_RECEIVER_H
#define ECALL_PROTOCOL_RECEIVER_H

#include <ecall/receiver.h>

#include "signal/messages.h"

typedef struct {
  void (*step) (EcallReceiver *receiver, const EcallSyncPeaks *peaks);
  /* Reports any transfer that the end of the audio cuts short, and resets the
   * subclass. */
  void (*finish) (EcallReceiver *receiver);
  bool (*is_busy) (const EcallReceiver *receiver);
} EcallReceiverClass;

/* Each side's receiver has this struct as its first member. */
struct EcallReceiver {
  const EcallReceiverClass *klass;
  EcallEventFunc func;
  void *user_data;
  EcallProfile profile;
  EcallDeviation deviation;
  /* This counts the reliable messages whose words were not where the profile
   * puts them. */
  unsigned n_displaced;
  /* This counts the messages and sync fragments of the kinds that the
   * receiver's own side sends. They are an echo, or show that the directions
   * are swapped. */
  unsigned n_own_signals;
  /* A single strong preamble makes the receiver busy up to this position, where
   * the next preamble is overdue. */
  int64_t busy_until;
  /* This counts the caller's samples. The detector runs ahead of the count
   * while ecall_receiver_finish() appends silence. */
  int64_t n_samples;
  /* ecall_receiver_signal_end() returns this position. */
  int64_t signal_end;
  EcallSyncDetector detector;
};

/* @tables may be NULL. @audio is storage for @n_samples of history. */
void ecall_receiver_init (EcallReceiver *receiver,
    const EcallReceiverClass *klass, const EcallTables *tables,
    EcallEventFunc func, void *user_data, int16_t *audio, size_t n_samples);

EcallMessage ecall_receiver_read_message (
    EcallReceiver *receiver, const EcallPeak *preamble);

/* Returns the position up to which the caller's audio has been scanned. */
int64_t ecall_receiver_now (const EcallReceiver *receiver);

void ecall_receiver_emit (
    const EcallReceiver *receiver, EcallEvent event, int64_t position);

#endif
