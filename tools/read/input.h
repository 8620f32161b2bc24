/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads any recording as channels of the modem's audio. */
#ifndef READ_INPUT_H
#define READ_INPUT_H

#include "read/headerless.h"

/* A receiver of the uplink or of the downlink, for g_free(). */
EcallReceiver *recording_receiver_new (gboolean uplink,
    const EcallProfile *profile, EcallEventFunc func, gpointer user_data);

/* Passes what an AudioFunc gets to a receiver. */
void recording_feed (
    EcallReceiver *receiver, const gint16 *samples, guint64 n_samples);

/* What cannot be read gives a warning, and an error only if nothing can. With
 * @contents, @path is only its name. */
gboolean input_read (const gchar *path, GBytes *contents, const RawOptions *raw,
    Recording *recording, GError **error);

#endif
