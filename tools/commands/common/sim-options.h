/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options that the commands call and campaign share. */
#ifndef COMMANDS_COMMON_SIM_OPTIONS_H
#define COMMANDS_COMMON_SIM_OPTIONS_H

#include "commands/common/command.h"
#include "sim/simulated-call.h"

extern SimConfig sim_config;
extern gint sim_seed;

#define SIM_OPTIONS \
  { "mode", 0, 0, G_OPTION_ARG_STRING, &sim_config.mode, \
    "Who begins: push (the vehicle; default) or pull", "MODE" }, \
      { "modulation", 0, 0, G_OPTION_ARG_STRING, &sim_config.modulation, \
        "auto (default), fast or robust", "MODE" }, \
      ACKS_OPTION, TABLES_OPTION, \
  { \
    "seed", 's', 0, G_OPTION_ARG_INT, &sim_seed, \
        "The same seed gives the same result (default 0)", "N" \
  }

/* Tries to build each of @channels, and completes sim_config. Returns the
 * profile that the calls will use. */
GstEcallTables *sim_options_check (
    const gchar *const *channels, GError **error);

#endif
