/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a rule is. A new one needs a function and a table row in one of the
 * *-rules.c files, and a row with its tolerance in docs/testing.md. */
#ifndef CHECKS_RULE_H
#define CHECKS_RULE_H

#include "checks/expectation.h"
#include "core/call-log.h"
#include "core/verdict.h"

/* The timers of EN 16062. The rules state them for themselves, so that a
 * mistake in our modem's values would show. */
#define T4_SECONDS 5.0
#define T5_SECONDS 5.0
#define T7_SECONDS 20.0
#define T8_SECONDS 20.0
/* How far such a timer may be out when it is measured on the line. */
#define TIMER_TOLERANCE_SECONDS 1.5
/* The longest that a vehicle's push may last. */
#define PUSH_SECONDS 2.0
/* A request by SIP counts as unanswered if the call goes on for this long. */
#define SIP_ANSWER_SECONDS 3.0

#define TYPE_APPROVAL "Regulation (EU) 2017/79, annex II 3.1.1"

/* The side whose behaviour a rule or a test is about. */
typedef enum {
  PARTY_VEHICLE = 1,
  PARTY_PSAP = 2,
  PARTY_BOTH = 3
} Party;

/* One call as the rules see it. */
typedef struct {
  const CallLog *log;
  const Expectation *expected;
  /* If only one side is judged, the other is our own. */
  Party party;
  /* Neither the scenario nor the kind of call excuses the vehicle from sending
   * an MSD. */
  gboolean needs_msd;
  /* The line may lose feedback. */
  gboolean is_lossy;
  /* The time from a feedback message in the log to the vehicle's reaction in
   * the log, and a word on how that time is known. */
  gdouble round_trip_seconds;
  const gchar *round_trip_origin;
  gboolean is_round_trip_given;
  /* The result of transfers_find(). */
  GArray *transfers;
} Test;

/* A rule judges a whole call, or else one MSD that parses. */
typedef Finding RuleFunc (const Test *test);
typedef Finding MsdRuleFunc (const Event *event, const Expectation *expected);

typedef struct {
  const gchar *name;
  /* The document that the rule comes from. */
  const gchar *source;
  /* A rule has one of these two. */
  RuleFunc *of_call;
  MsdRuleFunc *of_msd;
  Party party;
  /* A right device could fail it if our own side ran late. */
  gboolean depends_on_timing;
} Rule;

/* Each list ends with a row that has no name. */
extern const Rule delivery_rules[], ack_rules[], msd_rules[], modem_rules[],
    sip_rules[];

/* Makes a Finding whose detail is formatted as by printf(). */
#define finding(outcome, ...) \
  ((Finding){ outcome, g_strdup_printf (__VA_ARGS__) })

static inline Outcome
pass_if (gboolean holds)
{
  return holds ? OUTCOME_PASS : OUTCOME_FAIL;
}

/* Combines findings in @sum, which may start as all zero. The first one with
 * the highest Outcome stays, and the other is freed. */
static inline void
finding_add (Finding *sum, Finding next)
{
  const gboolean outweighs = sum->detail == NULL || next.outcome > sum->outcome;

  g_free (outweighs ? sum->detail : next.detail);
  if (outweighs)
    *sum = next;
}

/* Returns @sum, or a skip for @reason if nothing was added to it. */
static inline Finding
finding_or_skip (Finding sum, const gchar *reason)
{
  return sum.detail != NULL ? sum : finding (OUTCOME_SKIP, "%s", reason);
}

#endif
