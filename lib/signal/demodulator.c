/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/demodulator.h"

#include "signal/waveform.h"
#include "util.h"

#include <string.h>

#define MAX_OUTPUTS (3 * ECALL_MAX_MEMORY)

/* The window moves so that the four pulses stay within it. */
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
  const unsigned turns = (unsigned) ((first_peak + fit.shift) / spacing);

  demodulator->window_shift = (first_peak + fit.shift) % spacing - first_peak;
  for (unsigned value = 0; value < ECALL_SYMBOL_VALUES; value++)
    demodulator->output_of[value] = (uint8_t) ecall_symbol_turn (
        ecall_symbol_row (conventions, value), turns, fit.likeness < 0);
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

static void
apply (const EcallKernels *kernels, const EcallLayer *layer,
    const int16_t *input, float *restrict output)
{
  int32_t sums[MAX_OUTPUTS];

  kernels->multiply (
      layer->weights, input, layer->n_inputs, layer->n_outputs, sums);
  for (int i = 0; i < layer->n_outputs; i++)
    output[i] = layer->scale[i] * (float) sums[i] + layer->bias[i];
}

static void
apply_rectified (const EcallKernels *kernels, const EcallLayer *layer,
    const int16_t *input, int16_t *output)
{
  float values[MAX_OUTPUTS];

  apply (kernels, layer, input, values);
  for (int i = 0; i < layer->n_outputs; i++) {
    float fixed = values[i] * ECALL_FEATURE_ONE + 0.5f;

    output[i] =
        (int16_t) (int32_t) ECALL_CLAMP (fixed, 0.0f, (float) INT16_MAX);
  }
}

/* A Pade approximant of tanh, which unlike tanhf() vectorizes. */
static inline float
squash (float x)
{
  x = ECALL_CLAMP (x, -4.9f, 4.9f);

  const float square = x * x;

  return x * (135135 + square * (17325 + square * (378 + square))) /
      (135135 + square * (62370 + square * (3150 + square * 28)));
}

static inline float
gate (float x)
{
  return 0.5f + 0.5f * squash (0.5f * x);
}

void
ecall_demodulator_feed (
    EcallDemodulator *demodulator, const int16_t *middle, int polarity)
{
  const EcallNetwork *network = demodulator->network;
  const int n_embedding = network->embed.n_outputs;
  const int n_memory = network->from_memory.n_inputs;
  int16_t *newest = demodulator->recent[ECALL_DEMODULATOR_DELAY];
  float input[MAX_OUTPUTS], recalled[MAX_OUTPUTS];

  memmove (demodulator->recent[0], demodulator->recent[1],
      ECALL_DEMODULATOR_DELAY * sizeof demodulator->recent[0]);
  ecall_features_extract (
      &demodulator->feature_state, middle, polarity, demodulator->features);
  apply_rectified (
      demodulator->kernels, &network->embed, demodulator->features, newest);
  apply (demodulator->kernels, &network->from_input, newest, input);
  apply (demodulator->kernels, &network->from_memory, newest + n_embedding,
      recalled);

  for (int i = 0; i < n_memory; i++) {
    float reset = gate (input[i] + recalled[i]);
    float keep = gate (input[n_memory + i] + recalled[n_memory + i]);
    float candidate =
        squash (input[2 * n_memory + i] + reset * recalled[2 * n_memory + i]);

    demodulator->memory[i] =
        candidate + keep * (demodulator->memory[i] - candidate);
    newest[n_embedding + i] =
        (int16_t) (int32_t) (demodulator->memory[i] * ECALL_FEATURE_ONE);
  }
}

void
ecall_demodulator_judge (
    const EcallDemodulator *demodulator, int8_t metrics[ECALL_SYMBOL_VALUES])
{
  const EcallNetwork *network = demodulator->network;
  const size_t n_embedding = (size_t) network->embed.n_outputs;
  const size_t n_memory = (size_t) network->from_memory.n_inputs;
  int16_t input[ECALL_MAX_EMBEDDING + 2 * ECALL_MAX_MEMORY],
      hidden[ECALL_MAX_HIDDEN];
  float scores[ECALL_SYMBOL_VALUES] = { 0 };

  memcpy (
      input, demodulator->recent[0], (n_embedding + n_memory) * sizeof *input);
  memcpy (input + n_embedding + n_memory,
      demodulator->recent[ECALL_DEMODULATOR_DELAY] + n_embedding,
      n_memory * sizeof *input);
  apply_rectified (demodulator->kernels, &network->hidden, input, hidden);
  apply (demodulator->kernels, &network->output, hidden, scores);

  float best = scores[0];

  for (int value = 1; value < ECALL_SYMBOL_VALUES; value++)
    best = ECALL_MAX (best, scores[value]);
  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++)
    metrics[value] = (int8_t) ECALL_MAX (
        (scores[demodulator->output_of[value]] - best) * ECALL_NAT - 0.5f,
        (float) -INT8_MAX);
}
