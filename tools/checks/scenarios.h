/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A scenario is a provocation by psap or ivs, together with the rule for how
 * the device must react to it. psap-scenarios.c and ivs-scenarios.c have them.
 */
#ifndef CHECKS_SCENARIOS_H
#define CHECKS_SCENARIOS_H

#include "checks/rule.h"
#include "ua/provocation.h"

/* What the line can carry. Each kind can do all that the one before can. */
typedef enum {
  LINE_SOUND_DEVICES,
  LINE_SIP,
  /* The MSD can go by SIP. */
  LINE_NEXT_GENERATION
} LineKind;

typedef struct {
  const gchar *name;
  /* It completes the sentence "We ...", for the engineer. */
  const gchar *description;
  /* The document that lays down the reaction. */
  const gchar *source;
  /* It gives an error unless the far end was heard and the provocation went
   * out. scenario_judge() adds the conditions that all scenarios share. */
  RuleFunc *rule;
  Provocation provocation;
  LineKind needs;
  /* The rule also judges a call that did not connect. */
  gboolean judges_refusal;
  /* Names a rule that the provocation itself would break, or is NULL. */
  const gchar *waives;
} Scenario;

#define TIMERS "EN 16062's timers, at second hand"

/* Each list ends with a row that has no name. */
extern const Scenario psap_scenarios[], ivs_scenarios[];

/* Returns NULL if there is none of that name. */
const Scenario *scenario_find (const gchar *name, gboolean by_psap);

/* @names has names between commas, or "all". Returns an array of the Scenarios,
 * which are static. */
GPtrArray *scenarios_choose (
    const gchar *names, gboolean by_psap, LineKind line, GError **error);

/* Nothing passes unless the call connected, was not badly disturbed, and the
 * watch lasted its full time. */
Finding scenario_judge (const Scenario *scenario, const Test *test);

/* The rest is for the scenarios' rules. */

/* Returns a failure that consists in a reaction's absence only if the watch
 * lasted its full time, and otherwise an error. */
Finding if_watched (const Test *test, Finding found);

/* A device that ends the call fails, since the people in the car can then talk
 * to nobody. If it is known to have stayed, this returns @otherwise. */
Finding if_it_stays (const Test *test, Finding otherwise);

#endif
