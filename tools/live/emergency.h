/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a test vehicle from calling a real answering point by mistake. */
#ifndef EMERGENCY_H
#define EMERGENCY_H

#include "live/address.h"

/* Goes by the user or service that an INVITE would name, whatever the host. */
gboolean is_emergency_address (const Address *address);

#endif
