/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the conventions of the turbo code by testing how well the received
 * parity bits fit each candidate. This needs neither the CRC nor a block that
 * can be decoded. */
#ifndef CALIBRATE_CODE_SEARCH_H
#define CALIBRATE_CODE_SEARCH_H

#include "calibrate/transfer.h"

/* None of the thousands of candidates reaches this many nats by chance. */
#define CODE_MIN_EVIDENCE 20.0

typedef struct {
  EcallConventions conventions;
  /* For each constituent encoder, this is the log of how much likelier the bits
   * are as its output than as random bits. A transfer that does not fit adds
   * nothing. */
  gdouble evidence[2];
} CodeCandidate;

static inline gdouble
code_evidence (const CodeCandidate *candidate)
{
  return candidate->evidence[0] + candidate->evidence[1];
}

/* Returns the best candidate for @transfers, which must all have one modulation
 * and have been demodulated with the pulse of @start. It tries the four
 * positions of that pulse, and with @whole_code the other conventions of the
 * code too. The search cannot tell the pulse's sign or the order of the two
 * tails. */
CodeCandidate code_search (
    const GPtrArray *transfers, const EcallProfile *start, gboolean whole_code);

#endif
