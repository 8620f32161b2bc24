/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A scenario is a provocation by psap or ivs, together with the rule for how
 * the device must react to it. */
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
  RuleFunc *rule;
  Provocation provocation;
  LineKind needs;
  /* Names a rule that the provocation itself would break, or is NULL. */
  const gchar *waives;
} Scenario;

/* Whether the network has kept our call-back from the vehicle, by asking for a
 * password that we lack. */
gboolean scenario_was_challenged (const CallLog *log);

/* @names has names between commas, or "all". Returns an array of the Scenarios,
 * which are static. */
GPtrArray *scenarios_choose (
    const gchar *names, gboolean by_psap, LineKind line, GError **error);

#endif
