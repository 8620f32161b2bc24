/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Applies all the rules to one call log. */
#ifndef CHECKS_VERDICTS_H
#define CHECKS_VERDICTS_H

#include "checks/scenarios.h"

/* Returns an array of Verdict: one for @scenario, unless that is NULL, and one
 * for each rule. Rules that are not about @party are skipped. */
GArray *check_call (const CallLog *log, const Expectation *expected,
    Party party, const Scenario *scenario);

#endif
