/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Synthesizes speech-like sound: syllables of pitch pulses, each through its
 * own formant filters. */
#ifndef SUPPORT_VOICE_H
#define SUPPORT_VOICE_H

#include "channel/random.h"

typedef struct {
  double b0, b1, b2, a1, a2;
  double z1, z2;
} Biquad;

double biquad_run (Biquad *filter, double in);

/* Fills @samples with speech at the level VOICE_RMS. */
void voice_synthesize (EcallRandom *random, int16_t *samples, size_t n_samples);

/* Scales @samples to the level VOICE_RMS. */
void voice_normalize (int16_t *samples, size_t n_samples);

#define VOICE_RMS 2000.0

#endif
