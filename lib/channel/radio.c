/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "channel/radio.h"

#include <opencore-amrnb/interf_dec.h>
#include <opencore-amrnb/interf_enc.h>

/* This header has frame type 15, "no data", which the decoder conceals.
 * Clearing the quality bit would not work, because the decoder ignores that
 * bit. */
#define LOST_FRAME_HEADER 0x7C
#define MAX_PACKET_BYTES 64

bool
ecall_radio_open (EcallRadio *radio, const EcallRadioConfig *config)
{
  *radio = (EcallRadio){
    .config = *config,
    .random = { config->seed },
    .encoder = Encoder_Interface_init (config->dtx),
    .decoder = Decoder_Interface_init (),
  };
  if (radio->encoder != NULL && radio->decoder != NULL)
    return true;
  ecall_radio_close (radio);
  return false;
}

void
ecall_radio_close (EcallRadio *radio)
{
  if (radio->encoder != NULL)
    Encoder_Interface_exit (radio->encoder);
  if (radio->decoder != NULL)
    Decoder_Interface_exit (radio->decoder);
  radio->encoder = radio->decoder = NULL;
}

/* The losses follow Gilbert's two-state model. */
bool
ecall_radio_draw_loss (EcallRadio *radio)
{
  const double loss = radio->config.frame_loss;
  double chance = loss;

  /* Independent losses already come in runs with a mean length of 1 / (1 -
   * loss), so only longer bursts need the two states. */
  if (radio->config.burst_length * (1 - loss) > 1) {
    const double recovery = 1 / radio->config.burst_length;

    chance =
        radio->losing && loss > 0 ? 1 - recovery : recovery * loss / (1 - loss);
  }
  radio->losing = ecall_random_chance (&radio->random, chance);
  return radio->losing;
}

void
ecall_radio_process (EcallRadio *radio, int16_t frame[ECALL_FRAME_SAMPLES])
{
  unsigned char packet[MAX_PACKET_BYTES] = { 0 };

  Encoder_Interface_Encode (
      radio->encoder, (enum Mode) radio->config.band_mode, frame, packet, 0);
  if (ecall_radio_draw_loss (radio))
    packet[0] = LOST_FRAME_HEADER;
  Decoder_Interface_Decode (radio->decoder, packet, frame, 0);
}
