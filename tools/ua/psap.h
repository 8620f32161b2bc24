/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an answering point does in a call. */
#ifndef UA_PSAP_H
#define UA_PSAP_H

#include "ua/call.h"

/* These return why it cannot be done, or NULL. VIA_AUTO is the way that the
 * last MSD came. */
const gchar *psap_request (Call *call, Via via);
const gchar *psap_clear_down (Call *call);

#endif
