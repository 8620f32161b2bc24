/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/verdicts.h"

#include "checks/rules.h"

#define TYPE_APPROVAL "Regulation (EU) 2017/79, annex II 3.1.1"

static const struct {
  const gchar *name;
  RuleFunc func;
  Party party;
  const gchar *source;
} rules[] = {
  { "msd-received", rule_received, PARTY_VEHICLE, TYPE_APPROVAL },
  { "msd-valid", rule_valid, PARTY_VEHICLE, TYPE_APPROVAL },
  { "automatic", rule_automatic, PARTY_VEHICLE, TYPE_APPROVAL },
  { "vehicle", rule_vehicle, PARTY_VEHICLE, TYPE_APPROVAL },
  { "position", rule_position, PARTY_VEHICLE, TYPE_APPROVAL },
  { "recent-locations", rule_recent_locations, PARTY_VEHICLE, TYPE_APPROVAL },
  { "timestamp", rule_timestamp, PARTY_VEHICLE, TYPE_APPROVAL },
  { "version", rule_version, PARTY_VEHICLE, "Regulation (EU) 2024/1180" },
  { "resend", rule_resend, PARTY_VEHICLE, "EN 15722, at second hand" },
  { "crash-data", rule_crash_data, PARTY_VEHICLE, "Euro NCAP TB 040" },
  { "push-length", rule_push_length, PARTY_VEHICLE, "T3, at second hand" },
  { "ivs-stops", rule_ivs_stops, PARTY_VEHICLE,
      "TS 26.267, 5.2.5; T7 at second hand" },
  { "restart", rule_restart, PARTY_VEHICLE, "TS 26.267, 5.1.8" },
  { "feedback-order", rule_feedback_order, PARTY_PSAP, "TS 26.267, 6.1.4.3" },
  { "sip-msd", rule_sip_msd, PARTY_VEHICLE, "RFC 8147" },
  { "sip-ack", rule_sip_ack, PARTY_PSAP, "RFC 8147" },
  { "sip-update", rule_sip_update, PARTY_BOTH, "RFC 8147" },
};

static void
verdict_clear (gpointer verdict)
{
  g_free (((Verdict *) verdict)->finding.detail);
}

GArray *
verdicts_reach (const Evidence *evidence, Party party, const Scenario *scenario)
{
  GArray *verdicts = g_array_new (FALSE, FALSE, sizeof (Verdict));

  g_array_set_clear_func (verdicts, verdict_clear);
  if (scenario->judge != NULL)
    g_array_append_vals (verdicts,
        &(Verdict){ "scenario", scenario->source, scenario->judge (evidence) },
        1);
  for (gsize i = 0; i < G_N_ELEMENTS (rules); i++) {
    const Verdict verdict = { rules[i].name, rules[i].source,
      !(rules[i].party & party)
          ? finding (OUTCOME_SKIP, "that is our own side's doing")
          : g_strcmp0 (rules[i].name, scenario->waives) == 0
          ? finding (OUTCOME_SKIP, "the scenario does not let it happen")
          : rules[i].func (evidence) };

    g_array_append_val (verdicts, verdict);
  }
  return verdicts;
}

const gchar *
outcome_name (Outcome outcome)
{
  static const gchar *const names[] = { "skip", "pass", "fail" };

  return names[outcome];
}
