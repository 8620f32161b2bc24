/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that is known of one call: who took part, its events on one clock, and
 * what is missing. Recordings, captures, stored, simulated and live calls each
 * end in a call log, and the rules and reports read nothing else. */
#ifndef CORE_CALL_LOG_H
#define CORE_CALL_LOG_H

#include <math.h>

#include "core/audio-channel.h"
#include "core/event.h"

/* The time of an event that does not exist. */
#define NEVER INFINITY

typedef struct {
  /* The Call-ID, and who called whom. Both are NULL without SIP. */
  gchar *id, *title;
  /* Every Event that has a message. */
  GPtrArray *events;
  /* The call's AudioChannels. */
  GPtrArray *channels;
  /* For each Link, the time for which the input has its audio. If no channel is
   * known to carry it, it starts NEVER and ends at 0. */
  struct {
    gdouble start, end;
  } audio[2];
  /* A part of the input that may belong to this call could not be read. */
  gboolean has_unread;
  /* The input was only an MSD, with no call around it. */
  gboolean is_bare_msd;

  /* Private: the index of the queries below. An unused type has no array. */
  GPtrArray *by_type[N_EVENT_TYPES];
} CallLog;

CallLog *call_log_new (void);
void call_log_free (gpointer data);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CallLog, call_log_free)

/* Takes @event. Events may be added in any order. */
void call_log_add (CallLog *log, Event *event);

/* Notes a sync fragment, which moves the last EVENT_SIGNAL_END on, or adds one
 * after a pause. Fragments must come in order, and from one receiver. */
void call_log_add_fragment (CallLog *log, gdouble seconds);

void call_log_add_channel (CallLog *log, AudioChannel *channel);

/* Gives a simulated or live call its channels: the uplink, then the downlink.
 */
void call_log_add_both_links (CallLog *log, gboolean is_plotted);

/* Widens the time for which @link has audio. */
void call_log_add_audio_span (
    CallLog *log, Link link, gdouble start, gdouble end);

/* Call this after the last event, and before any query. */
void call_log_sort (CallLog *log);

/* Returns the events of one type in order. This and the other queries leave out
 * unreliable messages. */
const GPtrArray *call_log_all (const CallLog *log, EventType type);

/* Returns the first event of @type that has all of @flags, or NULL. */
const Event *call_log_find (
    const CallLog *log, EventType type, EventFlags flags);

/* These return the first event later than @seconds, or the last one up to then,
 * or NULL. They search by bisection, so a rule may call them for every event.
 */
const Event *call_log_after (
    const CallLog *log, EventType type, gdouble seconds);
const Event *call_log_until (
    const CallLog *log, EventType type, gdouble seconds);

static inline const Event *
call_log_first (const CallLog *log, EventType type)
{
  return call_log_after (log, type, -1);
}

static inline const Event *
call_log_last (const CallLog *log, EventType type)
{
  return call_log_until (log, type, NEVER);
}

/* Returns the first in-band ACK of either layer after @seconds, or NULL. */
const Event *call_log_ack_after (const CallLog *log, gdouble seconds);

/* Returns for how long the voice was off at one end or both. */
gdouble call_log_muted_seconds (const CallLog *log);

static inline gdouble
time_of (const Event *event)
{
  return event != NULL ? event->seconds : NEVER;
}

#endif
