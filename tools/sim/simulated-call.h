/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a call between our own two modems, with a modelled channel each way. */
#ifndef SIM_SIMULATED_CALL_H
#define SIM_SIMULATED_CALL_H

#include "core/call-log.h"

/* The values of the elements' properties. NULL for @tables, or -1 for @n_acks,
 * leaves the default. */
typedef struct {
  const gchar *mode, *modulation, *tables;
  gint n_acks;
} SimConfig;

typedef struct {
  const SimConfig *config;
  /* These three are for channel_new(). */
  const gchar *channel;
  guint seed;
  gint grid_samples;
  EcallBytes msd;
  gboolean stop_at_msd;
  /* Arrays of gint16 that get the audio as it arrives on the uplink and on the
   * downlink. Both may be NULL. */
  GArray *audio[2];
} SimCall;

/* The log has each message twice: as it was sent, and as it was received. */
CallLog *sim_call_run (const SimCall *call, GError **error);

#endif
