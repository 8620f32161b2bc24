/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demodulator's kernels; see algorithms.h. Their loops are plain C, which
 * the compiler widens for each instruction set. */
#include <math.h>
#include <string.h>

static EcallCopy
find_copy (const int16_t *audio)
{
  enum {
    WINDOW = ECALL_COPY_SAMPLES,
    NOW = ECALL_COPY_SPAN - 1 - WINDOW,
    PLACES = 2 * ECALL_SLIDE_PLACES,
    /* Whole vectors. The last step is at the end. */
    N_STEPS = ECALL_COPY_SPAN,
    LARGEST_STEP = 4095
  };
  int32_t wide[N_STEPS], products[PLACES], energy[N_STEPS + 1], largest = 0;
  int16_t padded[N_STEPS];
  const int16_t *steps = padded + 1;
  int shift = 0;

  for (int i = 0; i < N_STEPS; i++) {
    wide[i] = audio[i] - audio[i - 1];
    largest |= ECALL_MAX (wide[i], -wide[i]);
  }
  /* So that the sums fit. */
  while (largest >> shift > LARGEST_STEP)
    shift++;
  for (int i = 0; i < N_STEPS; i++) {
    padded[i] = (int16_t) (wide[i] >> shift);
    energy[i] = padded[i] * padded[i] + 4;
  }
  slide (steps + NOW, WINDOW, steps, PLACES, products);

  float energies[PLACES];
  int32_t window = 0, now = 0, best = 0;

  for (int i = 0; i < WINDOW; i++) {
    window += energy[1 + i];
    now += energy[1 + NOW + i];
  }
  for (int place = 0; place < PLACES; place++)
    wide[place] = energy[1 + place + WINDOW] - energy[1 + place];
  for (int place = 0; place < PLACES; place++) {
    const int32_t change = wide[place];

    wide[place] = window;
    window += change;
  }
  /* Positive floats are in the order of their bits. The lowest give way to the
   * place, so that one maximum finds both. */
  for (int place = 0; place < PLACES; place++) {
    const float product = (float) products[place];
    const float merit =
        product * fabsf (product) / (energies[place] = (float) wide[place]);
    int32_t bits;

    memcpy (&bits, &merit, sizeof bits);
    bits = (bits & -PLACES) | (PLACES - 1 - place);
    best = ECALL_MAX (best, place < ECALL_COPY_PLACES ? bits : 0);
  }

  const int place = best > 0 ? PLACES - 1 - best % PLACES : 0;
  const float gain = (float) products[place] / energies[place];

  return (EcallCopy){ NOW - place,
    sqrtf (ECALL_MAX (gain, 0) * (float) products[place] / (float) now), gain };
}

static void
apply (const EcallLayer *layer, const int16_t *input, float *restrict output)
{
  const float *scale = layer->scale, *bias = layer->bias;
  const int n_inputs = layer->n_inputs, n_outputs = layer->n_outputs;

  for (int first = 0; first < n_outputs; first += ECALL_LAYER_BLOCK) {
    int32_t sums[ECALL_LAYER_BLOCK];

    weigh (layer->weights + first * n_inputs, input, n_inputs, sums);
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

/* A Pade approximant of tanh, which unlike tanhf() vectorizes. */
static ALWAYS_INLINE float
squash (float x)
{
  x = ECALL_CLAMP (x, -4.9f, 4.9f);

  const float square = x * x;

  return x * (135135 + square * (17325 + square * (378 + square))) /
      (135135 + square * (62370 + square * (3150 + square * 28)));
}

static ALWAYS_INLINE float
gate (float x)
{
  return 0.5f + 0.5f * squash (0.5f * x);
}

static void
remember (const float *restrict input, const float *restrict recalled,
    int n_memory, float *restrict memory, int16_t *restrict fixed)
{
  for (int i = 0; i < n_memory; i++) {
    float reset = gate (input[i] + recalled[i]);
    float keep = gate (input[n_memory + i] + recalled[n_memory + i]);
    float candidate =
        squash (input[2 * n_memory + i] + reset * recalled[2 * n_memory + i]);

    memory[i] = candidate + keep * (memory[i] - candidate);
    fixed[i] = (int16_t) (int32_t) (memory[i] * ECALL_FEATURE_ONE);
  }
}
