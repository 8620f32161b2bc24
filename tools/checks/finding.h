/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every rule is given, and how it makes the Finding that it returns. */
#ifndef CHECKS_FINDING_H
#define CHECKS_FINDING_H

#include "checks/expectation.h"
#include "core/call-log.h"
#include "core/verdict.h"

/* How long the line may take there and back, including the far end's reaction.
 */
#define ROUND_TRIP_SECONDS 1.2

/* The timers of EN 16062. The rules state them for themselves, so that a
 * mistake in our modem's values would show. */
#define T5_SECONDS 5.0
#define T7_SECONDS 20.0
#define T8_SECONDS 20.0
/* How far such a timer may be out when it is measured on the line. */
#define TIMER_TOLERANCE_SECONDS 1.5
/* The longest that a vehicle's push may last. */
#define PUSH_SECONDS 2.0

/* A rule judges a whole call, or else one MSD that parses. */
typedef Finding RuleFunc (const CallLog *log, const Expectation *expected);
typedef Finding MsdRuleFunc (const Event *event, const Expectation *expected);

Finding finding (Outcome outcome, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

static inline Outcome
pass_if (gboolean holds)
{
  return holds ? OUTCOME_PASS : OUTCOME_FAIL;
}

/* Combines findings in @sum, which may start as all zero. The first one with
 * the highest Outcome stays, and the other is freed. */
void finding_add (Finding *sum, Finding next);

/* Returns @sum, or a skip for @reason if nothing was added to it. */
Finding finding_or_skip (Finding sum, const gchar *reason);

#endif
