/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads those parts of a stored call that are JSON: its manifest, its events
 * and its ending. */
#ifndef READ_STORED_LOG_H
#define READ_STORED_LOG_H

#include "core/call-log.h"

/* How many records were written to the call's other files. */
typedef struct {
  gint64 n_events, n_sip_messages;
} StoredCounts;

/* Gives @call its identity, and its live_test if it was judged. */
gboolean stored_log_read_manifest (
    const gchar *path, CallLog *call, GError **error);

/* Fills in call->live and @counts. With a live_test, @call also gets the sync
 * fragments and the span of its audio. */
gboolean stored_log_read_ending (
    const gchar *path, CallLog *call, StoredCounts *counts, GError **error);

/* Reads a line of the events into @message. That is NULL for a line that is not
 * about the modem. Fails if the line is damaged. */
gboolean stored_log_read_event (const gchar *line, GstStructure **message);

#endif
