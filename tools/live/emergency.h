/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a test vehicle from calling a real answering point by mistake. */
#ifndef EMERGENCY_H
#define EMERGENCY_H

#include "tool.h"

/* By the URI's user or service, whatever its host. */
gboolean is_emergency_address (const gchar *uri);

#endif
