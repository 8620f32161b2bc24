/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A radio link: AMR-NB through opencore-amr, with DTX and lost frames. */
#ifndef ECALL_RADIO_H
#define ECALL_RADIO_H

#include "channel/random.h"

typedef struct {
  /* 0 (4.75 kbit/s) to 7 (12.2 kbit/s). */
  int band_mode;
  bool dtx;
  /* The share of frames lost, 0 to 1. */
  double frame_loss;
  /* The mean length of a run of lost frames; 1 for independent losses. */
  double burst_length;
  uint32_t seed;
} EcallRadioConfig;

typedef struct {
  /* All but dtx and seed may be changed between frames. */
  EcallRadioConfig config;
  EcallRandom random;
  bool losing;
  void *encoder, *decoder;
} EcallRadio;

/* False if out of memory. */
bool ecall_radio_open (EcallRadio *radio, const EcallRadioConfig *config);
void ecall_radio_close (EcallRadio *radio);

/* Codes one frame in place. */
void ecall_radio_process (
    EcallRadio *radio, int16_t frame[ECALL_FRAME_SAMPLES]);

/* Whether the next frame is lost. Needs only the config and the generator. */
bool ecall_radio_draw_loss (EcallRadio *radio);

#endif
