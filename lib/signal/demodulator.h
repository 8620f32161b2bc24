/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The uplink's soft demodulator, which gives the probability of each of a
 * symbol's eight values.
 *
 * A speech codec distorts the pulses in ways that depend on the earlier audio,
 * so a matched filter loses much of the information. This demodulator is
 * instead a small recurrent neural network, trained on coded audio by
 * training/fit.py. Its recurrent state lets it adapt to the call's codec, and
 * give little weight to frames that the codec has concealed. */
#ifndef ECALL_DEMODULATOR_H
#define ECALL_DEMODULATOR_H

#include "profile/conventions.h"
#include "signal/features.h"

/* A symbol's metrics are ready once this many later slots have been fed. */
#define ECALL_DEMODULATOR_DELAY 2
#define ECALL_MAX_EMBEDDING 96
#define ECALL_MAX_MEMORY 64
#define ECALL_MAX_HIDDEN 64

/* The layers @embed and @hidden end in a rectifier (ReLU). @from_input and
 * @from_memory give the reset, update and candidate terms of a gated recurrent
 * unit (GRU), whose state is called the memory here. @hidden reads the symbol's
 * embedding, the memory after that symbol, and the newest memory. The weights
 * of @output are padded to a whole block of rows. */
typedef struct {
  EcallLayer embed, from_input, from_memory, hidden, output;
} EcallNetwork;

extern const EcallNetwork ecall_network_fast, ecall_network_robust;

typedef struct {
  const EcallKernels *kernels;
  const EcallNetwork *network;
  /* The network was trained with the assumed pulse. For a profile with the
   * pulse elsewhere, the input window moves by @window_shift samples, and
   * @output_of gives the network's output for each symbol value. */
  int window_shift;
  uint8_t output_of[ECALL_SYMBOL_VALUES];
  EcallFeatureState feature_state;
  int16_t features[ECALL_FEATURES];
  float memory[ECALL_MAX_MEMORY];
  /* Each row holds the embedding and the memory of one recent slot, oldest
   * first. */
  int16_t recent[ECALL_DEMODULATOR_DELAY + 1]
                [ECALL_MAX_EMBEDDING + ECALL_MAX_MEMORY];
} EcallDemodulator;

void ecall_demodulator_init (EcallDemodulator *demodulator,
    const EcallKernels *kernels, const EcallConventions *conventions,
    EcallModulation modulation);

/* Feeds the slot centred on @middle to the network. The arguments are those of
 * ecall_features_extract(), and the caller must already have added
 * @window_shift to @middle. */
void ecall_demodulator_feed (
    EcallDemodulator *demodulator, const int16_t *middle, int polarity);

/* Gives the log-probabilities of the symbol that was fed
 * ECALL_DEMODULATOR_DELAY slots before the newest. They are in units of 1 /
 * ECALL_NAT, and the likeliest value has 0. */
void ecall_demodulator_get_metrics (
    const EcallDemodulator *demodulator, int8_t metrics[ECALL_SYMBOL_VALUES]);

#endif
