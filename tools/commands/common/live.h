/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What psap and ivs both do: they run a user agent, and print, store and judge
 * its calls. */
#ifndef COMMANDS_COMMON_LIVE_H
#define COMMANDS_COMMON_LIVE_H

#include "commands/common/live-options.h"
#include "ua/call.h"

gboolean live_run (const Role *role, GError **error);

/* Prints and stores an ecall-call line. @detail may be NULL. */
void live_report_call (Call *call, const gchar *state, const gchar *detail);

#endif
