/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 psap */
#include "commands/common/console.h"
#include "commands/common/live.h"
#include "core/codecs.h"

#define DEFAULT_MAX_CALLS 200
#define HIGHEST_MAX_CALLS 4000

static Status
run (gchar **arguments)
{
  g_auto (LiveOptions) options = { 0 };
  g_autofree gchar *acks = NULL;
  gint n_calls = 0, max_calls = DEFAULT_MAX_CALLS;
  const GOptionEntry entries[] = {
    { "calls", 'n', 0, G_OPTION_ARG_INT, &n_calls,
        "Exit after this many calls have ended", "N" },
    { "max-calls", 0, 0, G_OPTION_ARG_INT, &max_calls,
        "Refuse more calls at a time than this (default " G_STRINGIFY (
            DEFAULT_MAX_CALLS) ")",
        "N" },
    TOOL_ACKS_OPTION (&acks),
    { 0 },
  };
  g_auto (GStrv) rest =
      live_options_parse (&psap_command, arguments, entries, &options);
  g_autoptr (GError) error = NULL;

  if (rest == NULL)
    return STATUS_USAGE;
  if (!tool_parse_acks (acks, &options.ua.n_acks, &error))
    return tool_usage_error (&psap_command, "%s", error->message);
  if (rest[0] != NULL)
    return tool_usage_error (
        &psap_command, "unexpected argument \"%s\"", rest[0]);
  if (n_calls < 0 || max_calls < 1 || max_calls > HIGHEST_MAX_CALLS)
    return tool_usage_error (&psap_command,
        "--calls is not negative, and --max-calls is 1 to %d",
        HIGHEST_MAX_CALLS);
  options.ua.n_calls = (guint) n_calls;
  options.ua.max_calls = (guint) max_calls;
  return live_run (&psap_command, &psap_role, &options);
}

const Command psap_command = { "psap", "",
  "Be a test answering point, over SIP or on sound devices",
  "Listens on 127.0.0.1:5060 unless told.\nCodecs: " CODEC_NAMES
  ".\n\n" CONSOLE_HELP "\nExamples:\n"
  "  " TOOL_NAME " psap --listen 192.0.2.1:5060 --store calls\n"
  "  " TOOL_NAME
  " psap --source 'alsasrc device=hw:1' --sink 'alsasink device=hw:1'\n",
  run };
