/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/strict-modem.h"

#include "coding/block.h"
#include "coding/turbo-encoder.h"
#include "signal/waveform.h"

#define PUSH_SAMPLES (12 * ECALL_MESSAGE_SAMPLES)
#define MAX_MESSAGES 50

void
strict_ivs_push (StrictIvs *ivs)
{
  if (!ivs->sending && !ivs->pushing) {
    ivs->pushing = true;
    ivs->started = false;
    ivs->offset = 0;
  }
}

static void
start (StrictIvs *ivs, uint64_t now)
{
  ivs->modulation =
      ivs->nacks >= 10 ? ECALL_MODULATION_ROBUST : ECALL_MODULATION_FAST;
  ivs->pushing = false;
  ivs->sending = ivs->started = true;
  ivs->offset = 0;
  ivs->starts = 0;
  ivs->started_at = now;
  ecall_block_pack (ecall_profile_lab (), ivs->msd, ivs->coded);
  ecall_turbo_encode (ecall_profile_lab (), ivs->coded);
}

void
strict_ivs_handle (StrictIvs *ivs, const EcallEvent *event)
{
  /* The messages that acquired the lock are reported together, and count as
   * one. */
  if (event->unreliable || event->known_at == ivs->started_at)
    return;
  ivs->starts = event->type == ECALL_EVENT_START ? ivs->starts + 1 : 0;
  ivs->acks = event->type == ECALL_EVENT_ACK ? ivs->acks + 1 : 0;
  ivs->hlacks = event->type == ECALL_EVENT_HLACK ? ivs->hlacks + 1 : 0;
  ivs->nacks += ivs->sending && event->type == ECALL_EVENT_NACK;
  if (ivs->starts >= (ivs->started ? 3 : 1))
    start (ivs, event->known_at);
  if (ivs->acks >= 2)
    ivs->sending = false;
  if (ivs->hlacks >= 2 || event->type == ECALL_EVENT_SYNC_LOST) {
    ivs->sending = ivs->started = false;
    ivs->nacks = 0;
  }
}

void
strict_ivs_generate (StrictIvs *ivs, int16_t frame[ECALL_FRAME_SAMPLES])
{
  const EcallLayout layout = ecall_layout (ivs->modulation);

  ivs->pushing = ivs->pushing && ivs->offset < (uint64_t) PUSH_SAMPLES;
  for (int i = 0; i < ECALL_FRAME_SAMPLES; i++, ivs->offset++) {
    frame[i] = 0;
    if (ivs->pushing)
      frame[i] = ecall_message_sample (&ecall_assumed_conventions,
          ECALL_EVENT_PUSH, 0, (int) (ivs->offset % ECALL_MESSAGE_SAMPLES));
    else if (ivs->sending)
      frame[i] = ecall_uplink_sample (
          &layout, ecall_profile_lab (), ivs->coded, ivs->offset);
  }
}

static void
turn_to (StrictPsap *psap, EcallEventType message)
{
  psap->active = true;
  psap->next = message;
  psap->n_sent = 0;
}

void
strict_psap_request (StrictPsap *psap)
{
  if (!psap->active)
    turn_to (psap, ECALL_EVENT_START);
}

void
strict_psap_handle (StrictPsap *psap, const EcallEvent *event)
{
  if (event->type == ECALL_EVENT_PUSH)
    strict_psap_request (psap);
  else if (!psap->active || psap->next >= ECALL_EVENT_ACK)
    return;
  else if (event->type == ECALL_EVENT_MSD || ecall_event_is_repeat (event))
    turn_to (psap, ECALL_EVENT_ACK);
  else
    turn_to (psap,
        event->type == ECALL_EVENT_SYNC ? ECALL_EVENT_NACK : ECALL_EVENT_START);
}

void
strict_psap_generate (StrictPsap *psap, int16_t frame[ECALL_FRAME_SAMPLES])
{
  if (psap->offset == 0 && psap->active) {
    if (psap->next == ECALL_EVENT_ACK && psap->n_sent == 5)
      turn_to (psap, ECALL_EVENT_HLACK);
    psap->active =
        psap->n_sent++ < (psap->next == ECALL_EVENT_HLACK ? 5 : MAX_MESSAGES);
    psap->message = psap->next;
  }
  for (int i = 0; i < ECALL_FRAME_SAMPLES; i++)
    frame[i] = (int16_t) (psap->active
            ? ecall_message_sample (&ecall_assumed_conventions, psap->message,
                  0, psap->offset + i)
            : 0);
  if (psap->active)
    psap->offset = (psap->offset + ECALL_FRAME_SAMPLES) % ECALL_MESSAGE_SAMPLES;
}
