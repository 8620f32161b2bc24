/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the signals that a call has on more than one channel, so that each is
 * reported once. */
#ifndef READ_COPIES_H
#define READ_COPIES_H

#include "core/call-log.h"

/* @found holds what was received on each of @channels: the CallLog of its
 * uplink, then that of its downlink. This sets a log to NULL if it is empty, or
 * a copy or an echo of another, and notes the last two in its AudioChannel. */
void copies_remove (GPtrArray *found, const GPtrArray *channels);

#endif
