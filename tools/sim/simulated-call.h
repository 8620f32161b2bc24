/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One simulated call: both modems and a channel each way, in one pipeline. */
#ifndef SIM_SIMULATED_CALL_H
#define SIM_SIMULATED_CALL_H

#include "core/call-log.h"

typedef struct {
  gchar *mode, *modulation, *tables, *acks;
  gint seed;
} SimOptions;

/* --mode, --modulation, --acks, --tables and --seed. */
#define SIM_OPTIONS(options) \
  { "mode", 0, 0, G_OPTION_ARG_STRING, &(options)->mode, \
    "Who begins: push (the vehicle; default) or pull", "MODE" }, \
      { "modulation", 0, 0, G_OPTION_ARG_STRING, &(options)->modulation, \
        "auto (default), fast or robust", "MODE" }, \
      TOOL_ACKS_OPTION (&(options)->acks), \
      TOOL_TABLES_OPTION (&(options)->tables), \
  { \
    "seed", 's', 0, G_OPTION_ARG_INT, &(options)->seed, \
        "The same seed gives the same result (default 0)", "N" \
  }

/* Reports what is wrong. */
Status sim_options_check (const Command *command, const SimOptions *options);
void sim_options_clear (SimOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SimOptions, sim_options_clear)

typedef struct {
  const SimOptions *options;
  const gchar *channel;
  EcallBytes msd;
  guint seed;
  gint grid_samples;
  gboolean stop_at_msd;
  /* NULL, or arrays of gint16 for what the PSAP and the IVS hear. */
  GArray *heard[2];
} SimCall;

/* Returns the sorted timeline. */
GPtrArray *sim_call_run (const SimCall *call, GError **error);

#endif
