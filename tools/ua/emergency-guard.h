/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps us from calling a real answering point by mistake. */
#ifndef UA_EMERGENCY_GUARD_H
#define UA_EMERGENCY_GUARD_H

#include "ua/sip-uri.h"

/* Fails for an emergency address, unless @is_allowed. This looks at the user or
 * service that an INVITE would name, whatever the host is. */
gboolean emergency_guard_check (
    const SipUri *address, gboolean is_allowed, GError **error);

#endif
