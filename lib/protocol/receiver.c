/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "protocol/receiver.h"

#include "util.h"

/* Enough to complete a message whose closing silence was cut off. */
#define FLUSH_SAMPLES (2 * ECALL_FRAME_SAMPLES)
/* No transfer outlasts this much silence, so the rest of a gap is not played.
 */
#define MAX_PLAYED_GAP_SAMPLES (20 * ECALL_SAMPLE_RATE)

void
ecall_receiver_init (EcallReceiver *receiver, const EcallReceiverClass *klass,
    const EcallTables *tables, EcallEventFunc func, void *user_data,
    int16_t *audio, size_t n_samples)
{
  receiver->klass = klass;
  receiver->func = func;
  receiver->user_data = user_data;
  receiver->profile = ecall_profile_of_tables (tables);
  receiver->deviation = (EcallDeviation){ 0 };
  receiver->n_astray = receiver->n_own_signals = 0;
  receiver->n_samples = receiver->claimed_until = receiver->signal_end = 0;
  ecall_listener_init (
      &receiver->listener, ecall_kernels_get (0), audio, n_samples);
}

void
ecall_receiver_set_profile (
    EcallReceiver *receiver, const EcallProfile *profile)
{
  receiver->profile = *profile;
}

EcallMessage
ecall_receiver_read_message (EcallReceiver *receiver, const EcallPeak *preamble)
{
  const EcallMessage message = ecall_read_message (&receiver->listener.history,
      preamble, receiver->profile.conventions, &receiver->deviation);

  receiver->n_astray += message.astray && message.match >= ECALL_MATCH_RELIABLE;
  return message;
}

int64_t
ecall_receiver_now (const EcallReceiver *receiver)
{
  return ECALL_MIN (receiver->listener.history.position, receiver->n_samples);
}

void
ecall_receiver_emit (
    const EcallReceiver *receiver, EcallEvent event, int64_t position)
{
  const int64_t now = ecall_receiver_now (receiver);

  event.position = (uint64_t) ECALL_CLAMP (position, 0, now);
  event.known_at = (uint64_t) now;
  if (receiver->func != NULL)
    receiver->func (&event, receiver->user_data);
}

static void
play (EcallReceiver *receiver, const int16_t *samples, size_t n_samples)
{
  for (size_t done = 0; done < n_samples;) {
    EcallFindings findings;

    done += ecall_listener_take (
        &receiver->listener, samples ? samples + done : NULL, n_samples - done);
    if (!ecall_listener_scan (&receiver->listener, &findings))
      continue;
    if (findings.candidate.score >= ECALL_SURE_SCORE)
      receiver->claimed_until = receiver->listener.history.position +
          ECALL_MESSAGE_SAMPLES + ECALL_SLIP_SAMPLES;
    receiver->klass->step (receiver, &findings);
  }
}

void
ecall_receiver_process (
    EcallReceiver *receiver, const int16_t *samples, size_t n_samples)
{
  receiver->n_samples += (int64_t) n_samples;
  play (receiver, samples, n_samples);
}

void
ecall_receiver_skip (EcallReceiver *receiver, uint64_t n_samples)
{
  const size_t n_played =
      (size_t) ECALL_MIN (n_samples, (uint64_t) MAX_PLAYED_GAP_SAMPLES);

  ecall_receiver_process (receiver, NULL, n_played);
  if (n_samples > n_played) {
    /* The bound keeps positions far from overflow. */
    receiver->n_samples +=
        (int64_t) ECALL_MIN (n_samples - n_played, (uint64_t) 1 << 48);
    ecall_receiver_finish (receiver);
  }
}

void
ecall_receiver_finish (EcallReceiver *receiver)
{
  play (receiver, NULL, FLUSH_SAMPLES);
  receiver->klass->finish (receiver);
  receiver->deviation = (EcallDeviation){ 0 };
  receiver->claimed_until = 0;
  ecall_listener_restart (&receiver->listener, receiver->n_samples);
}

bool
ecall_event_is_repeat (const EcallEvent *event)
{
  return event->type == ECALL_EVENT_SYNC && event->redundancy_versions > 0;
}

bool
ecall_receiver_is_busy (const EcallReceiver *receiver)
{
  return receiver->listener.history.position < receiver->claimed_until ||
      receiver->klass->is_busy (receiver);
}

uint64_t
ecall_receiver_signal_end (const EcallReceiver *receiver)
{
  return (uint64_t) ECALL_MAX (receiver->signal_end, 0);
}

unsigned
ecall_receiver_count_displaced (const EcallReceiver *receiver)
{
  return receiver->n_astray;
}
