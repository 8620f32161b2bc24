/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the subcommands of "gst-ecall-1.0 tables" share. */
#ifndef COMMANDS_TABLES_H
#define COMMANDS_TABLES_H

#include "commands/common/command.h"
#include "profile/conventions.h"
#include "read/input.h"

/* If @output is NULL, the profile is installed in the user's data folder. */
gboolean tables_install (gchar **paths, const gchar *output, GError **error);
/* @recording may be NULL. */
gboolean tables_check (
    const gchar *choice, const gchar *recording, GError **error);

/* Returns a structure with a convention's name and value, to which the caller
 * can add fields. */
GstStructure *tables_describe (
    const EcallConventions *conventions, EcallConvention which);

#endif
