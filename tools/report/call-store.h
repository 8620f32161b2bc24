/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a live call into a folder of its own while it goes on; see
 * core/store-format.h. The first write that fails gives a warning. */
#ifndef REPORT_CALL_STORE_H
#define REPORT_CALL_STORE_H

#include "core/call-log.h"

typedef struct CallStore CallStore;

/* Makes the folder for all calls, and checks that it can be written. */
gboolean call_store_prepare (const gchar *root, GError **error);

CallStore *call_store_open (
    const gchar *root, guint number, const CallLog *log, gboolean at_psap);
void call_store_close (CallStore *store);

/* Appends a line to the events. Returns whether it was written. */
gboolean call_store_add_message (CallStore *store, const GstStructure *message);
void call_store_add_sip (
    CallStore *store, gboolean sent, GstClockTime time, GBytes *message);
void call_store_add_audio (CallStore *store, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples);

/* Stores a received MSD as an event and as a file. Call this after storing any
 * SIP message that brought it. Returns whether all of that is on the disk. */
gboolean call_store_add_msd (CallStore *store, const Event *event);

#endif
