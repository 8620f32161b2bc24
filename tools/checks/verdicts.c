/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/verdicts.h"

#include "checks/rules.h"

#define TYPE_APPROVAL "Regulation (EU) 2017/79, annex II 3.1.1"

typedef struct {
  const gchar *name;
  Party party;
  const gchar *source;
  /* A rule has one of these two. */
  RuleFunc *of_call;
  MsdRuleFunc *of_msd;
} Rule;

static const Rule rules[] = {
  { "msd-received", PARTY_VEHICLE, TYPE_APPROVAL, .of_call = rule_received },
  { "msd-valid", PARTY_VEHICLE, TYPE_APPROVAL, .of_call = rule_valid },
  { "automatic", PARTY_VEHICLE, TYPE_APPROVAL, .of_msd = rule_automatic },
  { "vehicle", PARTY_VEHICLE, TYPE_APPROVAL, .of_msd = rule_vehicle },
  { "position", PARTY_VEHICLE, TYPE_APPROVAL, .of_msd = rule_position },
  { "recent-locations", PARTY_VEHICLE, TYPE_APPROVAL,
      .of_msd = rule_recent_locations },
  { "timestamp", PARTY_VEHICLE, TYPE_APPROVAL, .of_msd = rule_timestamp },
  { "version", PARTY_VEHICLE, "Regulation (EU) 2024/1180",
      .of_msd = rule_version },
  { "resend", PARTY_VEHICLE, "EN 15722, at second hand",
      .of_call = rule_resend },
  { "crash-data", PARTY_VEHICLE, "Euro NCAP TB 040",
      .of_msd = rule_crash_data },
  { "push-length", PARTY_VEHICLE, "T3, at second hand",
      .of_call = rule_push_length },
  { "ivs-stops", PARTY_VEHICLE, "TS 26.267, 5.2.5; T7 at second hand",
      .of_call = rule_ivs_stops },
  { "restart", PARTY_VEHICLE, "TS 26.267, 5.1.8", .of_call = rule_restart },
  { "feedback-order", PARTY_PSAP, "TS 26.267, 6.1.4.3",
      .of_call = rule_feedback_order },
  { "sip-msd", PARTY_VEHICLE, "RFC 8147", .of_call = rule_sip_msd },
  { "sip-ack", PARTY_PSAP, "RFC 8147", .of_call = rule_sip_ack },
  { "sip-update", PARTY_BOTH, "RFC 8147", .of_call = rule_sip_update },
};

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
  if (scenario != NULL && scenario->waives != NULL &&
      scenario->waives == rule->of_call)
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
  GArray *verdicts = g_array_new (FALSE, FALSE, sizeof (Verdict));

  g_array_set_clear_func (verdicts, verdict_clear);
  if (scenario != NULL) {
    const Verdict verdict = { "scenario", scenario->source,
      scenario->rule (log, expected) };

    g_array_append_val (verdicts, verdict);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (rules); i++) {
    const Verdict verdict = { rules[i].name, rules[i].source,
      apply_rule (&rules[i], log, expected, party, scenario) };

    g_array_append_val (verdicts, verdict);
  }
  return verdicts;
}
