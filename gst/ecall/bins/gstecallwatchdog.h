/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices when a streaming thread has been blocked for 2 s of real time. */
#ifndef GST_ECALL_WATCHDOG_H
#define GST_ECALL_WATCHDOG_H

#include "gstecallelements.h"

G_BEGIN_DECLS

#define GST_ECALL_WATCHDOG_SECONDS 2

typedef struct _GstEcallWatchdog GstEcallWatchdog;

/* Calls @on_stall in another thread, once for each time that no buffer has
 * passed @pad for that long. */
GstEcallWatchdog *gst_ecall_watchdog_start (
    GstElement *element, GstPad *pad, GstElementCallAsyncFunc on_stall);
void gst_ecall_watchdog_stop (GstEcallWatchdog *watchdog);

G_END_DECLS

#endif
