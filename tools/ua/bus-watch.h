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

/* Stops the pipeline, and delivers what is left. @func may call it. */
void bus_watch_close (BusWatch *watch);
void bus_watch_free (BusWatch *watch);

#endif
