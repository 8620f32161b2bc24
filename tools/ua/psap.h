/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an answering point does in a call. */
#ifndef UA_PSAP_H
#define UA_PSAP_H

#include "ua/call.h"

/* VIA_AUTO asks by the route that the last MSD took. */
gboolean psap_request (Call *call, Via via, GError **error);
gboolean psap_clear_down (Call *call, GError **error);

#endif
