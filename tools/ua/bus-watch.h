/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Brings a pipeline's messages to the main loop. */
#ifndef UA_BUS_WATCH_H
#define UA_BUS_WATCH_H

#include "core/util.h"

typedef struct Mailbox Mailbox;
typedef void (*MailFunc) (GstMessage *message, gpointer user_data);

/* With @lockstep, whoever posts an element or application message waits until
 * it has been handled, so that an answer takes no time in the audio. */
Mailbox *mailbox_new (
    GstElement *pipeline, gboolean lockstep, MailFunc func, gpointer user_data);

/* Stops the pipeline, and delivers what is left. @func may call it. */
void mailbox_close (Mailbox *mailbox);
void mailbox_free (Mailbox *mailbox);

#endif
