/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/call.h"

/* After a hang-up, the jitter buffer gets this long to pass on its audio. */
#define DRAIN_MS 200

GstClockTime
call_now (const Call *call)
{
  return call->ua->stack == NULL
      ? call->sent_time
      : (GstClockTime) (g_get_monotonic_time () - call->began_us) * GST_USECOND;
}

gboolean
call_is_quiet_for (const Call *call, GstClockTime time)
{
  return !call->is_muted &&
      call_now (call) >=
      MAX (call->last_event_time, call->last_fragment_time) + time;
}

/* A call that is not judged keeps no events, so that its memory does not grow.
 */
void
call_log_event (Call *call, Event *event)
{
  if (call->config->keeps_events)
    call_log_add (call->log, event);
  else
    event_unref (event);
}

void
call_report_event (Call *call, Event *event)
{
  event_set (event, "call", G_TYPE_STRING, call->log->id, NULL);
  call_log_event (call, event_ref (event));
  call->ua->observer->on_event (call, event);
  /* A file that comes in long buffers is heard ahead of the call's clock. */
  call->last_event_time = MAX (MAX (call->last_event_time, call_now (call)),
      from_seconds (event->seconds));
  call->far_end_time = MIN (call->far_end_time, call->last_event_time);
  if (event->type == EVENT_VOICE)
    call->is_muted = event_has (event, FLAG_MUTED);
  call->has_modem_signal |= event_has (event, FLAG_IN_BAND);
  call->has_heard_modem |= event_has (event, FLAG_IN_BAND | FLAG_RECEIVED);
  call->n_msds += (guint) event_is (event, EVENT_MSD, FLAG_RECEIVED);
}

void
call_warn (const Call *call, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  tool_warn_of_call_valist (call->number, format, arguments);
  va_end (arguments);
}

void
call_check_stored (const Call *call, gboolean is_stored)
{
  if (!is_stored)
    call_warn (
        call, "the MSD is not acknowledged, since it could not be stored");
}

gboolean
call_check_route (const Call *call, Via via, GError **error)
{
  if (call->via != VIA_AUTO && call->via != via)
    return gst_ecall_refuse (error, "this call does not use that route");
  if (call->state != CALL_CONNECTED)
    return gst_ecall_refuse (error, "the call is not connected yet");
  if (via == VIA_IN_BAND)
    return !call->is_held || gst_ecall_refuse (error, "the call is on hold");
  return sip_call_takes_info (call->sip) ||
      gst_ecall_refuse (error,
          "the far end's Recv-Info lacks " MSD_PURPOSE
          ", so it takes no such INFO");
}

guint64
call_count_recorded (const Call *call)
{
  return ((const AudioChannel *) call->log->channels->pdata[UPLINK])->n_samples;
}

/* Audio is recorded for the calls that are judged, and for those that are
 * stored and so may be judged later. */
void
call_watch_for_stalls (Call *call)
{
  if (call->config->records_audio)
    stall_watch_start (&call->stall_watch, &call->log->live, call->began_us);
}

/* A call that only rings has no ticks, so it needs a timer to end it. */
static gboolean
on_max_seconds (gpointer user_data)
{
  Call *call = user_data;

  call->max_seconds_timer = 0;
  call_end (call, ENDING_CUT_SHORT, TOO_LONG);
  return G_SOURCE_REMOVE;
}

Call *
call_new (UserAgent *ua, const CallOrigin *origin)
{
  static const Provocation ordinary;
  const UaConfig *config = ua->config;
  const guint turn = config->provocations == NULL ? 0
      : origin->kind == CALL_ECALL                ? ua->n_begun + 1
                                                  : origin->turn;
  const Provocation *provocation =
      turn > 0 ? config->provocations->pdata[turn - 1] : &ordinary;
  Call *call = NEW (Call, ua, config, origin->kind, .turn = turn,
      .log = call_log_new (), .from = g_strdup (origin->from),
      .via = ua->stack != NULL && !provocation->in_band ? config->via
                                                        : VIA_IN_BAND,
      .provocation = provocation, .began_us = g_get_monotonic_time (),
      .far_end_time = GST_CLOCK_TIME_NONE,
      .role_state = g_malloc0 (ua->role->state_bytes));

  call->number = user_agent_add_call (ua, call);
  call->log->id = origin->id != NULL ? tool_printable (origin->id)
                                     : g_uuid_string_random ();
  call->log->title = tool_printable (origin->peer);
  call_log_add_both_links (call->log, config->is_plotted);
  ua->observer->on_progress (call, PROGRESS_BEGUN, NULL);
  if (ua->stack != NULL) {
    call->max_seconds_timer = g_timeout_add_seconds (
        (guint) config->max_seconds, on_max_seconds, call);
    call_watch_for_stalls (call);
  }
  return call;
}

