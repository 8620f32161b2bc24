/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options that psap and ivs share. */
#ifndef COMMANDS_COMMON_LIVE_OPTIONS_H
#define COMMANDS_COMMON_LIVE_OPTIONS_H

#include "commands/common/test-run.h"
#include "ua/config.h"

typedef struct {
  UaConfig ua;
  TestRunOptions test_run;
  gchar *store, *scenarios;
  gboolean json;
  /* These are parsed into @ua. */
  gchar *rtp_ports, *mode, *via;
} LiveOptions;

/* Works like tool_parse_options(). The help lists the @own entries first. */
GStrv live_options_parse (const Command *command, gchar **arguments,
    const GOptionEntry *own, LiveOptions *options);
void live_options_clear (LiveOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (LiveOptions, live_options_clear)

#endif
