/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Collects the symbols of the redundancy versions and turns them into an MSD.
 * Symbols are numbered from the first of the transfer. */
#ifndef ECALL_HARQ_H
#define ECALL_HARQ_H

#include "coding/turbo-decoder.h"

/* The newest versions are kept as symbols, which the decoder can weigh again as
 * it learns their other bits. Older ones are folded into soft bits. */
#define ECALL_KEPT_VERSIONS 3

/* A wrong block passes a CRC check with chance 2^-28, so checks are rationed:
 * the 20 s of timer T8 allow 64 + 160, a risk of 8.4e-7. */
#define ECALL_CHECK_RESERVE 64
#define ECALL_CHECKS_PER_SECOND 8

/* What is known of the numbers of the versions. */
typedef enum {
  ECALL_NUMBERING_SURE,
  ECALL_NUMBERING_LIKELY, /* The sync frame may have been something else. */
  ECALL_NUMBERING_UNKNOWN /* It was missed. */
} EcallNumbering;

typedef struct {
  EcallProfile profile;
  const EcallKernels *kernels;

  EcallSymbolMetrics kept[ECALL_KEPT_VERSIONS];
  /* By place in the profile's coded buffer. */
  int16_t combined[ECALL_CODED_BITS];
  int n_symbols;
  /* What the symbols carry by their own account, in bits. */
  float information;
  /* How much of it the next attempt waits for, without and with the guess at
   * the padding. */
  float plain_due, guess_due;

  EcallNumbering numbering;
  /* Attempts take turns at each shift of an unknown numbering. */
  int version_shift;
  /* Once far too much has not been enough, something was misread. Every second
   * attempt then does without the folded versions, and shifts a numbering that
   * is not sure. */
  unsigned n_late_failures;

  uint32_t last_rejected_hash;
  int checks_left;
  uint32_t checks_made;
  /* NULL, or room for the last block that the decoder settled on, whatever its
   * CRC. */
  uint8_t *converged_block;
} EcallHarq;

void ecall_harq_init (EcallHarq *harq, const EcallKernels *kernels);

/* Starts a transfer. The ration of checks carries over. */
void ecall_harq_restart (
    EcallHarq *harq, const EcallProfile *profile, EcallNumbering numbering);

/* To be called ECALL_CHECKS_PER_SECOND times a second. */
void ecall_harq_grant_check (EcallHarq *harq);

/* Symbols come in order. Any that are left out count as unknown. */
void ecall_harq_add (
    EcallHarq *harq, int symbol, const int8_t metrics[ECALL_SYMBOL_VALUES]);

/* For a symbol of the newest version whose timing is in doubt. What was added
 * for it holds with @old_probability, and @metrics with @new_probability. */
void ecall_harq_blend (EcallHarq *harq, int symbol, float old_probability,
    const int8_t metrics[ECALL_SYMBOL_VALUES], float new_probability);

/* Forgets the symbols from @symbol up to @end that are still kept. */
void ecall_harq_erase (EcallHarq *harq, int symbol, int end);

/* Decodes if enough has arrived since the last attempt, or with @force if
 * there is any hope. Returns true on a passing CRC only. */
bool ecall_harq_try (EcallHarq *harq, bool force, uint8_t msd[ECALL_MSD_BYTES]);

#endif
