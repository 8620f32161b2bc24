/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What psap and ivs both do: they run a user agent, and print, store and judge
 * its calls. */
#ifndef COMMANDS_COMMON_LIVE_H
#define COMMANDS_COMMON_LIVE_H

#include "commands/common/test-run.h"
#include "ua/call.h"

/* The shared options, from live-options.c. The variables get the values of
 * those that no other command has. */
extern const GOptionEntry live_entries[];
extern UaConfig live_config;
extern gchar *live_store, *live_scenarios;

/* Checks the options, and completes live_config from them. */
gboolean live_options_check (GError **error);

/* Checks the value of an option that is a time. */
gboolean live_options_read_seconds (
    const gchar *option, gdouble seconds, guint *milliseconds, GError **error);

gboolean live_run (const Role *role, GError **error);

/* Prints and stores an ecall-call line. @detail may be NULL. */
void live_report_call (Call *call, const gchar *state, const gchar *detail);

#endif
