/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 ivs */
#include "commands/common/console.h"
#include "commands/common/live.h"
#include "core/codecs.h"
#include "ua/emergency-guard.h"

#define DEFAULT_LINGER_SECONDS 5
#define MAX_LINGER_SECONDS 86400

static Status
refuse_emergency_call (void)
{
  g_autoptr (GError) error = NULL;

  gst_ecall_refuse (&error,
      "that is an emergency address, and may reach a real answering point. "
      "Only in a closed lab, add --allow-emergency");
  return tool_fail (error);
}

static Status
run (gchar **arguments)
{
  g_auto (LiveOptions) options = { 0 };
  g_autofree gchar *msd = NULL;
  gdouble linger = DEFAULT_LINGER_SECONDS;
  gboolean allow_emergency = FALSE;
  const GOptionEntry entries[] = {
    { "msd", 'm', 0, G_OPTION_ARG_FILENAME, &msd, "The MSD to send",
        "HEX-OR-FILE" },
    { "linger", 0, 0, G_OPTION_ARG_DOUBLE, &linger,
        "Hang up after this long with no event (default " G_STRINGIFY (
            DEFAULT_LINGER_SECONDS) ")",
        "SECONDS" },
    { "allow-emergency", 0, 0, G_OPTION_ARG_NONE, &allow_emergency,
        "Call 112, urn:service:sos and their like. Never outside a closed lab",
        NULL },
    { 0 },
  };
  g_auto (GStrv) rest =
      live_options_parse (&ivs_command, arguments, entries, &options);
  g_autoptr (GError) error = NULL;

  if (rest == NULL)
    return STATUS_USAGE;
  if (g_strv_length (rest) != (options.ua.source == NULL ? 1 : 0))
    return tool_usage_error (
        &ivs_command, "give one address to call, or else --source and --sink");

  g_autoptr (SipUri) callee =
      rest[0] != NULL ? sip_uri_new (rest[0], &error) : NULL;

  if (error != NULL)
    return tool_usage_error (
        &ivs_command, "the address to call: %s", error->message);
  if (callee != NULL && !allow_emergency && is_emergency_address (callee))
    return refuse_emergency_call ();
  if (msd == NULL)
    return tool_usage_error (&ivs_command, "give the MSD with --msd");
  if (!(linger >= 0 && linger <= MAX_LINGER_SECONDS))
    return tool_usage_error (
        &ivs_command, "--linger is 0 to %d", MAX_LINGER_SECONDS);
  options.ua.n_calls = 1;
  options.ua.callee = callee;
  options.ua.linger = (GstClockTime) (linger * GST_SECOND);
  return tool_read_msd (msd, &options.ua.msd, &error)
      ? live_run (&ivs_command, &ivs_role, &options)
      : tool_fail (error);
}

const Command ivs_command = { "ivs", "ADDRESS",
  "Be a test vehicle, over SIP or on sound devices",
  "ADDRESS is sip:USER@HOST[:PORT][;transport=tcp], or a service URN with "
  "--proxy.\nNever call a real answering point.\n"
  "Codecs: " CODEC_NAMES ".\n\n" CONSOLE_HELP "\nExamples:\n"
  "  " TOOL_NAME " ivs sip:psap@127.0.0.1 --msd car.json\n"
  "  " TOOL_NAME
  " ivs urn:service:test.sos.ecall --proxy 192.0.2.1 --msd car.json\n",
  run };
