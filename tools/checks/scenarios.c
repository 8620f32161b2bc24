/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/scenarios.h"

#include "checks/scenario-rules.h"

#define TIMERS "EN 16062's timers, at second hand"
#define FALLBACK "TS 23.167, 7.7.2"

const Scenario no_scenario;

static const Scenario scenarios[] = {
  { "normal", "take the MSD and acknowledge it", "TS 26.267, 7.1",
      vehicle_stays, .by_psap = TRUE },
  { "pull", "send START at once", "TS 26.267, 4.3", vehicle_answers_start,
      .pulls = TRUE, .ack = ACK_NONE, .by_psap = TRUE },
  { "no-start", "never answer the push", "T5; " TIMERS,
      vehicle_gives_up_pushing, 10, .ack = ACK_NONE, .signal = SIGNAL_SILENCE,
      .waives = "msd-received", .by_psap = TRUE },
  { "no-hlack", "send no higher-layer ACK", "T6; " TIMERS,
      vehicle_waits_for_hlack, 12, .ack = ACK_NONE, .then = THEN_NOTHING,
      .by_psap = TRUE },
  { "endless-nack", "send NACK without end, and one restart", "T7; " TIMERS,
      vehicle_perseveres, 25, .ack = ACK_NONE, .signal = SIGNAL_SCRIPT,
      .script = "start*5 nack*12 start*5 nack*42", .by_psap = TRUE },
  { "resend", "ask for a second MSD", "EN 15722, at second hand; RFC 8147",
      vehicle_resends, 6, .then = THEN_REQUEST, .by_psap = TRUE },
  { "clear-down", "answer the MSD with clear-down", "EN 16062, at second hand",
      vehicle_hangs_up, .ack = ACK_NONE, .then = THEN_CLEAR_DOWN,
      .by_psap = TRUE },
  { "no-ack", "send no ack for the MSD in the INVITE", FALLBACK,
      vehicle_falls_back, .needs_sip = TRUE, .ack = ACK_NONE, .by_psap = TRUE },
  { "ack-false", "say that the MSD in the INVITE was not received", FALLBACK,
      vehicle_falls_back, .needs_sip = TRUE, .ack = ACK_FALSE,
      .by_psap = TRUE },
  { "busy-with-ack", "acknowledge the MSD, and refuse the call with 486",
      "RFC 8147", vehicle_takes_refusal, .needs_sip = TRUE, .ack = ACK_AND_BUSY,
      .by_psap = TRUE },

  { "normal", "send the MSD", "TS 26.267, 7.1; RFC 8147", psap_acknowledges,
      .by_psap = FALSE },
  { "silent", "send nothing", "T4; " TIMERS, psap_bears_silence, 7,
      .in_band = TRUE, .signal = SIGNAL_SILENCE, .by_psap = FALSE },
  { "never-completes", "send an MSD whose CRC never passes", "T8; " TIMERS,
      psap_gives_up, 24, .in_band = TRUE, .signal = SIGNAL_IN_VAIN,
      .by_psap = FALSE },
  { "robust", "send in robust mode", "TS 26.267, 6.2.1", psap_acknowledges,
      .in_band = TRUE, .robust = TRUE, .by_psap = FALSE },
  { "bad-msd", "send bytes that are no MSD", "RFC 8147; TS 26.267, 6.1.4.3",
      psap_bears_bad_msd, .bad_msd = TRUE, .by_psap = FALSE },
  { "refuse-update", "refuse a request for a new MSD", "RFC 8147",
      psap_bears_refusal, 10, .needs_sip = TRUE, .refuses_updates = TRUE,
      .by_psap = FALSE },
};

static gboolean
add_named (GPtrArray *chosen, const gchar *name, gboolean by_psap,
    gboolean has_sip, GError **error)
{
  g_autoptr (GString) known = g_string_new ("all");
  const gboolean all = g_str_equal (name, "all");

  for (const Scenario *row = scenarios;
       row < scenarios + G_N_ELEMENTS (scenarios); row++) {
    const gboolean named = g_str_equal (name, row->name);

    if (row->by_psap != by_psap)
      continue;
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
