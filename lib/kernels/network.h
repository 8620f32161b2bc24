/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demodulator's kernels; see algorithms.h. Their loops are plain C, which
 * the compiler widens for each instruction set. */
#include <math.h>
#include <string.h>

/* A little more than ECALL_COPY_PLACES, for whole vectors. */
#define COPY_PLACES (2 * ECALL_SLIDE_PLACES)
/* So that the sums of products fit. */
#define LARGEST_STEP 4095

static ALWAYS_INLINE void
take_steps (const int16_t *audio, int16_t steps[ECALL_COPY_SPAN])
{
  int32_t wide[ECALL_COPY_SPAN], largest = 0;
  int shift = 0;

  for (int i = 0; i < ECALL_COPY_SPAN; i++) {
    wide[i] = audio[i] - audio[i - 1];
    largest |= ECALL_MAX (wide[i], -wide[i]);
  }
  while (largest >> shift > LARGEST_STEP)
    shift++;
  for (int i = 0; i < ECALL_COPY_SPAN; i++)
    steps[i] = (int16_t) (wide[i] >> shift);
}

/* Never 0. */
static ALWAYS_INLINE int32_t
window_energy (const int16_t *steps)
{
  int32_t energy = 4 * ECALL_COPY_SAMPLES;

  for (int i = 0; i < ECALL_COPY_SAMPLES; i++)
    energy += steps[i] * steps[i];
  return energy;
}

static ALWAYS_INLINE void
list_energies (const int16_t *steps, int32_t energies[COPY_PLACES])
{
  const int16_t *entering = steps + ECALL_COPY_SAMPLES;
  int32_t changes[COPY_PLACES], energy = window_energy (steps);

  for (int i = 0; i < COPY_PLACES; i++)
    changes[i] = entering[i] * entering[i] - steps[i] * steps[i];
  PARTLY_UNROLLED
  for (int i = 0; i < COPY_PLACES; i++) {
    energies[i] = energy;
    energy += changes[i];
  }
}

static EcallCopy
find_copy (const int16_t *audio)
{
  const int now = ECALL_COPY_SPAN - 1 - ECALL_COPY_SAMPLES;
  int16_t all_steps[ECALL_COPY_SPAN];
  const int16_t *steps = all_steps + 1;
  int32_t products[COPY_PLACES], energies[COPY_PLACES], best = 0;

  take_steps (audio, all_steps);
  slide (steps + now, ECALL_COPY_SAMPLES, steps, COPY_PLACES, products);
  list_energies (steps, energies);
  /* Positive floats are in the order of their bits. The lowest give way to the
   * place, so that one maximum finds both. */
  for (int place = 0; place < COPY_PLACES; place++) {
    const float product = (float) products[place];
    const float merit = product * fabsf (product) / (float) energies[place];
    int32_t bits;

    memcpy (&bits, &merit, sizeof bits);
    bits = (bits & -COPY_PLACES) | (COPY_PLACES - 1 - place);
    best = ECALL_MAX (best, place < ECALL_COPY_PLACES ? bits : 0);
  }

  const int place = best > 0 ? COPY_PLACES - 1 - best % COPY_PLACES : 0;
  const float product = (float) products[place],
              gain = product / (float) energies[place];

  return (EcallCopy){ now - place,
    sqrtf (ECALL_MAX (gain, 0) * product / (float) window_energy (steps + now)),
    gain };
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
