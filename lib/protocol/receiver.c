/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "protocol/receiver.h"

#include "util.h"

/* At the end of the audio, this much silence is appended, to complete a message
 * whose closing silence was cut off. */
#define FLUSH_SAMPLES (2 * ECALL_FRAME_SAMPLES)
/* No transfer survives this much silence, so the rest of a longer gap is
 * skipped without being scanned. */
#define MAX_SCANNED_GAP_SAMPLES (20 * ECALL_SAMPLE_RATE)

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
  receiver->n_displaced = receiver->n_own_signals = 0;
  receiver->n_samples = receiver->busy_until = receiver->signal_end = 0;
  ecall_sync_detector_init (
      &receiver->detector, ecall_kernels_get (0), audio, n_samples);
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
  const EcallMessage message = ecall_read_message (&receiver->detector.history,
      preamble, receiver->profile.conventions, &receiver->deviation);

  receiver->n_displaced +=
      message.displaced && message.match >= ECALL_MATCH_RELIABLE;
  return message;
}

int64_t
ecall_receiver_now (const EcallReceiver *receiver)
{
  return ECALL_MIN (receiver->detector.history.position, receiver->n_samples);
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
scan_samples (EcallReceiver *receiver, const int16_t *samples, size_t n_samples)
{
  for (size_t done = 0; done < n_samples;) {
    EcallSyncPeaks peaks;

    done += ecall_sync_detector_feed (
        &receiver->detector, samples ? samples + done : NULL, n_samples - done);
    if (!ecall_sync_detector_scan (&receiver->detector, &peaks))
      continue;
    if (peaks.candidate.score >= ECALL_SURE_SCORE)
      receiver->busy_until = receiver->detector.history.position +
          ECALL_MESSAGE_SAMPLES + ECALL_SLIP_SAMPLES;
    receiver->klass->step (receiver, &peaks);
  }
}

void
ecall_receiver_process (
    EcallReceiver *receiver, const int16_t *samples, size_t n_samples)
{
  receiver->n_samples += (int64_t) n_samples;
  scan_samples (receiver, samples, n_samples);
}

void
ecall_receiver_skip (EcallReceiver *receiver, uint64_t n_samples)
{
  const size_t n_scanned =
      (size_t) ECALL_MIN (n_samples, (uint64_t) MAX_SCANNED_GAP_SAMPLES);

  ecall_receiver_process (receiver, NULL, n_scanned);
  if (n_samples > n_scanned) {
    /* The bound keeps positions far from overflow. */
    receiver->n_samples +=
        (int64_t) ECALL_MIN (n_samples - n_scanned, (uint64_t) 1 << 48);
    ecall_receiver_finish (receiver);
  }
}

void
ecall_receiver_finish (EcallReceiver *receiver)
{
  scan_samples (receiver, NULL, FLUSH_SAMPLES);
  receiver->klass->finish (receiver);
  receiver->deviation = (EcallDeviation){ 0 };
  receiver->busy_until = 0;
  ecall_sync_detector_restart (&receiver->detector, receiver->n_samples);
}

bool
ecall_event_is_repeat (const EcallEvent *event)
{
  return event->type == ECALL_EVENT_SYNC && event->redundancy_versions > 0;
}

bool
ecall_receiver_is_busy (const EcallReceiver *receiver)
{
  return receiver->detector.history.position < receiver->busy_until ||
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
  return receiver->n_displaced;
}
