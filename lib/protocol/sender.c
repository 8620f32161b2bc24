/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "protocol/sender.h"

#include "signal/waveform.h"
#include "util.h"

void
ecall_sender_emit (const EcallSender *sender, EcallEvent event)
{
  event.position = sender->position;
  event.known_at = sender->position;
  if (sender->func != NULL)
    sender->func (&event, sender->user_data);
}

void
ecall_sender_start_timer (EcallSender *sender, EcallTimer timer, uint32_t ms)
{
  sender->timer = ms > 0 ? timer : ECALL_TIMER_NONE;
  sender->deadline = sender->position + (uint64_t) ms * ECALL_SAMPLES_PER_MS;
}

bool
ecall_sender_timed_out (const EcallSender *sender)
{
  return sender->timer != ECALL_TIMER_NONE &&
      sender->position >= sender->deadline;
}

void
ecall_sender_mute (EcallSender *sender, bool muted)
{
  if (muted)
    sender->done = false;
  if (sender->muted != muted)
    ecall_sender_emit (
        sender, (EcallEvent){ .type = ECALL_EVENT_VOICE, .muted = muted });
  sender->muted = muted;
}

void
ecall_sender_begin_message (
    EcallSender *sender, EcallEventType type, unsigned value)
{
  ecall_sender_mute (sender, true);
  sender->sending_message = true;
  sender->message = (EcallEvent){ .type = type, .value = (uint8_t) value };
  sender->message_offset = 0;
}

int16_t
ecall_sender_next_sample (EcallSender *sender)
{
  sender->position++;
  if (!sender->sending_message)
    return 0;

  int16_t sample = ecall_message_sample (sender->profile.conventions,
      sender->message.type, sender->message.value, sender->message_offset++);

  if (sender->message_offset == ECALL_MESSAGE_SAMPLES) {
    sender->sending_message = false;
    ecall_sender_emit (sender, sender->message);
  }
  return sample;
}

void
ecall_sender_stop (EcallSender *sender)
{
  sender->timer = ECALL_TIMER_NONE;
  sender->sending_message = false;
  ecall_sender_mute (sender, false);
}

void
ecall_sender_conclude (EcallSender *sender, EcallResult result)
{
  const EcallEvent event = {
    .type = ECALL_EVENT_DONE,
    .result = result,
    .timer = result == ECALL_RESULT_TIMEOUT ? sender->timer : ECALL_TIMER_NONE,
  };

  ecall_sender_stop (sender);
  sender->done = true;
  ecall_sender_emit (sender, event);
}
