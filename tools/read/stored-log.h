/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads those parts of a stored call that are JSON: its manifest, its events
 * and its ending. */
#ifndef READ_STORED_LOG_H
#define READ_STORED_LOG_H

#include "core/call-log.h"

/* Gives @call its identity, and its live_test if it was judged. */
gboolean stored_log_read_manifest (
    const gchar *path, CallLog *call, GError **error);

/* Fills in call->live. With a live_test, @call also gets the sync fragments and
 * the span of its audio. */
gboolean stored_log_read_ending (
    const gchar *path, CallLog *call, GError **error);

/* Reads a line of the events into @message. That is NULL for a line that is not
 * about the modem. Fails if the line is damaged. */
gboolean stored_log_read_event (const gchar *line, GstStructure **message);

#endif
