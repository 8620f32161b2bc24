/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/call-splitter.h"

/* No timer of a transfer leaves the line quiet for this long. */
#define BETWEEN_CALLS_SECONDS 10.0
/* A call's part of the audio begins this long before its first message ends. */
#define LEAD_SECONDS 2.4
#define ALL_CHANNELS 0

/* A push or a START that may begin another call. */
typedef struct {
  const Event *event;
  /* When the last signal before it ended. */
  gdouble quiet_since;
} Opening;

static gboolean
belongs (const Event *event, guint channel, gdouble start, gdouble end)
{
  return (channel == ALL_CHANNELS || event->channel == channel) &&
      event->seconds > start && event->seconds <= end;
}

static void
copy_events (CallLog *part, const GPtrArray *events, guint channel,
    gdouble start, gdouble end)
{
  for (guint i = events_count_until (events, start);
       i < events->len && time_of (events->pdata[i]) <= end; i++) {
    if (belongs (events->pdata[i], channel, start, end))
      call_log_add (part, event_ref (events->pdata[i]));
  }
}

static gboolean
has_link (const CallLog *log, Link link)
{
  for (guint i = 0; i < log->events->len; i++) {
    if (((const Event *) log->events->pdata[i])->link == link)
      return TRUE;
  }
  return FALSE;
}

/* @channel counts from 1, or is ALL_CHANNELS. */
static CallLog *
copy_part (const CallLog *log, guint channel, gdouble start, gdouble end)
{
  CallLog *part = call_log_new ();

  part->id = g_strdup (log->id);
  part->title = g_strdup (log->title);
  part->has_unread = log->has_unread;
  part->has_echo = log->has_echo;
  part->live = log->live;
  part->live.end_reason = g_strdup (log->live.end_reason);
  if (log->live.ending != ENDING_UNKNOWN && end < log->live.end_seconds) {
    part->live.ending = ENDING_PLANNED;
    part->live.end_seconds = end;
  }
  if (log->live_test != NULL)
    part->live_test = live_test_copy (log->live_test);
  copy_events (part, log->events, channel, start, end);
  copy_events (part, call_log_all (log, EVENT_FRAGMENT), channel, start, end);
  call_log_sort (part);
  for (guint i = 0; i < log->channels->len; i++) {
    AudioChannel *audio = log->channels->pdata[i];

    if (channel == ALL_CHANNELS || audio->number + 1 == channel)
      call_log_add_channel (part, audio);
  }
  for (Link link = UPLINK; link <= DOWNLINK; link++) {
    if (channel == ALL_CHANNELS || has_link (part, link))
      call_log_add_audio_span (part, link, MAX (log->audio[link].start, start),
          MIN (log->audio[link].end, end));
  }
  part->is_mixed = channel == ALL_CHANNELS
      ? log->is_mixed
      : has_link (part, UPLINK) && has_link (part, DOWNLINK);
  return part;
}

static gdouble
last_signal_before (const CallLog *log, gdouble seconds)
{
  gdouble last = past_time_of (call_log_feedback_before (log, seconds));
  static const EventType uplink_types[] = { EVENT_PUSH, EVENT_UPLINK_SYNC,
    EVENT_FRAGMENT };

  for (gsize i = 0; i < G_N_ELEMENTS (uplink_types); i++)
    last = MAX (last,
        past_time_of (call_log_until (
            log, uplink_types[i], seconds - MESSAGE_SECONDS / 2)));
  return last;
}

static gboolean
follows_pause (const Opening *opening)
{
  return opening->event->seconds - opening->quiet_since > BETWEEN_CALLS_SECONDS;
}

/* Data can pass for one push, but not for two in a row. */
static gboolean
is_push_after_acks (const CallLog *log, const Opening *opening)
{
  const Event *event = opening->event,
              *feedback = call_log_feedback_before (log, event->seconds);

  return event->type == EVENT_PUSH && feedback != NULL &&
      event_is_ack (feedback) && feedback->seconds >= opening->quiet_since &&
      call_log_count (log, EVENT_PUSH, feedback->seconds - MESSAGE_SECONDS,
          event->seconds) == 1 &&
      call_log_count (log, EVENT_PUSH, event->seconds,
          event->seconds + 2.5 * MESSAGE_SECONDS) > 0;
}

