/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sends in the place of our modem what that never would. Any thread may call
 * it. */
#ifndef UA_FAULT_INJECTOR_H
#define UA_FAULT_INJECTOR_H

#include "checks/scenarios.h"

typedef struct Understudy Understudy;

/* @profile must outlive it. @msd is for SIGNAL_IN_VAIN. */
Understudy *understudy_new (const Scenario *scenario,
    const EcallProfile *profile, const EcallBytes *msd, gboolean pulls);
void understudy_free (Understudy *understudy);

/* For each event that our receiver hears. */
void understudy_hear (Understudy *understudy, const GstStructure *event);

/* Returns a timeline of what it has sent in these samples. */
GPtrArray *understudy_generate (
    Understudy *understudy, gint16 *samples, gsize n_samples);

#endif
