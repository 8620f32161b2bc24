/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inner loops of the receivers, with one set for each instruction set. All
 * sets give the same results, bit for bit. */
#ifndef ECALL_KERNELS_H
#define ECALL_KERNELS_H

#include "kernels/trellis.h"

/* The sync correlator works on blocks of this size. The size divides a 20 ms
 * frame, so that a receiver holds no samples back at the end of a frame. */
#define ECALL_BLOCK_SAMPLES 32

/* The trellis is cut into windows that are decoded in parallel, each from both
 * ends at once. A row holds one step from the early half of every window,
 * followed by the mirror-image step from the late half of every window. */
#define ECALL_WINDOWS 16
#define ECALL_TRELLIS_LANES (2 * ECALL_WINDOWS)
#define ECALL_TRELLIS_ROWS 36
#define ECALL_TRELLIS_STEPS (ECALL_TRELLIS_LANES * ECALL_TRELLIS_ROWS)

/* Soft bits are log (P(0) / P(1)) in units of 1 / ECALL_NAT. The kernels clamp
 * their input to ECALL_SOFT_LIMIT, which keeps their sums within 16 bits. */
#define ECALL_NAT 8
#define ECALL_SOFT_LIMIT 1000
#define ECALL_IMPOSSIBLE (-2 * ECALL_SOFT_LIMIT)

/* This is the number of symbols in a version, rounded up to whole vectors. */
#define ECALL_SYMBOL_SLOTS 480

typedef int16_t EcallStateMetrics[ECALL_TRELLIS_STATES][ECALL_TRELLIS_LANES];

typedef struct {
  const int16_t *systematic; /* These include the a priori values. */
  const int16_t *parity;
  int16_t *systematic_extrinsic;
  int16_t *parity_extrinsic;
  /* The first half of the lanes holds the state metrics at the start of each
   * window, and the second half those at the end. On input they come from
   * outside the window. On output they are the window's own result. */
  EcallStateMetrics *edges;
} EcallTrellisPass;

typedef struct {
  /* The second half-iteration changed the decision on this many bits. */
  int flips;
  /* This estimates the number of wrong bits, times ECALL_BIT_ERROR_UNIT. */
  int expected_errors;
} EcallTurboProgress;

#define ECALL_BIT_ERROR_UNIT 256

/* Holds the log-probability, which is 0 or less, of each value of each symbol
 * of a version. */
typedef int8_t EcallSymbolMetrics[ECALL_SYMBOL_VALUES][ECALL_SYMBOL_SLOTS];
typedef int16_t EcallSymbolBits[ECALL_SYMBOL_BITS][ECALL_SYMBOL_SLOTS];

/* Features and activations are fixed-point numbers, in which this value stands
 * for 1. */
#define ECALL_FEATURE_ONE 512
#define ECALL_LAYER_BLOCK 16
#define ECALL_MAX_OUTPUTS 192

/* A layer computes output[row] = scale[row] * (weights[row] . input) +
 * bias[row]. The weights are ordered by block of rows, then by pair of inputs,
 * then by row. The number of inputs must be a multiple of 8. */
typedef struct {
  int n_inputs, n_outputs;
  const int8_t *weights;
  const float *scale, *bias;
} EcallLayer;

/* The number of lags in a cross-correlation must be a multiple of this. */
#define ECALL_CORRELATION_LAGS 64

/* The pitch search reads ECALL_PITCH_SPAN samples and takes their first
 * differences. It correlates the last ECALL_PITCH_SAMPLES with the earlier
 * ones, at ECALL_PITCH_LAGS lags from ECALL_PITCH_MIN_LAG on. */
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
  /* Correlates the audio with the signs of the fragment and of the whole
   * preamble, for one block of positions of the last pulse from @last_pulse on.
   * @maxima receives the largest magnitude in @fragment and in @preamble. */
  void (*correlate_sync) (const int16_t *last_pulse, int16_t *fragment,
      int16_t *preamble, int16_t maxima[2]);

  /* Computes sums[lag] = pattern . (audio + lag). @n_pattern must be even, and
   * the sums must fit into 32 bits. */
  void (*cross_correlate) (const int16_t *pattern, int n_pattern,
      const int16_t *audio, int n_lags, int32_t *sums);

  /* @n_values must be a multiple of ECALL_TRELLIS_LANES. */
  void (*add) (const int16_t *a, const int16_t *b, int n_values, int16_t *sums);

  /* Runs one pass of a constituent decoder. */
  void (*trellis_pass) (const EcallTrellisPass *pass);

  /* Ends an iteration by adding @from_second to the first decoder's @extrinsic,
   * and measures the progress. @halfway holds the a posteriori values from
   * between the two passes. */
  EcallTurboProgress (*join_passes) (const int16_t *channel,
      const int16_t *halfway, const int16_t *from_second, int16_t *extrinsic);

  /* Computes each symbol's soft bits, with the estimates of its other two bits
   * as priors, and stores them in @demapped. On input, @bits are the a
   * posteriori values, which include the old @demapped. On output, they are the
   * change in @demapped. */
  void (*demap) (const int8_t *metrics, EcallSymbolBits bits,
      EcallSymbolBits demapped, int n_symbols);

  /* Finds the lag at which the earlier audio best matches the end of the
   * ECALL_PITCH_SPAN samples. */
  EcallPitchMatch (*find_pitch) (const int16_t *audio);

  void (*apply) (const EcallLayer *layer, const int16_t *input, float *output);
  void (*apply_rectified) (
      const EcallLayer *layer, const int16_t *input, int16_t *output);

  /* Runs one step of a gated recurrent unit. @input and @recurrent each hold
   * the reset, update and candidate terms. @fixed receives the new @memory in
   * fixed point. */
  void (*gru_step) (const float *input, const float *recurrent, int n_memory,
      float *memory, int16_t *fixed);

  const char *name;
} EcallKernels;

extern const EcallKernels ecall_kernels_portable, ecall_kernels_sse2,
    ecall_kernels_avx2, ecall_kernels_avx512, ecall_kernels_neon;

/* Returns the sets that this CPU can run, with the fastest at @rank 0 and the
 * portable one last. Returns NULL for any higher rank. */
const EcallKernels *ecall_kernels_get (size_t rank);

#endif
