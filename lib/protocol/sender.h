/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the two state machines share: a clock, one timer, the message on the
 * line, and the way out for events. */
#ifndef ECALL_SENDER_H
#define ECALL_SENDER_H

#include <ecall/event.h>

#include "profile/conventions.h"

typedef struct {
  EcallEventFunc func;
  void *user_data;
  EcallProfile profile;
  uint64_t position;

  EcallTimer timer;
  uint64_t deadline;

  bool sending_message;
  EcallEvent message;
  int message_offset;

  bool muted;
  /* The last thing that happened was a DONE event. */
  bool done;
} EcallSender;

void ecall_sender_emit (const EcallSender *sender, EcallEvent event);

/* Replaces the timer that runs. With 0 ms, none does. */
void ecall_sender_start_timer (
    EcallSender *sender, EcallTimer timer, uint32_t ms);

bool ecall_sender_timed_out (const EcallSender *sender);

void ecall_sender_mute (EcallSender *sender, bool muted);

void ecall_sender_begin_message (
    EcallSender *sender, EcallEventType type, unsigned value);

/* Steps the clock. Returns the message's next sample, or 0 without one, and
 * reports the message after its last. */
int16_t ecall_sender_next_sample (EcallSender *sender);

/* Stops the message and the timer, and gives the line back. */
void ecall_sender_stop (EcallSender *sender);

/* The same, and reports DONE. */
void ecall_sender_conclude (EcallSender *sender, EcallResult result);

#endif
