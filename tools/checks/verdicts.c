/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/verdicts.h"

static Finding
check_each_msd (
    const CallLog *log, const Expectation *expected, MsdRuleFunc *func)
{
  const GPtrArray *msds = call_log_all (log, EVENT_MSD);
  Finding sum = { 0 };

  for (guint i = 0; i < msds->len; i++) {
    const Event *event = msds->pdata[i];

    if (event->msd == NULL)
      continue;

    const Finding one = func (event, expected);

    if (msds->len > 1 && one.outcome == OUTCOME_FAIL) {
      finding_add (
          &sum, finding (OUTCOME_FAIL, "MSD %u: %s", i + 1, one.detail));
      g_free (one.detail);
    } else {
      finding_add (&sum, one);
    }
  }
  return finding_or_skip (sum, "there is no MSD that parses");
}

static Finding
apply_rule (const Rule *rule, const CallLog *log, const Expectation *expected,
    Party party, const Scenario *scenario)
{
  if (!(rule->party & party))
    return finding (OUTCOME_SKIP, "that is our own side's doing");
  if (scenario != NULL && g_strcmp0 (scenario->waives, rule->name) == 0)
    return finding (OUTCOME_SKIP, "the scenario does not let it happen");
  return rule->of_call != NULL ? rule->of_call (log, expected)
                               : check_each_msd (log, expected, rule->of_msd);
}

static void
verdict_clear (gpointer verdict)
{
  g_free (((Verdict *) verdict)->finding.detail);
}

GArray *
check_call (const CallLog *log, const Expectation *expected, Party party,
    const Scenario *scenario)
{
  static const Rule *const lists[] = { msd_rules, modem_rules, sip_rules };
  GArray *verdicts = g_array_new (FALSE, FALSE, sizeof (Verdict));

  g_array_set_clear_func (verdicts, verdict_clear);
  if (scenario != NULL) {
    const Verdict verdict = { "scenario", scenario->source,
      scenario->rule (log, expected) };

    g_array_append_val (verdicts, verdict);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (lists); i++) {
    for (const Rule *rule = lists[i]; rule->name != NULL; rule++) {
      const Verdict verdict = { rule->name, rule->source,
        apply_rule (rule, log, expected, party, scenario) };

      g_array_append_val (verdicts, verdict);
    }
  }
  return verdicts;
}
