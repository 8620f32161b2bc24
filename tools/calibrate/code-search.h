/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the conventions of the code by how well the parities fit, which needs
 * neither a CRC nor a block that can be decoded. */
#ifndef CALIBRATE_CODE_SEARCH_H
#define CALIBRATE_CODE_SEARCH_H

#include "calibrate/transfer.h"

/* Of the thousands of candidates, chance gives none this much, in nats. */
#define CODE_MIN_EVIDENCE 20.0

typedef struct {
  EcallConventions conventions;
  /* For each encoder, the log of how much likelier the bits are under it than
   * by chance. A transfer that does not fit adds nothing. */
  gdouble evidence[2];
} CodeCandidate;

static inline gdouble
code_evidence (const CodeCandidate *candidate)
{
  return candidate->evidence[0] + candidate->evidence[1];
}

/* @transfers share a modulation and the pulse of @start. Tries the four places
 * of that pulse, and with @whole_code every other convention of the code too.
 * Neither the pulse's sign nor the order of the tails shows. */
CodeCandidate code_search (
    const GPtrArray *transfers, const EcallProfile *start, gboolean whole_code);

#endif
