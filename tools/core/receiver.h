/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs either of libecall's receivers on recorded audio. */
#ifndef CORE_RECEIVER_H
#define CORE_RECEIVER_H

#include "core/util.h"

/* Returns a receiver of the uplink or the downlink. Free it with g_free(). */
EcallReceiver *receiver_new (gboolean uplink, const EcallProfile *profile,
    EcallEventFunc func, gpointer user_data);

/* @samples is NULL for audio that is missing. */
void receiver_feed (
    EcallReceiver *receiver, const gint16 *samples, guint64 n_samples);

#endif
