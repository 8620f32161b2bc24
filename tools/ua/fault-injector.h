/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sends in the place of our modem what that never would. Any thread may call
 * it. */
#ifndef UA_FAULT_INJECTOR_H
#define UA_FAULT_INJECTOR_H

#include "checks/scenarios.h"

typedef struct FaultInjector FaultInjector;

/* @profile must outlive it. @msd is for SIGNAL_IN_VAIN. */
FaultInjector *fault_injector_new (const Scenario *scenario,
    const EcallProfile *profile, const EcallBytes *msd, gboolean pulls);
void fault_injector_free (FaultInjector *injector);

/* For each event that our receiver hears. */
void fault_injector_handle (FaultInjector *injector, const GstStructure *event);

/* Returns a timeline of what it has sent in these samples. */
GPtrArray *fault_injector_generate (
    FaultInjector *injector, gint16 *samples, gsize n_samples);

#endif
