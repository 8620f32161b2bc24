/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/scenarios.h"

#include "checks/blame.h"

const Scenario *
scenario_find (const gchar *name, gboolean by_psap)
{
  for (const Scenario *row = by_psap ? psap_scenarios : ivs_scenarios;
       row->name != NULL; row++) {
    if (g_str_equal (name, row->name))
      return row;
  }
  return NULL;
}

static gboolean
add_named (GPtrArray *chosen, const gchar *name, gboolean by_psap,
    LineKind line, GError **error)
{
  g_autoptr (GString) known = g_string_new ("all");
  const gboolean all = g_str_equal (name, "all");

  for (const Scenario *row = by_psap ? psap_scenarios : ivs_scenarios;
       row->name != NULL; row++) {
    const gboolean named = g_str_equal (name, row->name);

    g_string_append_printf (known, ", %s", row->name);
    if (named && row->needs > line)
      return tool_usage_error (error, "the scenario %s needs %s", name,
          row->needs == LINE_SIP ? "calls over SIP" : "the MSD to go by SIP");
    if (named || (all && row->needs <= line))
      g_ptr_array_add (chosen, (gpointer) row);
    if (named)
      return TRUE;
  }
  return all ||
      tool_usage_error (
          error, "unknown scenario \"%s\"; use %s", name, known->str);
}

GPtrArray *
scenarios_choose (
    const gchar *names, gboolean by_psap, LineKind line, GError **error)
{
  g_autoptr (GPtrArray) chosen = g_ptr_array_new ();
  g_auto (GStrv) list = g_strsplit (*names != '\0' ? names : " ", ",", -1);

  for (gchar **name = list; *name != NULL; name++) {
    if (!add_named (chosen, g_strstrip (*name), by_psap, line, error))
      return NULL;
  }
  return g_steal_pointer (&chosen);
}

static Finding
watch_was_cut_short (const LiveRecord *live)
{
  return finding (OUTCOME_ERROR,
      "the call ended at %.2f s, before the scenario was over: %s",
      live->end_seconds, live->end_reason);
}

Finding
if_watched (const Test *test, Finding found)
{
  if (found.outcome != OUTCOME_FAIL || was_watched_in_full (&test->log->live))
    return found;
  g_free (found.detail);
  return watch_was_cut_short (&test->log->live);
}

/* Whether our BYE has shown that the far end was there until the end. */
static gboolean
has_answered_bye (const CallLog *log)
{
  const GPtrArray *messages = call_log_all (log, EVENT_SIP_MESSAGE);

  for (guint i = 0; i < messages->len; i++) {
    const Event *message = messages->pdata[i];

    if (event_has (message, FLAG_IN_BYE) && message->sip_status / 100 == 2)
      return TRUE;
  }
  return FALSE;
}

Finding
if_it_stays (const Test *test, Finding otherwise)
{
  const CallLog *log = test->log;

  if (log->live.ending == ENDING_BY_FAR_END)
    finding_add (&otherwise,
        finding (OUTCOME_FAIL, "it %s at %.2f s; it must stay on the line",
            test->party == PARTY_PSAP &&
                    call_log_find (log, EVENT_HLACK, FLAG_CLEAR_DOWN) != NULL
                ? "clears the call down"
                : "hangs up",
            log->live.end_seconds));
  else if (log->live.ending == ENDING_PLANNED &&
      call_log_first (log, EVENT_SIP_MESSAGE) != NULL &&
      !has_answered_bye (log))
    finding_add (&otherwise,
        finding (OUTCOME_ERROR,
            "our BYE gets no 200, so it is not known to have stayed on the "
            "line"));
  return otherwise;
}

Finding
scenario_judge (const Scenario *scenario, const Test *test)
{
  const LiveRecord *live = &test->log->live;
  const gboolean has_connected = live->connected_seconds != NEVER;
  Finding disturbance;

  if (!has_connected && !scenario->judges_refusal)
    return not_connected (test->log);

  Finding found = excuse_disturbance (test, scenario->rule (test));

  if (found.outcome == OUTCOME_FAIL)
    return found;
  if (was_badly_disturbed (test->log, &disturbance))
    finding_add (&found, disturbance);
  if (live->ending == ENDING_PLANNED && lacks_invite_ack (test->log))
    finding_add (&found, finding (OUTCOME_ERROR, NO_INVITE_ACK));
  if (has_connected && !was_watched_in_full (live))
    finding_add (&found, watch_was_cut_short (live));
  return found;
}
