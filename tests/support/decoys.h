/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sounds of an ordinary call, which must never pass for the modem. */
#ifndef SUPPORT_DECOYS_H
#define SUPPORT_DECOYS_H

#include <stdbool.h>
#include <stdint.h>

#define N_DECOYS 9

const char *decoy_name (int decoy);

/* Plays @n_seconds to both receivers, at changing levels, and half of it
 * through a codec. Returns the number of events and of frames during which a
 * receiver claimed the line, or -1 if the sound's source is not installed. */
int decoy_count_alarms (int decoy, int n_seconds);

#endif
