/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Models a radio link as AMR-NB, through opencore-amr, with DTX and lost
 * frames. */
#ifndef ECALL_RADIO_H
#define ECALL_RADIO_H

#include "channel/random.h"

typedef struct {
  /* The modes run from 0 (4.75 kbit/s) to 7 (12.2 kbit/s). */
  int band_mode;
  bool dtx;
  /* This fraction of the frames is lost, from 0 to 1. */
  double frame_loss;
  /* Lost frames come in runs of this mean length. A length of 1 gives
   * independent losses. */
  double burst_length;
  uint32_t seed;
} EcallRadioConfig;

typedef struct {
  /* All settings except dtx and seed may be changed between frames. */
  EcallRadioConfig config;
  EcallRandom random;
  bool losing;
  void *encoder, *decoder;
} EcallRadio;

/* Returns false if there is no memory. */
bool ecall_radio_open (EcallRadio *radio, const EcallRadioConfig *config);
void ecall_radio_close (EcallRadio *radio);

/* Encodes and decodes one frame in place. */
void ecall_radio_process (
    EcallRadio *radio, int16_t frame[ECALL_FRAME_SAMPLES]);

/* Returns whether the next frame is lost. It uses only @config, @random and
 * @losing, so it also works on a radio that was not opened. */
bool ecall_radio_draw_loss (EcallRadio *radio);

#endif
