/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inner loops, once for each instruction set. All sets work in integers and
 * give the same results bit for bit. */
#ifndef ECALL_KERNELS_H
#define ECALL_KERNELS_H

#include "coding/turbo-encoder.h"

/* The correlator's step. It divides a frame, so that a receiver holds nothing
 * back at a frame boundary. */
#define ECALL_BLOCK_SAMPLES 32

/* The trellis is cut into windows that are decoded side by side. Step s of
 * window w is stored at s * ECALL_WINDOWS + w. */
#define ECALL_WINDOWS 16
#define ECALL_WINDOW_STEPS 72
#define ECALL_TRELLIS_STEPS (ECALL_WINDOWS * ECALL_WINDOW_STEPS)

/* Soft bits are log (P(0) / P(1)) in units of 1 / ECALL_NAT. */
#define ECALL_NAT 8
#define ECALL_SOFT_LIMIT 1000

/* A version's symbols, rounded up to whole vectors. */
#define ECALL_SYMBOL_SLOTS 464

typedef int16_t EcallStateMetrics[ECALL_TRELLIS_STATES][ECALL_WINDOWS];

typedef struct {
  const int16_t *systematic; /* with the a priori value added */
  const int16_t *parity;
  int16_t *systematic_extrinsic;
  int16_t *parity_extrinsic;
  /* In: the metrics where each window's pass starts. Out: where it ends. */
  EcallStateMetrics *forward, *backward;
  EcallStateMetrics *scratch; /* ECALL_WINDOW_STEPS of them */
} EcallTrellisPass;

/* Log-probabilities of each value of each symbol of a version, 0 or less. */
typedef int8_t EcallSymbolMetrics[ECALL_SYMBOL_VALUES][ECALL_SYMBOL_SLOTS];
typedef int16_t EcallSymbolBits[ECALL_SYMBOL_BITS][ECALL_SYMBOL_SLOTS];

typedef struct {
  /* For one block of positions of the last pulse, from @last_pulse on, sums
   * the signed pulses of the fragment and of the whole preamble. Returns the
   * largest magnitude of each in @peaks. */
  void (*correlate) (const int16_t *last_pulse, int16_t *fragment,
      int16_t *preamble, int16_t peaks[2]);

  /* One pass of a constituent decoder. */
  void (*trellis_pass) (const EcallTrellisPass *pass);

  /* Replaces the a priori value of each bit with what its symbol says of it,
   * given the symbol's other two bits. */
  void (*demap) (const int8_t *metrics, EcallSymbolBits bits, int n_symbols);

  /* sums = weights * inputs, with @n_inputs a multiple of 16 and @n_rows of
   * 4. */
  void (*multiply) (const int8_t *weights, const int16_t *inputs, int n_inputs,
      int n_rows, int32_t *sums);

  const char *name;
} EcallKernels;

extern const EcallKernels ecall_kernels_portable, ecall_kernels_sse2,
    ecall_kernels_avx2, ecall_kernels_neon;

/* The sets that this CPU runs, fastest first; NULL past the portable one. */
const EcallKernels *ecall_kernels_get (size_t rank);

#endif
