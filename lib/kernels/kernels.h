/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inner loops, once for each instruction set. All sets give the same
 * results bit for bit. */
#ifndef ECALL_KERNELS_H
#define ECALL_KERNELS_H

#include "kernels/trellis.h"

/* The correlator's step. It divides a frame, so that a receiver holds nothing
 * back at a frame boundary. */
#define ECALL_BLOCK_SAMPLES 32

/* The trellis is cut into windows that are decoded side by side, each from both
 * its ends at once. A row holds one step of the early half of every window, and
 * then the step that mirrors it in every late half. */
#define ECALL_WINDOWS 16
#define ECALL_TRELLIS_LANES (2 * ECALL_WINDOWS)
#define ECALL_TRELLIS_ROWS 36
#define ECALL_TRELLIS_STEPS (ECALL_TRELLIS_LANES * ECALL_TRELLIS_ROWS)

/* Soft bits are log (P(0) / P(1)) in units of 1 / ECALL_NAT. The kernels read
 * none as more than the limit, which keeps their sums within 16 bits. */
#define ECALL_NAT 8
#define ECALL_SOFT_LIMIT 1000
#define ECALL_IMPOSSIBLE (-2 * ECALL_SOFT_LIMIT)

/* A version's symbols, rounded up to whole vectors. */
#define ECALL_SYMBOL_SLOTS 480

typedef int16_t EcallStateMetrics[ECALL_TRELLIS_STATES][ECALL_TRELLIS_LANES];

typedef struct {
  const int16_t *systematic; /* with the a priori value added */
  const int16_t *parity;
  int16_t *systematic_extrinsic;
  int16_t *parity_extrinsic;
  /* At the start of each window, and then at the end of each. In: what lies
   * outside the window says of its state there. Out: what the window says. */
  EcallStateMetrics *edges;
} EcallTrellisPass;

typedef struct {
  /* Bits that the second half-iteration flipped. */
  int flips;
  /* Roughly how many bits are expected to be wrong, times ECALL_BIT_ERROR_UNIT.
   */
  int expected_errors;
} EcallTurboProgress;

#define ECALL_BIT_ERROR_UNIT 256

/* Log-probabilities of each value of each symbol of a version, 0 or less. */
typedef int8_t EcallSymbolMetrics[ECALL_SYMBOL_VALUES][ECALL_SYMBOL_SLOTS];
typedef int16_t EcallSymbolBits[ECALL_SYMBOL_BITS][ECALL_SYMBOL_SLOTS];

/* Features and activations are fixed-point numbers with this for 1. */
#define ECALL_FEATURE_ONE 512
#define ECALL_LAYER_BLOCK 16
#define ECALL_MAX_OUTPUTS 192

/* output[row] = scale[row] * (weights[row] . input) + bias[row]. The weights
 * are stored by block of rows, then by pair of inputs, then by row. Inputs come
 * in multiples of 8. */
typedef struct {
  int n_inputs, n_outputs;
  const int8_t *weights;
  const float *scale, *bias;
} EcallLayer;

/* The places at which a pattern is tried come in multiples of this. */
#define ECALL_CORRELATION_LAGS 64

/* The steps between the last ECALL_PITCH_SAMPLES of some audio are compared
 * with those at each of ECALL_PITCH_LAGS from its start. */
#define ECALL_PITCH_SAMPLES 32
#define ECALL_PITCH_LAGS 124
#define ECALL_PITCH_MIN_LAG 20
#define ECALL_PITCH_SPAN \
  (ECALL_PITCH_LAGS + ECALL_PITCH_MIN_LAG + ECALL_PITCH_SAMPLES)

typedef struct {
  int lag;
  float correlation, gain;
} EcallPitchMatch;

typedef struct {
  /* For one block of positions of the last pulse, from @last_pulse on, sums
   * the signed pulses of the fragment and of the whole preamble. Returns the
   * largest magnitude of each in @maxima. */
  void (*correlate_sync) (const int16_t *last_pulse, int16_t *fragment,
      int16_t *preamble, int16_t maxima[2]);

  /* sums[place] = pattern . (audio + place), with @n_pattern even. They must
   * fit into 32 bits. */
  void (*cross_correlate) (const int16_t *pattern, int n_pattern,
      const int16_t *audio, int n_lags, int32_t *sums);

  /* @n_values is a multiple of ECALL_TRELLIS_LANES. */
  void (*add) (const int16_t *a, const int16_t *b, int n_values, int16_t *sums);

  /* One pass of a constituent decoder. */
  void (*trellis_pass) (const EcallTrellisPass *pass);

  /* Ends an iteration: adds @from_second to the first decoder's @extrinsic.
   * @halfway is what was believed of each bit between the two passes. */
  EcallTurboProgress (*join_passes) (const int16_t *channel,
      const int16_t *halfway, const int16_t *from_second, int16_t *extrinsic);

  /* Puts into @demapped what each symbol says of each of its bits, given the
   * other two. @bits come in as all that is believed of them, the old share
   * included, and go out as the change of the share. */
  void (*demap) (const int8_t *metrics, EcallSymbolBits bits,
      EcallSymbolBits demapped, int n_symbols);

  /* The earlier audio that is most like the end of ECALL_PITCH_SPAN samples. */
  EcallPitchMatch (*find_pitch) (const int16_t *audio);

  void (*apply) (const EcallLayer *layer, const int16_t *input, float *output);
  void (*apply_rectified) (
      const EcallLayer *layer, const int16_t *input, int16_t *output);

  /* A step of a gated recurrent unit. @input and @recurrent have its reset,
   * keep and candidate parts. @fixed is the new @memory in fixed point. */
  void (*gru_step) (const float *input, const float *recurrent, int n_memory,
      float *memory, int16_t *fixed);

  const char *name;
} EcallKernels;

extern const EcallKernels ecall_kernels_portable, ecall_kernels_sse2,
    ecall_kernels_avx2, ecall_kernels_avx512, ecall_kernels_neon;

/* The sets that this CPU runs, fastest first; NULL past the portable one. */
const EcallKernels *ecall_kernels_get (size_t rank);

#endif
