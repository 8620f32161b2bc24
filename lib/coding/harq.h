/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The receiver's side of hybrid ARQ. It combines the symbols of all redundancy
 * versions, and runs the turbo decoder whenever they may hold enough
 * information for the MSD. Symbols are numbered from the start of the
 * transfer. */
#ifndef ECALL_HARQ_H
#define ECALL_HARQ_H

#include "coding/turbo-decoder.h"

/* This many of the newest versions are kept as symbol metrics, which can be
 * demapped again as the decoder learns their other bits. Older versions are
 * combined into soft bits. */
#define ECALL_KEPT_VERSIONS 3

/* A wrong block passes a CRC check with probability 2^-28, so the rate of
 * checks is limited. The 20 s of timer T8 allow 64 + 160 checks, which is a
 * risk of 8.4e-7. */
#define ECALL_CHECK_RESERVE 64
#define ECALL_CHECKS_PER_SECOND 8

/* Says how certain it is that the first version received is version 0. */
typedef enum {
  ECALL_NUMBERING_SURE,
  /* The preamble was weak, and may have been a fragment. */
  ECALL_NUMBERING_LIKELY,
  ECALL_NUMBERING_UNKNOWN /* The sync frame was missed. */
} EcallNumbering;

typedef struct {
  EcallProfile profile;
  const EcallKernels *kernels;

  EcallSymbolMetrics kept[ECALL_KEPT_VERSIONS];
  /* The soft bits of the older versions are indexed by their place in the
   * profile's coded buffer. */
  int16_t combined[ECALL_CODED_BITS];
  int n_symbols;
  /* The symbols hold this many bits of information, according to their
   * metrics. */
  float information;
  /* The next plain attempt, and the next attempt with the padding guess, wait
   * until @information reaches these values. */
  float plain_due, guess_due;

  EcallNumbering numbering;
  /* This shift is added to the version numbers. If the numbering is unknown,
   * successive attempts try each shift in turn. */
  int version_shift;
  /* This counts the attempts that failed despite ample information, which
   * suggests that some symbols were misread. Every second attempt then leaves
   * out the combined older versions, and shifts a numbering that is not
   * certain. */
  unsigned n_late_failures;

  uint32_t last_rejected_hash;
  int checks_left;
  uint32_t checks_made;
  /* If this is not NULL, it receives each block that the decoder converges on,
   * whether or not the CRC passes. */
  uint8_t *converged_block;
} EcallHarq;

void ecall_harq_init (EcallHarq *harq, const EcallKernels *kernels);

/* Starts a new transfer. The budget of CRC checks carries over. */
void ecall_harq_restart (
    EcallHarq *harq, const EcallProfile *profile, EcallNumbering numbering);

/* Adds one CRC check to the budget. Call it ECALL_CHECKS_PER_SECOND times a
 * second. */
void ecall_harq_grant_check (EcallHarq *harq);

/* Adds a symbol. Symbols must come in order, and any that are skipped count as
 * unknown. */
void ecall_harq_add (
    EcallHarq *harq, int symbol, const int8_t metrics[ECALL_SYMBOL_VALUES]);

/* Revises a symbol of the newest version whose timing is in doubt. The metrics
 * that were added before are right with @old_probability, and @metrics are
 * right with @new_probability. */
void ecall_harq_blend (EcallHarq *harq, int symbol, float old_probability,
    const int8_t metrics[ECALL_SYMBOL_VALUES], float new_probability);

/* Marks the symbols from @symbol up to @end as unknown, as far as their
 * versions are still kept. */
void ecall_harq_erase (EcallHarq *harq, int symbol, int end);

/* Tries to decode if enough information has arrived since the last attempt.
 * With @force, it tries whenever success is at all possible. Returns true only
 * if the CRC passes. */
bool ecall_harq_try (EcallHarq *harq, bool force, uint8_t msd[ECALL_MSD_BYTES]);

#endif
