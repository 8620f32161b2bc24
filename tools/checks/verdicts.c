/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/verdicts.h"

#include "checks/blame.h"
#include "checks/delivery-rules.h"
#include "checks/transfers.h"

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

static gboolean
waives (const Scenario *scenario, const gchar *rule)
{
  return scenario != NULL && g_strcmp0 (scenario->waives, rule) == 0;
}

static Finding
apply_rule (const Rule *rule, const Test *test, const Scenario *scenario)
{
  if (!(rule->party & test->party))
    return finding (OUTCOME_SKIP, "we are that side ourselves");
  if (waives (scenario, rule->name))
    return finding (OUTCOME_SKIP, "the scenario does not let it happen");
  if (rule->of_msd != NULL)
    return check_each_msd (test->log, test->expected, rule->of_msd);

  const Finding found = rule->of_call (test);

  return rule->depends_on_timing ? excuse_disturbance (test, found) : found;
}

static void
choose_round_trip (Test *test, gint given_ms)
{
  const gdouble measured = measure_round_trip (test);

  test->round_trip_seconds = given_ms >= 0
      ? given_ms / 1000.0
      : MIN (measured, MAX_ROUND_TRIP_SECONDS);
  test->is_round_trip_given = given_ms >= 0;
  test->round_trip_origin = given_ms >= 0 ? "the given"
      : measured != NEVER                 ? "a measured"
                                          : "an assumed";
}

/* Finds whether a call that is no scenario was refused, broke off or was badly
 * disturbed. For a scenario, scenario_judge() does that. */
static gboolean
find_connection_error (const Test *test, Finding *error)
{
  const CallLog *log = test->log;
  const LiveRecord *live = &log->live;
  const Event *outcome = call_log_invite_outcome (log);
  const gboolean needs_connection =
      test->party == PARTY_VEHICLE || !was_refused_with_ack (log);

  if (live->ending == ENDING_UNKNOWN) {
    if (!needs_connection || outcome == NULL || outcome->sip_status < 300 ||
        call_log_find (log, EVENT_SIP_MESSAGE, FLAG_BEGINS_CALL) == NULL)
      return FALSE;
    *error = finding (
        OUTCOME_ERROR, "the INVITE is refused with %u", outcome->sip_status);
  } else if (live->connected_seconds == NEVER && needs_connection) {
    *error = not_connected (log);
  } else if (live->connected_seconds != NEVER &&
      live->ending == ENDING_FAILED) {
    *error = finding (OUTCOME_ERROR, "the call broke off at %.2f s: %s",
        live->end_seconds, live->end_reason);
  } else if (lacks_invite_ack (log)) {
    *error = finding (OUTCOME_ERROR, NO_INVITE_ACK);
  } else {
    return was_badly_disturbed (log, error);
  }
  return TRUE;
}

/* Finds what keeps a call from counting as tested, where none of the @verdicts
 * says so. */
static gboolean
find_call_error (const Test *test, const Scenario *scenario,
    const GArray *verdicts, Finding *error)
{
  const CallLog *log = test->log;
  const Finding *received = &verdicts_find (verdicts, "msd-received")->finding,
                *acknowledged =
                    &verdicts_find (verdicts, "msd-acknowledged")->finding;
  const gboolean needs_ack = test->party == PARTY_PSAP &&
      !waives (scenario, "msd-acknowledged") &&
      call_log_find (log, EVENT_SIP_MESSAGE, FLAG_CALL_BACK) == NULL;

  if (scenario == NULL && find_connection_error (test, error))
    return TRUE;
  if (test->needs_msd && received->outcome == OUTCOME_SKIP && lacks_msd (log))
    *error = finding (
        OUTCOME_ERROR, "there is no MSD to judge: %s", received->detail);
  else if (needs_ack && acknowledged->outcome == OUTCOME_SKIP)
    *error = finding (OUTCOME_ERROR, "no MSD is known to have arrived: %s",
        acknowledged->detail);
  else
    return FALSE;
  return TRUE;
}

GArray *
check_call (const CallLog *log, const Criteria *criteria)
{
  static const Rule *const lists[] = { delivery_rules, ack_rules, msd_rules,
    modem_rules, sip_rules };
  const Scenario *scenario = criteria->scenario;
  g_autoptr (GArray) transfers = transfers_find (log);
  Test test = { log, criteria->expected, criteria->party,
    .needs_msd = (criteria->party & PARTY_VEHICLE) &&
        !waives (scenario, "msd-received") &&
        !is_call_back_without_request (log),
    .is_lossy = criteria->is_lossy, .transfers = transfers };
  GArray *verdicts = verdicts_new ();
  Verdict of_call = { "call", OWN_SOURCE, .finding.detail = NULL };

  choose_round_trip (&test, criteria->round_trip_ms);
  for (gsize i = 0; i < G_N_ELEMENTS (lists); i++) {
    for (const Rule *rule = lists[i]; rule->name != NULL; rule++) {
      const Verdict verdict = { rule->name, rule->source,
        apply_rule (rule, &test, scenario) };

      g_array_append_val (verdicts, verdict);
    }
  }
  if (find_call_error (&test, scenario, verdicts, &of_call.finding))
    g_array_prepend_val (verdicts, of_call);
  if (scenario != NULL) {
    const Verdict verdict = { "scenario", scenario->source,
      scenario_judge (scenario, &test) };

    g_array_prepend_val (verdicts, verdict);
  }
  return verdicts;
}
