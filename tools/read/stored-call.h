/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a call that psap or ivs has kept with --store. */
#ifndef READ_STORED_CALL_H
#define READ_STORED_CALL_H

#include "read/recording.h"

/* Returns @paths, with each folder of stored calls replaced by the calls in it,
 * oldest first. */
GStrv stored_calls_expand (gchar **paths);

gboolean is_stored_call (const gchar *path);

/* The audio is demodulated like any recording. The MSDs that the live call
 * received are added from its events too, since the audio may have been cut, or
 * the profile may have changed. With recording->prefers_live_events, a call
 * that was judged live gets the log that it had then. */
gboolean stored_call_read (
    const gchar *path, Recording *recording, GError **error);

#endif
