/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stores a live call in its folder from another thread, so that a slow disk
 * holds up no other call. What one call adds is written in order. Call these
 * functions from the main loop, where the callbacks run too. */
#ifndef REPORT_CALL_STORE_H
#define REPORT_CALL_STORE_H

#include "core/call-log.h"

typedef struct CallStore CallStore;

/* @is_stored is FALSE if an MSD since the last such callback is not on the
 * disk. */
typedef void (*CallStoreFunc) (gboolean is_stored, gpointer user_data);

/* With @blocks there is no thread, and each function returns once it has done
 * its work. A call that runs in lockstep with its audio needs that. */
CallStore *call_store_open (const gchar *root, guint number, const CallLog *log,
    gboolean at_psap, gboolean blocks);

void call_store_add_message (CallStore *store, const GstStructure *message);
/* Adds a received MSD as an event and as a file. Call this after adding any SIP
 * message that brought it. */
void call_store_add_msd (CallStore *store, const GstStructure *message);
void call_store_add_sip (
    CallStore *store, gboolean sent, GstClockTime time, GBytes *message);
void call_store_add_audio (CallStore *store, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples);

/* These call @func once all that was added has been written. The second also
 * writes how the call in @log has ended, and frees the store. */
void call_store_await (
    CallStore *store, CallStoreFunc func, gpointer user_data);
void call_store_close (CallStore *store, const CallLog *log, CallStoreFunc func,
    gpointer user_data);

#endif
