/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A scenario is a provocation by psap or ivs, together with the rule for how
 * the device must react to it. */
#ifndef CHECKS_SCENARIOS_H
#define CHECKS_SCENARIOS_H

#include "checks/rule.h"
#include "ua/provocation.h"

typedef struct {
  const gchar *name;
  /* It completes the sentence "We ...", for the engineer. */
  const gchar *description;
  /* The document that lays down the reaction. */
  const gchar *source;
  RuleFunc *rule;
  Provocation provocation;
  gboolean needs_sip;
  /* Names a rule that the provocation itself would break, or is NULL. */
  const gchar *waives;
} Scenario;

/* @names has names between commas, or "all". Returns an array of the Scenarios,
 * which are static. */
GPtrArray *scenarios_choose (
    const gchar *names, gboolean by_psap, gboolean has_sip, GError **error);

#endif
