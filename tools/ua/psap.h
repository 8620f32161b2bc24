/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an answering point does in a call. */
#ifndef UA_PSAP_H
#define UA_PSAP_H

#include "ua/call.h"

/* These return NULL, or the reason why the call does not allow it. VIA_AUTO
 * asks by the route that the last MSD took. */
const gchar *psap_request (Call *call, Via via);
const gchar *psap_clear_down (Call *call);

#endif
