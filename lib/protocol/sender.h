/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The transmitting half that the two state machines share.
 *
 * The library has no clock, so the sender keeps time by counting the samples
 * that it generates. It runs the one protocol timer that a side needs at a
 * time, and plays one feedback or push message at a time. It also emits the
 * side's events, including those that mute the voice while the modem has the
 * line. */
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
  /* DONE has been reported, and no transfer has begun since. */
  bool done;
} EcallSender;

void ecall_sender_emit (const EcallSender *sender, EcallEvent event);

/* Starts @timer in place of any running timer. If @ms is 0, no timer runs. */
void ecall_sender_start_timer (
    EcallSender *sender, EcallTimer timer, uint32_t ms);

bool ecall_sender_timed_out (const EcallSender *sender);

void ecall_sender_mute (EcallSender *sender, bool muted);

void ecall_sender_begin_message (
    EcallSender *sender, EcallEventType type, unsigned value);

/* Advances the time by one sample. Returns the next sample of the current
 * message, or 0 if there is none. The message's event is emitted with its last
 * sample. */
int16_t ecall_sender_next_sample (EcallSender *sender);

/* Stops the message and the timer, and unmutes the voice. */
void ecall_sender_stop (EcallSender *sender);

/* Stops as ecall_sender_stop() does, and then reports DONE with @result. */
void ecall_sender_conclude (EcallSender *sender, EcallResult result);

#endif
