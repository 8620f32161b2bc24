/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options that psap and ivs share. */
#include "commands/common/live.h"

#include "ua/password.h"

#define DEFAULT_MAX_SECONDS 3600
/* This is within the 37 hours that a stored call's WAV file can hold. */
#define LONGEST_SECONDS 86400

UaConfig live_config = { .max_seconds = DEFAULT_MAX_SECONDS,
  .has_symmetric_rtp = TRUE };
gchar *live_store, *live_scenarios;
static const gchar *via = "auto", *rtp_ports;

const GOptionEntry live_entries[] = {
  { "via", 0, 0, G_OPTION_ARG_STRING, &via,
      "How the MSD goes: auto (default), sip or in-band", "ROUTE" },
  { "mode", 0, 0, G_OPTION_ARG_STRING, &options.mode,
      "Who begins in-band: push (the vehicle; default) or pull", "MODE" },
  TABLES_OPTION,
  { "listen", 'l', 0, G_OPTION_ARG_STRING, &live_config.listen,
      "Our address for SIP, over UDP and TCP", "HOST:PORT" },
  { "advertise", 0, 0, G_OPTION_ARG_STRING, &live_config.advertise,
      "Our address as seen from outside a NAT", "HOST[:PORT]" },
  { "rtp-ports", 0, 0, G_OPTION_ARG_STRING, &rtp_ports,
      "Our ports for RTP (default: any)", "LOW-HIGH" },
  { "no-symmetric-rtp", 0, G_OPTION_FLAG_REVERSE, G_OPTION_ARG_NONE,
      &live_config.has_symmetric_rtp,
      "Send where the SDP says, whatever port the far end sends from", NULL },
  { "codec", 'c', 0, G_OPTION_ARG_STRING, &live_config.codecs,
      "The codecs to offer or take (default: all installed)", "NAME,..." },
  { "register", 0, 0, G_OPTION_ARG_STRING, &live_config.record,
      "Register under this address", "sip:USER@HOST" },
  { "password-file", 0, 0, G_OPTION_ARG_FILENAME, &live_config.password_file,
      "The password for registering and calling (default: $" PASSWORD_VARIABLE
      ")",
      "FILE" },
  { "auth-user", 0, 0, G_OPTION_ARG_STRING, &live_config.auth_user,
      "The name that goes with it (default: the user in our address)", "NAME" },
  { "proxy", 0, 0, G_OPTION_ARG_STRING, &live_config.proxy,
      "Send calls and registrations there", "HOST[:PORT]" },
  { "allow-emergency", 0, 0, G_OPTION_ARG_NONE, &live_config.allows_emergency,
      "Call 112, urn:service:sos and their like. Never outside a closed lab",
      NULL },
  { "source", 0, 0, G_OPTION_ARG_FILENAME, &live_config.source,
      "In place of SIP, hear the line from this", "ELEMENTS" },
  { "sink", 0, 0, G_OPTION_ARG_FILENAME, &live_config.sink,
      "... and send to the line through this", "ELEMENTS" },
  { "speech-source", 0, 0, G_OPTION_ARG_FILENAME, &live_config.speech_source,
      "What we say", "FILE-OR-ELEMENTS" },
  { "speech-sink", 0, 0, G_OPTION_ARG_FILENAME, &live_config.speech_sink,
      "Where the far end's speech goes", "FILE.wav-OR-ELEMENTS" },
  { "store", 0, 0, G_OPTION_ARG_FILENAME, &live_store,
      "Keep each call in a folder there", "DIR" },
  { "scenario", 0, 0, G_OPTION_ARG_STRING, &live_scenarios,
      "Provoke the far end, in one way a call, and judge it", "NAME,...|all" },
  { "max-seconds", 0, 0, G_OPTION_ARG_INT, &live_config.max_seconds,
      "Hang up after this long (default " G_STRINGIFY (DEFAULT_MAX_SECONDS) ")",
      "N" },
  { 0 },
};

static gboolean
read_ports (void)
{
  g_auto (GStrv) ends = g_strsplit (rtp_ports, "-", 2);
  guint64 low, high;

  if (g_strv_length (ends) != 2 ||
      !g_ascii_string_to_unsigned (
          ends[0], 10, 1, G_MAXUINT16 - 1, &low, NULL) ||
      !g_ascii_string_to_unsigned (
          ends[1], 10, GST_ROUND_UP_2 (low), G_MAXUINT16, &high, NULL))
    return FALSE;
  live_config.lowest_port = (guint) low;
  live_config.highest_port = (guint) high;
  return TRUE;
}

gboolean
live_options_check (GError **error)
{
  live_config.via = g_str_equal (via, "sip") ? VIA_SIP
      : g_str_equal (via, "in-band")         ? VIA_IN_BAND
                                             : VIA_AUTO;
  live_config.pulls = g_strcmp0 (options.mode, "pull") == 0;
  if (live_config.via == VIA_AUTO && !g_str_equal (via, "auto"))
    return tool_usage_error (error, "--via is auto, sip or in-band");
  if (options.mode != NULL && !live_config.pulls &&
      !g_str_equal (options.mode, "push"))
    return tool_usage_error (error, "--mode is push or pull");
  if (live_config.max_seconds < 1 || live_config.max_seconds > LONGEST_SECONDS)
    return tool_usage_error (
        error, "--max-seconds is 1 to " G_STRINGIFY (LONGEST_SECONDS));
  if (rtp_ports != NULL && !read_ports ())
    return tool_usage_error (error,
        "--rtp-ports is a range with an even port in it, such as "
        "20000-20999");
  if (live_config.auth_user != NULL &&
      !text_matches (
          live_config.auth_user, "^[^\\x00-\\x1F\\x7F\"\\\\]{1,256}\\z"))
    return tool_usage_error (error,
        "--auth-user is a name of 1 to 256 bytes, with no quotes, backslashes "
        "or control characters");
  if ((live_config.source == NULL) != (live_config.sink == NULL))
    return tool_usage_error (error, "--source and --sink go together");
  if (live_config.source != NULL &&
      (live_config.listen != NULL || live_config.advertise != NULL ||
          rtp_ports != NULL || live_config.codecs != NULL ||
          live_config.record != NULL || live_config.proxy != NULL ||
          live_config.auth_user != NULL || !live_config.has_symmetric_rtp ||
          live_config.call_back_ms > 0 || live_config.via == VIA_SIP))
    return tool_usage_error (
        error, "--source and --sink take the place of SIP and its options");
  live_config.tables = options.tables;
  return TRUE;
}

gboolean
live_options_read_seconds (
    const gchar *option, gdouble seconds, guint *milliseconds, GError **error)
{
  if (!(seconds >= 0 && seconds <= LONGEST_SECONDS))
    return tool_usage_error (error, "%s is 0 to %d", option, LONGEST_SECONDS);
  *milliseconds = (guint) ceil (seconds * 1000);
  return TRUE;
}