static void
call_free (Call *call)
{
  const Role *role = call->ua->role;

  user_agent_remove_call (call->ua, call,
      role->is_psap ? call->n_msds > 0 : role->has_delivered_msd (call));
  role->clear_state (call);
  call_log_free (call->log);
  g_free (call->role_state);
  g_free (call->from);
  g_free (call);
}

/* A far end that suppresses silence, or is on hold, sends no RTP either. RTCP
 * shows that its line is still there. */
static void
note_far_rtp (Call *call, const RtpActivity *activity)
{
  LiveRecord *live = &call->log->live;

  live->has_far_rtp = TRUE;
  if (!call->is_held &&
      activity->rtcp_us < activity->rtp_us + G_TIME_SPAN_SECOND)
    live->rtp_stopped_at =
        (gdouble) (activity->rtp_us - call->began_us) / G_USEC_PER_SEC;
}

static void
close_media (Call *call)
{
  RtpSession *rtp = call->media != NULL ? media_rtp (call->media) : NULL;
  const RtpActivity activity =
      rtp != NULL ? rtp_session_get_activity (rtp) : (RtpActivity){ 0 };

  if (activity.n_taken > 0)
    note_far_rtp (call, &activity);
  g_clear_pointer (&call->media, media_free);
  rtp_sockets_close (&call->sockets);
  if (activity.n_mispacked > 0)
    call_warn (call,
        "%" G_GUINT64_FORMAT " AMR packets did not have the packing of the SDP",
        activity.n_mispacked);
  if (activity.n_refused > activity.n_taken)
    call_warn (call,
        "%" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT
        " packets on its port were not the far end's RTP in an agreed codec",
        activity.n_refused, activity.n_taken + activity.n_refused);
}

static gboolean
finish (gpointer user_data)
{
  Call *call = user_data;

  close_media (call);
  if (call->sip != NULL && sip_call_is_busy (call->sip))
    return G_SOURCE_CONTINUE;
  stall_watch_stop (&call->stall_watch);
  g_clear_pointer (&call->sip, sip_call_free);
  for (Link link = UPLINK; link <= DOWNLINK; link++)
    call_log_add_audio_span (call->log, link, NEVER,
        (gdouble) call_count_recorded (call) / ECALL_SAMPLE_RATE);
  call_log_sort (call->log);
  call->state = CALL_ENDED;
  call->ua->observer->on_end (call, call_free);
  return G_SOURCE_REMOVE;
}

void
call_end (Call *call, Ending ending, const gchar *reason)
{
  RtpSession *rtp = call->media != NULL ? media_rtp (call->media) : NULL;
  LiveRecord *live = &call->log->live;

  if (!call_is_up (call))
    return;
  /* A call that we refuse is watched on, while it waits for the ACK. */
  if (call->state == CALL_CONNECTED)
    stall_watch_stop (&call->stall_watch);
  call->state = CALL_ENDING;
  live->ending = ending;
  live->end_reason = g_strdup (reason);
  live->end_seconds = call_seconds (call);
  g_clear_handle_id (&call->max_seconds_timer, g_source_remove);
  g_clear_handle_id (&call->ringing_timer, g_source_remove);
  if (rtp != NULL)
    rtp_session_leave (rtp);
  if (call->sip != NULL)
    sip_call_hang_up (call->sip);
  g_timeout_add (
      call->sip != NULL && call->kind != CALL_TURNED_AWAY ? DRAIN_MS : 0,
      finish, call);
}
