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
/* A signal whose start is not in the input gives no event, but only sync
 * fragments. Fewer than this may be chance. */
#define MIN_FRAGMENTS 4

typedef enum {
  /* The call was not live, or was stored without its ending. */
  ENDING_UNKNOWN,
  /* We hung up when all that we had planned for the call was done. */
  ENDING_PLANNED,
  /* The far end hung up, or sent clear-down. */
  ENDING_BY_FAR_END,
  /* We hung up because we were told to, or had reached a limit. */
  ENDING_CUT_SHORT,
  /* The source of a call on sound devices had no more audio. */
  ENDING_OUT_OF_AUDIO,
  /* The call was refused, or its dialog or its pipeline failed. */
  ENDING_FAILED,
  N_ENDINGS
} Ending;

/* What only a side that takes part in a call knows of it. */
typedef struct {
  Ending ending;
  /* This is NULL with ENDING_UNKNOWN. */
  gchar *end_reason;
  /* The first is NEVER if the call did not connect. */
  gdouble connected_seconds, end_seconds;
  /* The far end's RTP has come. */
  gboolean has_far_rtp;
  /* When its last RTP came, or NEVER if none did or RTCP came after that. */
  gdouble rtp_stopped_at;
  /* The longest time by which we ran late, and when we noticed that. */
  gdouble stall_seconds, stalled_at;
  /* When a hold first broke into a transfer or a scenario, or NEVER. */
  gdouble held_at;
} LiveRecord;

/* The most that --round-trip takes. */
#define MAX_GIVEN_ROUND_TRIP_MS 10000

/* How a call was judged while it was live. */
typedef struct {
  gboolean at_psap;
  /* The scenario's name, and the JSON of --expect. Each may be NULL. */
  gchar *scenario, *expected;
  /* This is -1 if it was not given. */
  gint round_trip_ms;
  gboolean is_lossy;
} LiveTest;

LiveTest *live_test_copy (const LiveTest *test);
void live_test_free (LiveTest *test);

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
  /* A capture has the response to an INFO, but not the INFO. */
  gboolean lacks_sip_request;
  /* Several signals share a channel or a link, so each may hide another. */
  gboolean is_mixed;
  /* A channel has an echo, however faint, beside a signal of its own. */
  gboolean has_echo;
  /* The input was only an MSD, with no call around it. */
  gboolean is_bare_msd;
  LiveRecord live;
  /* This is NULL unless the call is or was judged live. The events are then
   * those that our own modem sent and received. */
  LiveTest *live_test;

  /* Private: the index of the queries below. An unused type has no array. */
  GPtrArray *by_type[N_EVENT_TYPES];
} CallLog;

CallLog *call_log_new (void);
void call_log_free (gpointer data);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CallLog, call_log_free)

/* Takes @event. Events may be added in any order. */
void call_log_add (CallLog *log, Event *event);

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

/* Counts the events of @type later than @start, and up to @end. */
guint call_log_count (
    const CallLog *log, EventType type, gdouble start, gdouble end);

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

/* Returns the last feedback message before @seconds, or NULL. */
const Event *call_log_feedback_before (const CallLog *log, gdouble seconds);

/* Returns the last final response to an INVITE up to the first success, or
 * NULL. Those before it are challenges and the like. */
const Event *call_log_invite_outcome (const CallLog *log);

/* Returns when the call ended, or else the last time for which the input has
 * anything of it. */
gdouble call_log_end (const CallLog *log);

/* Whether one receiver's log shows that its channel carries its link. */
gboolean call_log_has_signal (const CallLog *log);

/* Whether a channel of a recording has more than one signal, however faint. */
gboolean call_log_has_echo_or_mix (const CallLog *log);

/* Whether two channels of a recording have signals in the same direction. */
gboolean call_log_has_link_twice (const CallLog *log);

/* Returns for how long the voice was off at one end or both. */
gdouble call_log_muted_seconds (const CallLog *log);

static inline gdouble
time_of (const Event *event)
{
  return event != NULL ? event->seconds : NEVER;
}

/* The same for the last event up to some time, so that the result is earlier
 * than any other if there is none. */
static inline gdouble
past_time_of (const Event *event)
{
  return event != NULL ? event->seconds : -NEVER;
}

#endif