static GArray *
find_openings (const CallLog *log)
{
  GArray *openings = g_array_new (FALSE, FALSE, sizeof (Opening));

  for (guint i = 0; i < log->events->len; i++) {
    const Event *event = log->events->pdata[i];

    if ((event->type != EVENT_PUSH && event->type != EVENT_START) ||
        event_has (event, FLAG_UNRELIABLE))
      continue;

    const Opening opening = { event, last_signal_before (log, event->seconds) };

    if (opening.quiet_since != -NEVER &&
        (follows_pause (&opening) || is_push_after_acks (log, &opening)))
      g_array_append_val (openings, opening);
  }
  return openings;
}

static const EcallMsd *
msd_between (const Event *event, gdouble start, gdouble end)
{
  return event != NULL && belongs (event, ALL_CHANNELS, start, end) ? event->msd
                                                                    : NULL;
}

/* The call before @opening began at @start, and the next opening is at @end. */
static gboolean
begins_call (
    const CallLog *log, const Opening *opening, gdouble start, gdouble end)
{
  const gdouble now = opening->event->seconds;
  const Event *feedback = call_log_feedback_before (log, now);
  const EcallMsd *last = msd_between (
                     call_log_until (log, EVENT_MSD, now), start, now),
                 *next = msd_between (
                     call_log_after (log, EVENT_MSD, now), now, end);

  if (last != NULL && next != NULL && !g_str_equal (last->vin, next->vin))
    return TRUE;
  if (opening->event->type == EVENT_PUSH)
    return next == NULL || next->message_id == 1;
  if (next == NULL || next->message_id != 1)
    return FALSE;
  if (feedback != NULL && event_has (feedback, FLAG_CLEAR_DOWN))
    return TRUE;
  /* A new call has a new trigger, and a vehicle that has pushed once would push
   * in it too. */
  return (last == NULL || last->timestamp != next->timestamp) &&
      call_log_count (log, EVENT_PUSH, start, now) == 0;
}

/* Adds nothing if @log has one call. */
static void
split_in_time (const CallLog *log, GPtrArray *calls)
{
  g_autoptr (GArray) openings = find_openings (log);
  gdouble start = -NEVER;

  for (guint i = 0; i < openings->len; i++) {
    const Opening *opening = &g_array_index (openings, Opening, i);
    const gdouble end =
        MAX (opening->quiet_since, opening->event->seconds - LEAD_SECONDS);

    if (!begins_call (log, opening, start,
            i + 1 < openings->len ? opening[1].event->seconds : NEVER))
      continue;
    g_ptr_array_add (calls, copy_part (log, ALL_CHANNELS, start, end));
    start = end;
  }
  if (start != -NEVER)
    g_ptr_array_add (calls, copy_part (log, ALL_CHANNELS, start, NEVER));
}

/* Nothing says which uplink belongs to which downlink, so each channel is taken
 * by itself. */
static void
split_by_channel (const CallLog *log, GPtrArray *calls)
{
  for (guint i = 0; i < log->channels->len; i++) {
    const AudioChannel *channel = log->channels->pdata[i];
    g_autoptr (CallLog) part =
        copy_part (log, channel->number + 1, -NEVER, NEVER);
    const guint n_before = calls->len;

    split_in_time (part, calls);
    if (calls->len == n_before && part->events->len > 0)
      g_ptr_array_add (calls, g_steal_pointer (&part));
  }
}

GPtrArray *
call_log_split (const CallLog *log)
{
  g_autoptr (GPtrArray) calls = g_ptr_array_new_with_free_func (call_log_free);

  if (call_log_first (log, EVENT_SIP_MESSAGE) != NULL)
    return NULL;
  if (call_log_has_link_twice (log))
    split_by_channel (log, calls);
  else
    split_in_time (log, calls);
  return calls->len > 1 ? g_steal_pointer (&calls) : NULL;
}
