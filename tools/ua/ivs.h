/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a vehicle does in a call. */
#ifndef UA_IVS_H
#define UA_IVS_H

#include "ua/call.h"

/* Sends an MSD unasked. VIA_AUTO takes the route of the last one that was
 * acknowledged. */
gboolean ivs_push (Call *call, Via via, GError **error);

/* The next transfer has @msd as it is, and the count of messages goes on from
 * it.
 */
void ivs_set_msd (UserAgent *ua, const EcallBytes *msd);

#endif
