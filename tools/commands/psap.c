/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 psap */
#include "commands/common/console.h"
#include "commands/common/live.h"

#define DEFAULT_MAX_CALLS 200
#define HIGHEST_MAX_CALLS 4000
#define DEFAULT_CALL_BACK_AFTER 5

static gint n_calls, max_calls = DEFAULT_MAX_CALLS;
/* This is NaN unless it is given. */
static gdouble call_back_after = NAN;

static const GOptionEntry entries[] = {
  { "calls", 'n', 0, G_OPTION_ARG_INT, &n_calls,
      "Exit after this many calls have ended", "N" },
  { "max-calls", 0, 0, G_OPTION_ARG_INT, &max_calls,
      "Refuse more calls at a time than this (default " G_STRINGIFY (
          DEFAULT_MAX_CALLS) ")",
      "N" },
  { "call-back-after", 0, 0, G_OPTION_ARG_DOUBLE, &call_back_after,
      "In the scenario call-back, wait this long before calling "
      "(default " G_STRINGIFY (DEFAULT_CALL_BACK_AFTER) ")",
      "SECONDS" },
  ACKS_OPTION,
  { 0 },
};

static gboolean
run (gchar **arguments, GError **error)
{
  if (!live_options_check (error) ||
      !live_options_read_seconds ("--call-back-after",
          isnan (call_back_after) ? DEFAULT_CALL_BACK_AFTER : call_back_after,
          &live_config.call_back_after_ms, error) ||
      !tool_parse_acks (&live_config.n_acks, error))
    return FALSE;
  if (n_calls < 0 || max_calls < 1 || max_calls > HIGHEST_MAX_CALLS)
    return tool_usage_error (error,
        "--calls is not negative, and --max-calls is 1 to %d",
        HIGHEST_MAX_CALLS);
  if (!isnan (call_back_after) &&
      !text_matches (live_scenarios, "(^|,)\\s*(call-back|all)\\s*($|,)"))
    tool_warn (
        "--call-back-after has no effect without the scenario call-back");
  live_config.n_calls = (guint) n_calls;
  live_config.max_calls = (guint) max_calls;
  return live_run (&psap_role, error);
}

const Command psap_command = { "psap", "",
  "Be a test answering point, over SIP or on sound devices",
  "Listens on 127.0.0.1:5060 unless told.\nCodecs: " CODEC_NAMES
  ".\n\n" PSAP_CONSOLE_HELP "\nExamples:\n"
  "  " TOOL_NAME " psap --listen 192.0.2.1:5060 --store calls\n"
  "  " TOOL_NAME
  " psap --source 'alsasrc device=hw:1' --sink 'alsasink device=hw:1'\n",
  { entries, live_entries, test_run_entries }, run, .gives_verdicts = TRUE };
