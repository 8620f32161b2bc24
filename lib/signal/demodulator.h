/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The uplink's soft demodulator: a small recurrent network, fitted to coded
 * audio. Its memory lets it adapt to the call and distrust concealed frames. */
#ifndef ECALL_DEMODULATOR_H
#define ECALL_DEMODULATOR_H

#include "profile/conventions.h"
#include "signal/features.h"

/* A symbol is judged once this many more slots have been seen. */
#define ECALL_DEMODULATOR_DELAY 2
#define ECALL_MAX_EMBEDDING 96
#define ECALL_MAX_MEMORY 64
#define ECALL_MAX_HIDDEN 64

/* embed and hidden end in a rectifier. from_input and from_memory give the
 * reset, keep and candidate parts of a gated recurrent unit. hidden reads the
 * symbol's embedding, the memory then, and the memory now. output is filled up
 * to a block of rows. */
typedef struct {
  EcallLayer embed, from_input, from_memory, hidden, output;
} EcallNetwork;

extern const EcallNetwork ecall_network_fast, ecall_network_robust;

typedef struct {
  const EcallKernels *kernels;
  const EcallNetwork *network;
  /* The network knows one place of the pulse. For another, its window is moved
   * by this many samples, and its outputs stand for other values. */
  int window_shift;
  uint8_t output_of[ECALL_SYMBOL_VALUES];
  EcallFeatureState feature_state;
  int16_t features[ECALL_FEATURES];
  float memory[ECALL_MAX_MEMORY];
  /* The embedding and memory of the last slots, oldest first. */
  int16_t recent[ECALL_DEMODULATOR_DELAY + 1]
                [ECALL_MAX_EMBEDDING + ECALL_MAX_MEMORY];
} EcallDemodulator;

void ecall_demodulator_init (EcallDemodulator *demodulator,
    const EcallKernels *kernels, const EcallConventions *conventions,
    EcallModulation modulation);

/* Takes the slot around @middle, as ecall_features_extract() does. The caller
 * has added @window_shift. */
void ecall_demodulator_feed (
    EcallDemodulator *demodulator, const int16_t *middle, int polarity);

/* The log-probabilities of the symbol ECALL_DEMODULATOR_DELAY slots back. */
void ecall_demodulator_get_metrics (
    const EcallDemodulator *demodulator, int8_t metrics[ECALL_SYMBOL_VALUES]);

#endif
