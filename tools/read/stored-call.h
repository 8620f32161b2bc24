/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A call that psap or ivs has kept with --store: a folder of these files. */
#ifndef READ_STORED_CALL_H
#define READ_STORED_CALL_H

#include "read/recording.h"

#define STORE_FORMAT "gst-ecall call"
#define STORE_VERSION 1
#define STORE_MANIFEST "call.json"
#define STORE_AUDIO "audio.wav"
#define STORE_EVENTS "events.jsonl"
#define STORE_SIP "sip.txt"
/* Before each message: "sent" or "received", nanoseconds and bytes. */
#define STORE_SIP_HEADING "# %s %" G_GUINT64_FORMAT " %" G_GSIZE_FORMAT "\n"

/* @paths, with the folders of its calls, in order, in the place of each store.
 */
GStrv stored_calls_expand (gchar **paths);

gboolean is_stored_call (const gchar *path);

/* The audio is heard anew, but every MSD that the call had is kept: the audio
 * may have been cut, or the profile changed. */
gboolean stored_call_read (
    const gchar *path, Recording *recording, GError **error);

#endif
