/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/call-log.h"

LiveTest *
live_test_copy (const LiveTest *test)
{
  return NEW (LiveTest, test->at_psap, g_strdup (test->scenario),
      g_strdup (test->expected), test->round_trip_ms, test->is_lossy);
}

void
live_test_free (LiveTest *test)
{
  g_free (test->scenario);
  g_free (test->expected);
  g_free (test);
}

CallLog *
call_log_new (void)
{
  return NEW (CallLog, .events = g_ptr_array_new_with_free_func (event_unref),
      .channels = g_ptr_array_new_with_free_func (audio_channel_unref),
      .audio = { { NEVER, 0 }, { NEVER, 0 } },
      .live = { .connected_seconds = NEVER,
          .rtp_stopped_at = NEVER,
          .held_at = NEVER });
}

void
call_log_free (gpointer data)
{
  CallLog *log = data;

  for (EventType type = 0; type < N_EVENT_TYPES; type++)
    g_clear_pointer (&log->by_type[type], g_ptr_array_unref);
  g_ptr_array_unref (log->events);
  g_ptr_array_unref (log->channels);
  g_clear_pointer (&log->live_test, live_test_free);
  g_free (log->live.end_reason);
  g_free (log->id);
  g_free (log->title);
  g_free (log);
}

void
call_log_add (CallLog *log, Event *event)
{
  GPtrArray **index = &log->by_type[event->type];

  if (*index == NULL)
    *index = g_ptr_array_new_with_free_func (event_unref);
  if (!event_has (event, FLAG_UNRELIABLE))
    g_ptr_array_add (*index, event_ref (event));
  if (event->message != NULL)
    g_ptr_array_add (log->events, event);
  else
    event_unref (event);
}

void
call_log_add_channel (CallLog *log, AudioChannel *channel)
{
  g_ptr_array_add (log->channels, g_rc_box_acquire (channel));
}

void
call_log_add_both_links (CallLog *log, gboolean is_plotted)
{
  g_ptr_array_add (log->channels, audio_channel_new (UPLINK, is_plotted));
  g_ptr_array_add (log->channels, audio_channel_new (DOWNLINK, is_plotted));
}

void
call_log_add_audio_span (CallLog *log, Link link, gdouble start, gdouble end)
{
  log->audio[link].start = MIN (log->audio[link].start, start);
  log->audio[link].end = MAX (log->audio[link].end, end);
}

void
call_log_sort (CallLog *log)
{
  events_sort (log->events);
  for (EventType type = 0; type < N_EVENT_TYPES; type++) {
    if (log->by_type[type] != NULL)
      events_sort (log->by_type[type]);
  }
}

const GPtrArray *
call_log_all (const CallLog *log, EventType type)
{
  static const GPtrArray none;

  return log->by_type[type] != NULL ? log->by_type[type] : &none;
}

const Event *
call_log_find (const CallLog *log, EventType type, EventFlags flags)
{
  return events_find (call_log_all (log, type), type, flags);
}

const Event *
call_log_after (const CallLog *log, EventType type, gdouble seconds)
{
  const GPtrArray *events = call_log_all (log, type);
  const guint n_before = events_count_until (events, seconds);

  return n_before < events->len ? events->pdata[n_before] : NULL;
}

const Event *
call_log_until (const CallLog *log, EventType type, gdouble seconds)
{
  const GPtrArray *events = call_log_all (log, type);
  const guint n_before = events_count_until (events, seconds);

  return n_before > 0 ? events->pdata[n_before - 1] : NULL;
}

guint
call_log_count (const CallLog *log, EventType type, gdouble start, gdouble end)
{
  const GPtrArray *events = call_log_all (log, type);

  return events_count_until (events, MAX (start, end)) -
      events_count_until (events, start);
}

const Event *
call_log_feedback_before (const CallLog *log, gdouble seconds)
{
  const Event *last = NULL;

  for (EventType type = EVENT_START; type <= EVENT_HLACK; type++) {
    const Event *event =
        call_log_until (log, type, nextafter (seconds, -NEVER));

    if (past_time_of (event) > past_time_of (last))
      last = event;
  }
  return last;
}

const Event *
call_log_ack_after (const CallLog *log, gdouble seconds)
{
  const Event *ack = call_log_after (log, EVENT_ACK, seconds),
              *hlack = call_log_after (log, EVENT_HLACK, seconds);

  return time_of (ack) < time_of (hlack) ? ack : hlack;
}

const Event *
call_log_invite_outcome (const CallLog *log)
{
  const GPtrArray *messages = call_log_all (log, EVENT_SIP_MESSAGE);
  const Event *outcome = NULL;

  for (guint i = 0;
       i < messages->len && (outcome == NULL || outcome->sip_status >= 300);
       i++) {
    const Event *message = messages->pdata[i];

    if (event_has (message, FLAG_IN_INVITE) && message->sip_status >= 200)
      outcome = message;
  }
  return outcome;
}

gdouble
call_log_end (const CallLog *log)
{
  const Event *bye = call_log_find (log, EVENT_SIP_MESSAGE, FLAG_IN_BYE);

  if (log->live.ending != ENDING_UNKNOWN)
    return log->live.end_seconds;
  if (bye != NULL)
    return bye->seconds;
  return MAX (past_time_of (call_log_last (log, EVENT_SIP_MESSAGE)),
      audio_channels_end (log->channels));
}

gboolean
call_log_has_signal (const CallLog *log)
{
  return log->events->len > 0 ||
      call_log_all (log, EVENT_FRAGMENT)->len >= MIN_FRAGMENTS;
}

gboolean
call_log_has_echo_or_mix (const CallLog *log)
{
  return log->has_echo || log->is_mixed;
}

gboolean
call_log_has_link_twice (const CallLog *log)
{
  guint channels[2] = { 0, 0 };

  for (guint i = 0; i < log->events->len; i++) {
    const Event *event = log->events->pdata[i];

    if (event->channel == 0)
      continue;
    if (channels[event->link] != 0 && channels[event->link] != event->channel)
      return TRUE;
    channels[event->link] = event->channel;
  }
  return FALSE;
}

gdouble
call_log_muted_seconds (const CallLog *log)
{
  const GPtrArray *changes = call_log_all (log, EVENT_VOICE);
  gdouble seconds = 0, since = 0;
  gint n_muted = 0;

  for (guint i = 0; i < changes->len; i++) {
    const Event *change = changes->pdata[i];

    seconds += n_muted > 0 ? change->seconds - since : 0;
    n_muted += event_has (change, FLAG_MUTED) ? 1 : -1;
    since = change->seconds;
  }
  return seconds;
}
