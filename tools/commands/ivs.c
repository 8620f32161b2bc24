/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 ivs */
#include "commands/common/console.h"
#include "commands/common/live.h"
#include "ua/emergency-guard.h"

#define DEFAULT_LINGER_SECONDS 5

static gdouble linger = DEFAULT_LINGER_SECONDS, call_back;

static const GOptionEntry entries[] = {
  { "msd", 'm', 0, G_OPTION_ARG_FILENAME, &options.msd, "The MSD to send",
      "HEX-OR-FILE" },
  { "linger", 0, 0, G_OPTION_ARG_DOUBLE, &linger,
      "Hang up after this long with no event (default " G_STRINGIFY (
          DEFAULT_LINGER_SECONDS) ")",
      "SECONDS" },
  { "call-back", 0, 0, G_OPTION_ARG_DOUBLE, &call_back,
      "After our call, answer calls for this long (default 0)", "SECONDS" },
  { 0 },
};

static gboolean
read_callee (const gchar *text, GError **error)
{
  live_config.callee = sip_uri_new (text, error);
  if (live_config.callee == NULL) {
    g_prefix_error (error, "the address to call: ");
    return FALSE;
  }
  return emergency_guard_check (
      live_config.callee, live_config.allows_emergency, error);
}

static gboolean
run (gchar **arguments, GError **error)
{
  guint linger_ms;

  if (!live_options_read_seconds (
          "--call-back", call_back, &live_config.call_back_ms, error) ||
      !live_options_check (error))
    return FALSE;
  if (g_strv_length (arguments) != (live_config.source == NULL ? 1 : 0))
    return tool_usage_error (
        error, "give one address to call, or else --source and --sink");
  if (arguments[0] != NULL && !read_callee (arguments[0], error))
    return FALSE;
  if (options.msd == NULL)
    return tool_usage_error (error, "give the MSD with --msd");
  if (!live_options_read_seconds ("--linger", linger, &linger_ms, error))
    return FALSE;
  if (options.expect != NULL)
    tool_warn ("--expect has no effect, since ivs judges the answering point");
  live_config.n_calls = 1;
  live_config.linger = linger_ms * GST_MSECOND;
  return tool_read_msd (options.msd, &live_config.msd, error) &&
      live_run (&ivs_role, error);
}

const Command ivs_command = { "ivs", "ADDRESS",
  "Be a test vehicle, over SIP or on sound devices",
  "ADDRESS is sip:USER@HOST[:PORT][;transport=tcp], or a service URN with "
  "--proxy.\nNever call a real answering point.\n"
  "Codecs: " CODEC_NAMES ".\n\n" IVS_CONSOLE_HELP "\nExamples:\n"
  "  " TOOL_NAME " ivs sip:psap@127.0.0.1 --msd car.json\n"
  "  " TOOL_NAME
  " ivs urn:service:test.sos.ecall --proxy 192.0.2.1 --msd car.json\n",
  { entries, live_entries, test_run_entries }, run, .gives_verdicts = TRUE };
