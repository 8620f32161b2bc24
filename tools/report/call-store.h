/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps one call in a folder of its own: see input/stored-call.h. The first
 * write that fails gives a warning. */
#ifndef REPORT_CALL_STORE_H
#define REPORT_CALL_STORE_H

#include "core/util.h"

typedef struct Store Store;

/* Makes the folder of all calls, and tries it. */
gboolean store_prepare (const gchar *root, GError **error);

/* @manifest gets the format and its version. */
Store *store_open (const gchar *root, guint number, GstStructure *manifest);
void store_close (Store *store);

void store_add_event (Store *store, const GstStructure *event);
void store_add_sip (
    Store *store, gboolean sent, GstClockTime time, GBytes *message);
void store_add_audio (Store *store, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples);

/* After its event and its SIP message. Returns whether all three are on the
 * disk. */
gboolean store_add_msd (Store *store, const gchar *hex);

#endif
