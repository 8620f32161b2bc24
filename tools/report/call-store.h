/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps one call in a folder of its own: see input/stored-call.h. The first
 * write that fails gives a warning. */
#ifndef REPORT_CALL_STORE_H
#define REPORT_CALL_STORE_H

#include "core/util.h"

typedef struct CallStore CallStore;

/* Makes the folder of all calls, and tries it. */
gboolean call_store_prepare (const gchar *root, GError **error);

/* @manifest gets the format and its version. */
CallStore *call_store_open (
    const gchar *root, guint number, GstStructure *manifest);
void call_store_close (CallStore *store);

void call_store_add_event (CallStore *store, const GstStructure *event);
void call_store_add_sip (
    CallStore *store, gboolean sent, GstClockTime time, GBytes *message);
void call_store_add_audio (CallStore *store, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples);

/* After its event and its SIP message. Returns whether all three are on the
 * disk. */
gboolean call_store_add_msd (CallStore *store, const gchar *hex);

#endif
