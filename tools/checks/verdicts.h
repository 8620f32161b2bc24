/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds one call to all the rules. */
#ifndef CHECKS_VERDICTS_H
#define CHECKS_VERDICTS_H

#include "checks/scenarios.h"

/* Whose conduct is in question. */
typedef enum {
  PARTY_VEHICLE = 1,
  PARTY_PSAP = 2,
  PARTY_BOTH = 3
} Party;

typedef struct {
  const gchar *rule, *source;
  Finding finding;
} Verdict;

/* An array of Verdict: one for @scenario, unless that is no_scenario, and one
 * for each rule. */
GArray *verdicts_reach (
    const Evidence *evidence, Party party, const Scenario *scenario);

const gchar *outcome_name (Outcome outcome);

#endif
