/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options that the commands call and campaign share. */
#ifndef COMMANDS_COMMON_SIM_OPTIONS_H
#define COMMANDS_COMMON_SIM_OPTIONS_H

#include "commands/common/command.h"
#include "sim/simulated-call.h"

typedef struct {
  SimConfig config;
  gchar *acks;
  gint seed;
} SimOptions;

#define SIM_OPTIONS(options) \
  { "mode", 0, 0, G_OPTION_ARG_STRING, &(options)->config.mode, \
    "Who begins: push (the vehicle; default) or pull", "MODE" }, \
      { "modulation", 0, 0, G_OPTION_ARG_STRING, \
        &(options)->config.modulation, "auto (default), fast or robust", \
        "MODE" }, \
      TOOL_ACKS_OPTION (&(options)->acks), \
      TOOL_TABLES_OPTION (&(options)->config.tables), \
  { \
    "seed", 's', 0, G_OPTION_ARG_INT, &(options)->seed, \
        "The same seed gives the same result (default 0)", "N" \
  }

/* Tries to build each of @channels, checks the options, and prints what is
 * wrong. */
Status sim_options_check (
    const Command *command, SimOptions *options, const gchar *const *channels);
void sim_options_clear (SimOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SimOptions, sim_options_clear)

#endif
