/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a test vehicle from calling a real answering point by mistake. */
#ifndef UA_EMERGENCY_GUARD_H
#define UA_EMERGENCY_GUARD_H

#include "ua/sip-uri.h"

/* This looks at the user or service that an INVITE would name, whatever the
 * host is. */
gboolean is_emergency_address (const SipUri *address);

#endif
