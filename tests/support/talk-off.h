/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sounds of an ordinary call, which must never pass for the modem. */
#ifndef SUPPORT_TALK_OFF_H
#define SUPPORT_TALK_OFF_H

#include <stdbool.h>
#include <stdint.h>

#define N_TALK_OFF_SOUNDS 9

const char *talk_off_sound_name (int sound);

/* Plays @n_seconds to both receivers, at changing levels, and half of it
 * through a codec. Returns the number of events and of frames during which a
 * receiver claimed the line, or -1 if the sound's source is not installed. */
int talk_off_count_alarms (int sound, int n_seconds);

#endif
