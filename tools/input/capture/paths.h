/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sorts a capture's RTP into paths, and the paths into calls. */
#ifndef PATHS_H
#define PATHS_H

#include "input/capture/dialogs.h"
#include "input/capture/path.h"

#define MAX_BUSY_PATHS 10000

typedef struct Paths Paths;

Paths *paths_new (Inventory *inventory, Dialogs *dialogs);

/* Plays what is left, and gives each channel its call. */
PathTally paths_finish (Paths *paths);

/* Returns FALSE if more than MAX_BUSY_PATHS are in use at once. */
gboolean paths_add (Paths *paths, const Route *route, RtpPacket *packet);

#endif
