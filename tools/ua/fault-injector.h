/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the place of our modem's transmitter, to send what a correct modem
 * never would. Its functions may be called from any thread. */
#ifndef UA_FAULT_INJECTOR_H
#define UA_FAULT_INJECTOR_H

#include "core/event.h"
#include "ua/config.h"
#include "ua/provocation.h"

typedef struct FaultInjector FaultInjector;

/* Both arguments must outlive it. */
FaultInjector *fault_injector_new (
    const Provocation *provocation, const UaConfig *config);
void fault_injector_free (FaultInjector *injector);

/* Takes each event of our receiver. */
void fault_injector_handle (FaultInjector *injector, const Event *event);

/* Fills @samples, which end at the stream time @end. Returns the messages that
 * a source would have posted for them, as GstStructures that the caller owns.
 */
GList *fault_injector_generate (FaultInjector *injector, gint16 *samples,
    gsize n_samples, GstClockTime end);

#endif
