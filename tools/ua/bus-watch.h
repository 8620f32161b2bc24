/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Brings a pipeline's messages to the main loop. */
#ifndef UA_BUS_WATCH_H
#define UA_BUS_WATCH_H

#include "core/util.h"

typedef struct BusWatch BusWatch;
typedef void (*BusWatchFunc) (GstMessage *message, gpointer user_data);

/* With @lockstep, the thread that posts an element or application message waits
 * until the message has been handled. Our reaction then takes no time in the
 * audio. */
BusWatch *bus_watch_new (GstElement *pipeline, gboolean lockstep,
    BusWatchFunc func, gpointer user_data);

/* Stops the pipeline first, and delivers the messages that are left. */
void bus_watch_free (BusWatch *watch);

#endif
