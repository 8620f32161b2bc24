/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/live-options.h"

#define DEFAULT_MAX_SECONDS 3600
/* This is within the 37 hours that a stored call's WAV file can hold. */
#define LONGEST_SECONDS 86400

static gboolean
read_ports (LiveOptions *options)
{
  g_auto (GStrv) ends = g_strsplit (options->rtp_ports, "-", 2);
  guint64 low, high;

  if (g_strv_length (ends) != 2 ||
      !g_ascii_string_to_unsigned (
          ends[0], 10, 1, G_MAXUINT16 - 1, &low, NULL) ||
      !g_ascii_string_to_unsigned (
          ends[1], 10, GST_ROUND_UP_2 (low), G_MAXUINT16, &high, NULL))
    return FALSE;
  options->ua.lowest_port = (guint) low;
  options->ua.highest_port = (guint) high;
  return TRUE;
}

static const gchar *
find_fault (LiveOptions *options)
{
  const gchar *via = options->via != NULL ? options->via : "auto";

  options->ua.via = g_str_equal (via, "sip") ? VIA_SIP
      : g_str_equal (via, "in-band")         ? VIA_IN_BAND
                                             : VIA_AUTO;
  options->ua.pulls = g_strcmp0 (options->mode, "pull") == 0;
  if (options->ua.via == VIA_AUTO && !g_str_equal (via, "auto"))
    return "--via is auto, sip or in-band";
  if (options->mode != NULL && !options->ua.pulls &&
      !g_str_equal (options->mode, "push"))
    return "--mode is push or pull";
  if (options->ua.max_seconds < 1 || options->ua.max_seconds > LONGEST_SECONDS)
    return "--max-seconds is 1 to " G_STRINGIFY (LONGEST_SECONDS);
  if (options->rtp_ports != NULL && !read_ports (options))
    return "--rtp-ports is a range with an even port in it, such as "
           "20000-20999";
  if ((options->ua.source == NULL) != (options->ua.sink == NULL))
    return "--source and --sink go together";
  if (options->ua.source != NULL &&
      (options->ua.listen != NULL || options->ua.advertise != NULL ||
          options->rtp_ports != NULL || options->ua.codecs != NULL ||
          options->ua.record != NULL || options->ua.proxy != NULL ||
          options->ua.via == VIA_SIP))
    return "--source and --sink take the place of SIP and its options";
  return NULL;
}

GStrv
live_options_parse (const Command *command, gchar **arguments,
    const GOptionEntry *own, LiveOptions *options)
{
  const GOptionEntry shared[] = {
    { "via", 0, 0, G_OPTION_ARG_STRING, &options->via,
        "How the MSD goes: auto (default), sip or in-band", "ROUTE" },
    { "mode", 0, 0, G_OPTION_ARG_STRING, &options->mode,
        "Who begins in-band: push (the vehicle; default) or pull", "MODE" },
    TOOL_TABLES_OPTION (&options->ua.tables),
    { "listen", 'l', 0, G_OPTION_ARG_STRING, &options->ua.listen,
        "Our address for SIP, over UDP and TCP", "HOST:PORT" },
    { "advertise", 0, 0, G_OPTION_ARG_STRING, &options->ua.advertise,
        "Our address as seen from outside a NAT", "HOST[:PORT]" },
    { "rtp-ports", 0, 0, G_OPTION_ARG_STRING, &options->rtp_ports,
        "Our ports for RTP (default: any)", "LOW-HIGH" },
    { "codec", 'c', 0, G_OPTION_ARG_STRING, &options->ua.codecs,
        "The codecs to offer or take (default: all installed)", "NAME,..." },
    { "register", 0, 0, G_OPTION_ARG_STRING, &options->ua.record,
        "Register under this address", "sip:USER@HOST" },
    { "password-file", 0, 0, G_OPTION_ARG_FILENAME, &options->ua.password_file,
        "Its password (default: $" PASSWORD_VARIABLE ")", "FILE" },
    { "proxy", 0, 0, G_OPTION_ARG_STRING, &options->ua.proxy,
        "Send calls and registrations there", "HOST[:PORT]" },
    { "source", 0, 0, G_OPTION_ARG_FILENAME, &options->ua.source,
        "In place of SIP, hear the line from this", "ELEMENTS" },
    { "sink", 0, 0, G_OPTION_ARG_FILENAME, &options->ua.sink,
        "... and send to the line through this", "ELEMENTS" },
    { "speech-source", 0, 0, G_OPTION_ARG_FILENAME, &options->ua.speech_source,
        "What we say", "FILE-OR-ELEMENTS" },
    { "speech-sink", 0, 0, G_OPTION_ARG_FILENAME, &options->ua.speech_sink,
        "Where the far end's speech goes", "FILE.wav-OR-ELEMENTS" },
    { "store", 0, 0, G_OPTION_ARG_FILENAME, &options->store,
        "Keep each call in a folder there", "DIR" },
    { "scenario", 0, 0, G_OPTION_ARG_STRING, &options->scenarios,
        "Provoke the far end, in one way a call, and judge it",
        "NAME,...|all" },
    TEST_RUN_OPTIONS (&options->test_run),
    { "max-seconds", 0, 0, G_OPTION_ARG_INT, &options->ua.max_seconds,
        "Hang up after this long (default " G_STRINGIFY (
            DEFAULT_MAX_SECONDS) ")",
        "N" },
  };
  g_autoptr (GArray) entries = g_array_new (TRUE, FALSE, sizeof (GOptionEntry));

  for (; own->long_name != NULL; own++)
    g_array_append_vals (entries, own, 1);
  g_array_append_vals (entries, shared, G_N_ELEMENTS (shared));
  options->ua.max_seconds = DEFAULT_MAX_SECONDS;

  g_auto (GStrv) rest = tool_parse_options (
      command, arguments, (gpointer) entries->data, &options->json);
  const gchar *fault = rest != NULL ? find_fault (options) : NULL;

  if (fault == NULL)
    return g_steal_pointer (&rest);
  tool_usage_error (command, "%s", fault);
  return NULL;
}

void
live_options_clear (LiveOptions *options)
{
  gchar *const texts[] = { options->ua.listen, options->ua.advertise,
    options->rtp_ports, options->ua.codecs, options->ua.record,
    options->ua.password_file, options->ua.proxy, options->ua.source,
    options->ua.sink, options->ua.speech_source, options->ua.speech_sink,
    options->ua.tables, options->mode, options->via, options->store,
    options->scenarios };

  g_clear_pointer (&options->ua.provocations, g_ptr_array_unref);
  test_run_options_clear (&options->test_run);
  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++)
    g_free (texts[i]);
}
