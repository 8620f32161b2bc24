/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options that psap and ivs share. */
#ifndef COMMANDS_COMMON_LIVE_OPTIONS_H
#define COMMANDS_COMMON_LIVE_OPTIONS_H

#include "commands/common/test-run.h"

#define PASSWORD_VARIABLE "GST_ECALL_SIP_PASSWORD"

typedef enum {
  VIA_AUTO,
  VIA_SIP,
  VIA_IN_BAND
} Via;

typedef struct {
  gchar *listen, *advertise, *rtp_ports, *codecs, *record, *password_file,
      *proxy;
  gchar *source, *sink, *speech_source, *speech_sink;
  gchar *tables, *mode, *via_name, *store, *acks;
  gchar *scenarios;
  TestRunOptions test_run;
  gint max_seconds;
  gboolean json;

  /* Worked out from those. */
  Via via;
  gboolean pulls;
  gint n_acks;
  guint lowest_port, highest_port;
} LiveOptions;

/* Like tool_parse_options(), with @own entries first. */
GStrv live_options_parse (const Command *command, gchar **arguments,
    const GOptionEntry *own, LiveOptions *options);
void live_options_clear (LiveOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (LiveOptions, live_options_clear)

#endif
