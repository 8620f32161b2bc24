/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sorts a capture's RTP into paths, and the paths into calls. */
#ifndef READ_CAPTURE_FLOW_TABLE_H
#define READ_CAPTURE_FLOW_TABLE_H

#include "read/capture/dialogs.h"
#include "read/capture/flow.h"

#define MAX_BUSY_PATHS 10000

typedef struct Paths Paths;

Paths *paths_new (Inventory *inventory, Dialogs *dialogs);

/* Plays what is left, and gives each channel its call. */
PathTally paths_finish (Paths *paths);

/* Returns FALSE if more than MAX_BUSY_PATHS are in use at once. */
gboolean paths_add (Paths *paths, const Route *route, RtpPacket *packet);

#endif
