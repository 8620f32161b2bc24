/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options that psap and ivs share. */
#ifndef COMMANDS_COMMON_LIVE_OPTIONS_H
#define COMMANDS_COMMON_LIVE_OPTIONS_H

#include "commands/common/test-run.h"
#include "ua/config.h"

extern const GOptionEntry live_entries[];

/* These get the values of those options that no other command has. */
extern UaConfig live_config;
extern gchar *live_store, *live_scenarios;

/* Checks the options, and completes live_config from them. */
gboolean live_options_check (GError **error);

#endif
