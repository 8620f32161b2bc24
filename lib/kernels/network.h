/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demodulator's kernels, which algorithms.h includes. Their loops are plain
 * C, which the compiler vectorizes for each instruction set. */
#include <math.h>
#include <string.h>

/* This is ECALL_PITCH_LAGS, rounded up to whole vectors. */
#define PADDED_LAGS (2 * ECALL_CORRELATION_LAGS)
/* The differences are scaled down to this limit, so that the sums of their
 * products fit into 32 bits. */
#define LARGEST_DIFFERENCE 4095

static ALWAYS_INLINE void
differentiate (const int16_t *audio, int16_t differences[ECALL_PITCH_SPAN])
{
  int32_t wide[ECALL_PITCH_SPAN], largest = 0;
  int shift = 0;

  for (int i = 0; i < ECALL_PITCH_SPAN; i++) {
    wide[i] = audio[i] - audio[i - 1];
    largest |= ECALL_MAX (wide[i], -wide[i]);
  }
  while (largest >> shift > LARGEST_DIFFERENCE)
    shift++;
  for (int i = 0; i < ECALL_PITCH_SPAN; i++)
    differences[i] = (int16_t) (wide[i] >> shift);
}

/* The result is never 0, so it is safe to divide by. */
static ALWAYS_INLINE int32_t
window_energy (const int16_t *differences)
{
  int32_t energy = 4 * ECALL_PITCH_SAMPLES;

  for (int i = 0; i < ECALL_PITCH_SAMPLES; i++)
    energy += differences[i] * differences[i];
  return energy;
}

static ALWAYS_INLINE void
list_energies (const int16_t *differences, int32_t energies[PADDED_LAGS])
{
  const int16_t *entering = differences + ECALL_PITCH_SAMPLES;
  int32_t changes[PADDED_LAGS], energy = window_energy (differences);

  for (int i = 0; i < PADDED_LAGS; i++)
    changes[i] = entering[i] * entering[i] - differences[i] * differences[i];
  PARTLY_UNROLLED
  for (int i = 0; i < PADDED_LAGS; i++) {
    energies[i] = energy;
    energy += changes[i];
  }
}

static EcallPitchMatch
find_pitch (const int16_t *audio)
{
  const int now = ECALL_PITCH_SPAN - 1 - ECALL_PITCH_SAMPLES;
  int16_t all_differences[ECALL_PITCH_SPAN];
  const int16_t *differences = all_differences + 1;
  int32_t products[PADDED_LAGS], energies[PADDED_LAGS], best = 0;

  differentiate (audio, all_differences);
  cross_correlate (differences + now, ECALL_PITCH_SAMPLES, differences,
      PADDED_LAGS, products);
  list_energies (differences, energies);
  /* Positive floats sort in the same order as their bit patterns. The lowest
   * bits are replaced by the index, so that one integer maximum finds both the
   * best score and its index. */
  for (int place = 0; place < PADDED_LAGS; place++) {
    const float product = (float) products[place];
    const float score = product * fabsf (product) / (float) energies[place];
    int32_t bits;

    memcpy (&bits, &score, sizeof bits);
    bits = (bits & -PADDED_LAGS) | (PADDED_LAGS - 1 - place);
    best = ECALL_MAX (best, place < ECALL_PITCH_LAGS ? bits : 0);
  }

  const int place = best > 0 ? PADDED_LAGS - 1 - best % PADDED_LAGS : 0;
  const float product = (float) products[place],
              gain = product / (float) energies[place];

  return (EcallPitchMatch){ now - place,
    sqrtf (ECALL_MAX (gain, 0) * product /
        (float) window_energy (differences + now)),
    gain };
}

static void
apply (const EcallLayer *layer, const int16_t *input, float *restrict output)
{
  const float *scale = layer->scale, *bias = layer->bias;
  const int n_inputs = layer->n_inputs, n_outputs = layer->n_outputs;

  for (int first = 0; first < n_outputs; first += ECALL_LAYER_BLOCK) {
    int32_t sums[ECALL_LAYER_BLOCK];

    multiply_block (layer->weights + first * n_inputs, input, n_inputs, sums);
    for (int i = 0; i < ECALL_LAYER_BLOCK; i++)
      output[first + i] = scale[first + i] * (float) sums[i] + bias[first + i];
  }
}

static void
apply_rectified (const EcallLayer *layer, const int16_t *input, int16_t *output)
{
  const int n_outputs = layer->n_outputs;
  float values[ECALL_MAX_OUTPUTS];

  apply (layer, input, values);
  for (int i = 0; i < n_outputs; i++) {
    float fixed = values[i] * ECALL_FEATURE_ONE + 0.5f;

    output[i] =
        (int16_t) (int32_t) ECALL_CLAMP (fixed, 0.0f, (float) INT16_MAX);
  }
}

/* Computes a Pade approximant of tanh, which unlike tanhf() can be
 * vectorized. */
static ALWAYS_INLINE float
fast_tanh (float x)
{
  x = ECALL_CLAMP (x, -4.9f, 4.9f);

  const float square = x * x;

  return x * (135135 + square * (17325 + square * (378 + square))) /
      (135135 + square * (62370 + square * (3150 + square * 28)));
}

static ALWAYS_INLINE float
sigmoid (float x)
{
  return 0.5f + 0.5f * fast_tanh (0.5f * x);
}

static void
gru_step (const float *restrict input, const float *restrict recurrent,
    int n_memory, float *restrict memory, int16_t *restrict fixed)
{
  for (int i = 0; i < n_memory; i++) {
    float reset = sigmoid (input[i] + recurrent[i]);
    float keep = sigmoid (input[n_memory + i] + recurrent[n_memory + i]);
    float candidate = fast_tanh (
        input[2 * n_memory + i] + reset * recurrent[2 * n_memory + i]);

    memory[i] = candidate + keep * (memory[i] - candidate);
    fixed[i] = (int16_t) (int32_t) (memory[i] * ECALL_FEATURE_ONE);
  }
}
