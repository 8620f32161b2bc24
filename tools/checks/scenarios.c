/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/scenarios.h"

#include "checks/rules.h"
#include "checks/scenario-rules.h"

#define TIMERS "EN 16062's timers, at second hand"
#define FALLBACK "TS 23.167, 7.7.2"

/* Each list ends with a row that has no name. */
static const Scenario psap_scenarios[] = {
  { "normal", "take the MSD and acknowledge it", "TS 26.267, 7.1",
      .rule = vehicle_stays_connected },
  { "pull", "send START at once", "TS 26.267, 4.3", vehicle_answers_start,
      .provocation = { .pulls = TRUE, .ack = ACK_NONE } },
  { "no-start", "never answer the push", "T5; " TIMERS,
      vehicle_gives_up_pushing, { 10, INJECT_SILENCE, .ack = ACK_NONE },
      .waives = rule_received },
  { "no-hlack", "send no higher-layer ACK", "T6; " TIMERS,
      vehicle_waits_for_hlack,
      .provocation = { 12, .ack = ACK_NONE, .then = THEN_NOTHING } },
  { "endless-nack", "send NACK without end, and one restart", "T7; " TIMERS,
      vehicle_keeps_sending,
      .provocation = { 25, INJECT_SCRIPT, "start*5 nack*12 start*5 nack*42",
          .ack = ACK_NONE } },
  { "resend", "ask for a second MSD", "EN 15722, at second hand; RFC 8147",
      vehicle_resends, .provocation = { 6, .then = THEN_REQUEST } },
  { "clear-down", "answer the MSD with clear-down", "EN 16062, at second hand",
      vehicle_hangs_up,
      .provocation = { .ack = ACK_NONE, .then = THEN_CLEAR_DOWN } },
  { "no-ack", "send no ack for the MSD in the INVITE", FALLBACK,
      vehicle_falls_back, { .ack = ACK_NONE }, .needs_sip = TRUE },
  { "ack-false", "say that the MSD in the INVITE was not received", FALLBACK,
      vehicle_falls_back, { .ack = ACK_FALSE }, .needs_sip = TRUE },
  { "busy-with-ack", "acknowledge the MSD, and refuse the call with 486",
      "RFC 8147", vehicle_confirms_refusal, { .ack = ACK_AND_BUSY },
      .needs_sip = TRUE },
  { 0 },
};

static const Scenario ivs_scenarios[] = {
  { "normal", "send the MSD", "TS 26.267, 7.1; RFC 8147",
      .rule = psap_acknowledges },
  { "silent", "send nothing", "T4; " TIMERS, psap_tolerates_silence,
      .provocation = { 7, INJECT_SILENCE, .in_band = TRUE } },
  { "never-completes", "send an MSD whose CRC never passes", "T8; " TIMERS,
      psap_gives_up, .provocation = { 24, INJECT_WRONG_CRC, .in_band = TRUE } },
  { "robust", "send in robust mode", "TS 26.267, 6.2.1", psap_acknowledges,
      .provocation = { .in_band = TRUE, .robust = TRUE } },
  { "bad-msd", "send bytes that are no MSD", "RFC 8147; TS 26.267, 6.1.4.3",
      psap_tolerates_bad_msd, .provocation = { .bad_msd = TRUE } },
  { "refuse-update", "refuse a request for a new MSD", "RFC 8147",
      psap_tolerates_refusal, { 10, .refuses_updates = TRUE },
      .needs_sip = TRUE },
  { 0 },
};

static gboolean
add_named (GPtrArray *chosen, const gchar *name, gboolean by_psap,
    gboolean has_sip, GError **error)
{
  g_autoptr (GString) known = g_string_new ("all");
  const gboolean all = g_str_equal (name, "all");

  for (const Scenario *row = by_psap ? psap_scenarios : ivs_scenarios;
       row->name != NULL; row++) {
    const gboolean named = g_str_equal (name, row->name);

    g_string_append_printf (known, ", %s", row->name);
    if (named && row->needs_sip && !has_sip)
      return gst_ecall_refuse (
          error, "the scenario %s needs the MSD to go by SIP", name);
    if (named || (all && (has_sip || !row->needs_sip)))
      g_ptr_array_add (chosen, (gpointer) row);
    if (named)
      return TRUE;
  }
  return all ||
      gst_ecall_refuse (
          error, "unknown scenario \"%s\"; use %s", name, known->str);
}

GPtrArray *
scenarios_choose (
    const gchar *names, gboolean by_psap, gboolean has_sip, GError **error)
{
  g_autoptr (GPtrArray) chosen = g_ptr_array_new ();
  g_auto (GStrv) list = g_strsplit (*names != '\0' ? names : " ", ",", -1);

  for (gchar **name = list; *name != NULL; name++) {
    if (!add_named (chosen, g_strstrip (*name), by_psap, has_sip, error))
      return NULL;
  }
  return g_steal_pointer (&chosen);
}
