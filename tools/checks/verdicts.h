/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Applies all the rules to one call log. */
#ifndef CHECKS_VERDICTS_H
#define CHECKS_VERDICTS_H

#include "checks/scenarios.h"

/* What a call is held to. */
typedef struct {
  const Expectation *expected;
  /* Rules that are not about this side are skipped. */
  Party party;
  /* This is NULL for an ordinary call. */
  const Scenario *scenario;
  /* With -1, the round trip is measured. */
  gint round_trip_ms;
  gboolean is_lossy;
} Criteria;

/* Returns an array of Verdict, with one for each rule. Before those comes the
 * verdict "scenario" if there is one, and the verdict "call" if the call as a
 * whole has an error. */
GArray *check_call (const CallLog *log, const Criteria *criteria);

#endif
