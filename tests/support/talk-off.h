/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests for talk-off, which is a false detection caused by speech or another
 * ordinary sound of a call. */
#ifndef SUPPORT_TALK_OFF_H
#define SUPPORT_TALK_OFF_H

#include <stdbool.h>
#include <stdint.h>

#define N_TALK_OFF_SOUNDS 9

const char *talk_off_sound_name (int sound);

/* Plays @n_seconds of @sound to both receivers, at changing levels, and half of
 * it through a codec. Returns the number of events plus the number of frames in
 * which a receiver was busy, or -1 if the sound's source is not installed. */
int talk_off_count_alarms (int sound, int n_seconds);

#endif
