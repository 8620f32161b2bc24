/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Both receivers. Random samples would never get past the sync detector, so the
 * input is a list of edits that cut a real call to pieces. */
#include "fuzz.h"

#include "support/pcm-buffer.h"

#define EDIT_BYTES 4
#define MAX_SAMPLES (20 * ECALL_SAMPLE_RATE)
#define MAX_PIECE (255 * 32 + 1)

static PcmBuffer pcm;

static void
on_event (const EcallEvent *event, void *last_known_at)
{
  require (event->position <= event->known_at &&
      event->known_at >= *(uint64_t *) last_known_at &&
      event->value <= ECALL_HLACK_MAX);
  require (event->type != ECALL_EVENT_MSD ||
      memcmp (event->msd, counting_msd (), ECALL_MSD_BYTES) == 0);
  *(uint64_t *) last_known_at = event->known_at;
}

static void
play_edit (EcallReceiver *receiver, const uint8_t *edit, size_t *cursor,
    const uint8_t *noise, size_t noise_bytes)
{
  const size_t n_samples = 32u * edit[1] + 1;
  int16_t piece[MAX_PIECE];

  switch (edit[0] % 8) {
    case 0:
      ecall_receiver_skip (
          receiver, edit[2] == 0xFF ? UINT64_MAX >> edit[3] % 64 : n_samples);
      return;
    case 1:
      ecall_receiver_finish (receiver);
      return;
    case 2:
      *cursor = 2u * (edit[2] * 256u + edit[3]);
      break;
    default:
      *cursor += (size_t) (int8_t) edit[2] * (edit[0] % 8 == 3);
  }
  for (size_t i = 0; i < n_samples; i++) {
    const int disturbance =
        edit[0] & 0x80 ? (int8_t) noise[i % noise_bytes] * edit[3] : 0;

    piece[i] = ecall_clip_sample (pcm.samples[(*cursor)++ % pcm.n_samples] *
            ((edit[0] >> 3 & 15) - 7) / 2.0 +
        disturbance);
  }
  ecall_receiver_process (receiver, piece, n_samples);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  if (pcm.n_samples == 0) {
    pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_FAST, 4, NULL);
    pcm_add_script (&pcm, "push*3 start*3 nack ack hlack:6*2");
    pcm_add_uplink (&pcm, counting_msd (), ECALL_MODULATION_ROBUST, 2, NULL);
  }
  for (int psap = 0; psap < 2; psap++) {
    uint64_t last_known_at = 0;
    EcallReceiver *receiver = psap
        ? ecall_psap_receiver_new (
              ecall_tables_lab (), on_event, &last_known_at)
        : ecall_ivs_receiver_new (on_event, &last_known_at);
    size_t cursor = 0, n_played = 0;

    for (size_t at = 0; at + EDIT_BYTES <= size && n_played < MAX_SAMPLES;
         at += EDIT_BYTES) {
      play_edit (receiver, data + at, &cursor, data, size);
      n_played +=
          32u * data[at + 1] + (data[at] % 8 == 0 ? ECALL_SAMPLE_RATE : 500);
    }
    ecall_receiver_finish (receiver);
    ecall_receiver_free (receiver);
  }
  return 0;
}
