/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/demodulator.h"

#include "signal/waveform.h"
#include "util.h"

#include <string.h>

_Static_assert(3 * ECALL_MAX_MEMORY <= ECALL_MAX_OUTPUTS, "the gates fit");

/* Adapts the network to a profile whose pulse differs in position or sign from
 * the one in training. A shift by whole pulse positions only renumbers the
 * outputs. The rest of the shift moves the input window, in the direction that
 * keeps all four positions inside the window. */
static void
follow_pulse (EcallDemodulator *demodulator,
    const EcallConventions *conventions, EcallModulation modulation)
{
  const EcallPulse *fitted =
      ecall_uplink_pulse (&ecall_assumed_conventions, modulation);
  const EcallPulseFit fit =
      ecall_pulse_fit (ecall_uplink_pulse (conventions, modulation), fitted);
  const int spacing = ecall_pulse_spacing (fitted);
  const int first_peak =
      (fitted->lead_samples + fitted->n_samples / 2) % spacing;
  const unsigned rotation = (unsigned) ((first_peak + fit.shift) / spacing);

  demodulator->window_shift = (first_peak + fit.shift) % spacing - first_peak;
  for (unsigned value = 0; value < ECALL_SYMBOL_VALUES; value++)
    demodulator->output_of[value] = (uint8_t) ecall_symbol_rotate (
        ecall_symbol_row (conventions, value), rotation, fit.correlation < 0);
}

void
ecall_demodulator_init (EcallDemodulator *demodulator,
    const EcallKernels *kernels, const EcallConventions *conventions,
    EcallModulation modulation)
{
  memset (demodulator, 0, sizeof *demodulator);
  demodulator->kernels = kernels;
  demodulator->network = modulation == ECALL_MODULATION_ROBUST
      ? &ecall_network_robust
      : &ecall_network_fast;
  follow_pulse (demodulator, conventions, modulation);
}

void
ecall_demodulator_feed (
    EcallDemodulator *demodulator, const int16_t *middle, int polarity)
{
  const EcallNetwork *network = demodulator->network;
  const int n_embedding = network->embed.n_outputs;
  const int n_memory = network->from_memory.n_inputs;
  int16_t *newest = demodulator->recent[ECALL_DEMODULATOR_DELAY];
  const EcallKernels *kernels = demodulator->kernels;
  float input[ECALL_MAX_OUTPUTS], recurrent[ECALL_MAX_OUTPUTS];

  memmove (demodulator->recent[0], demodulator->recent[1],
      ECALL_DEMODULATOR_DELAY * sizeof demodulator->recent[0]);
  ecall_features_extract (&demodulator->feature_state, kernels, middle,
      polarity, demodulator->features);
  kernels->apply (&network->from_memory, newest + n_embedding, recurrent);
  kernels->apply_rectified (&network->embed, demodulator->features, newest);
  kernels->apply (&network->from_input, newest, input);
  kernels->gru_step (
      input, recurrent, n_memory, demodulator->memory, newest + n_embedding);
}

void
ecall_demodulator_get_metrics (
    const EcallDemodulator *demodulator, int8_t metrics[ECALL_SYMBOL_VALUES])
{
  const EcallNetwork *network = demodulator->network;
  const size_t n_embedding = (size_t) network->embed.n_outputs;
  const size_t n_memory = (size_t) network->from_memory.n_inputs;
  int16_t input[ECALL_MAX_EMBEDDING + 2 * ECALL_MAX_MEMORY],
      hidden[ECALL_MAX_HIDDEN];
  float scores[ECALL_LAYER_BLOCK];

  memcpy (
      input, demodulator->recent[0], (n_embedding + n_memory) * sizeof *input);
  memcpy (input + n_embedding + n_memory,
      demodulator->recent[ECALL_DEMODULATOR_DELAY] + n_embedding,
      n_memory * sizeof *input);
  demodulator->kernels->apply_rectified (&network->hidden, input, hidden);
  demodulator->kernels->apply (&network->output, hidden, scores);

  float best = scores[0];

  for (int value = 1; value < ECALL_SYMBOL_VALUES; value++)
    best = ECALL_MAX (best, scores[value]);
  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++)
    metrics[value] = (int8_t) ECALL_MAX (
        (scores[demodulator->output_of[value]] - best) * ECALL_NAT - 0.5f,
        (float) -INT8_MAX);
}
