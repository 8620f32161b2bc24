/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The events of a call: a GPtrArray of the bus messages' structures. */
#ifndef CORE_CALL_LOG_H
#define CORE_CALL_LOG_H

#include "core/util.h"

/* The length of a feedback or push message. */
#define MESSAGE_SECONDS 0.4

/* Events that are never printed, and that the rules need. */
/* The last sync fragment of a stretch of the uplink's signal. */
#define DETAIL_SIGNAL_END "ecall-signal-end"
/* Of the channel that has the side's direction. */
#define DETAIL_AUDIO_START "ecall-audio-start"
#define DETAIL_AUDIO_END "ecall-audio-end"
/* Any SIP message, with its method, and its status or 0. */
#define DETAIL_SIP "ecall-sip"
/* Live calls only: the far end has hung up. */
#define DETAIL_HANG_UP "ecall-hang-up"
/* There is no call around the MSD. */
#define DETAIL_BARE "ecall-bare"
/* Part of the input could not be read. */
#define DETAIL_UNREAD "ecall-unread"

GstStructure *detail_new (const gchar *name, GstClockTime time);

GPtrArray *timeline_new (void);

/* Says of a bus message's MSD that it went in-band. */
void event_mark_route (GstStructure *event);

/* Takes such a message, and marks it. */
void timeline_add (GPtrArray *timeline, GstStructure *event);

/* A GCopyFunc. */
gpointer timeline_copy_event (gconstpointer event, gpointer unused);

/* By time, in an order that does not depend on the threads. */
void timeline_sort (GPtrArray *timeline);

gboolean event_has (
    const GstStructure *event, const gchar *field, const gchar *value);
gboolean event_is_received_msd (const GstStructure *event);
gdouble event_seconds (const GstStructure *event, const gchar *field);

/* Such as "START" or "higher-layer ACK 6". */
gchar *event_label (const GstStructure *event, gboolean brief);

/* The last received event of that @name on that @side, or NULL. */
const GstStructure *timeline_find (
    const GPtrArray *timeline, const gchar *side, const gchar *name);

/* Whether every event of @part is in @whole too, at about the same time. */
gboolean timeline_contains (const GPtrArray *whole, const GPtrArray *part);

/* An event and those like it that follow at once from the same element. */
typedef struct {
  const GstStructure *first, *last;
  guint count;
} EventRun;

/* An array of EventRun, without the voice events. */
GArray *timeline_runs (const GPtrArray *timeline);

/* For how long the voice was off at either end, in a sorted timeline. */
gdouble timeline_muted_seconds (const GPtrArray *timeline);

#endif
