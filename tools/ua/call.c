/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/call.h"

#include <sofia-sip/sip_header.h>

#include "ua/sip-dialog.h"

/* After a hang-up, the jitter buffer gets this long to pass on its audio. */
#define DRAIN_MS 200
/* A call waits this long for the response to its BYE, or for an ACK. */
#define HANG_UP_TIMEOUT_US (4 * G_TIME_SPAN_SECOND)
#define TOO_LONG "it has reached --max-seconds"
/* If no MSD has come, a scenario lasts this long at least, since a vehicle may
 * be slow to begin. */
#define OPENING_TIME (7 * GST_SECOND)
#define MAX_SCENARIO_TIME (60 * GST_SECOND)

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
  return !call->is_muted && call_now (call) >= call->last_event_time + time;
}

/* Enters a state that the observer is told of. It is not told of CALL_ENDING,
 * or of a return to CALL_CONNECTING. */
static void
announce_state (Call *call, CallState state, const gchar *detail)
{
  call->state = state;
  call->ua->observer->on_state (call, detail);
}

/* Takes @event. A call that is not judged keeps none, so that its memory does
 * not grow. */
static void
log_event (Call *call, Event *event)
{
  if (call->config->keeps_events)
    call_log_add (call->log, event);
  else
    event_unref (event);
}

static void
note_event (Call *call, Event *event)
{
  event_set (event, "call", G_TYPE_STRING, call->log->id, NULL);
  log_event (call, event_ref (event));

  const gboolean is_saved = call->ua->observer->on_event (call, event);

  call->last_event_time = call_now (call);
  call->far_end_time = MIN (call->far_end_time, call->last_event_time);
  if (event->type == EVENT_VOICE)
    call->is_muted = event_has (event, FLAG_MUTED);
  if (!event_is (event, EVENT_MSD, FLAG_RECEIVED))
    return;
  call->n_msds++;
  call->last_msd_is_unsaved = !is_saved;
  if (!is_saved)
    tool_warn (
        "call %u: the MSD is not acknowledged, since it could not be stored",
        call->number);
}

static GBytes *
bytes_of (msg_t *message)
{
  su_home_t home[1] = { SU_HOME_INIT (home) };
  size_t n_bytes = 0;
  const gchar *text = msg_as_string (home, message, NULL, 0, &n_bytes);
  GBytes *bytes = g_bytes_new (text, text != NULL ? n_bytes : 0);

  su_home_deinit (home);
  return bytes;
}

SipBody
call_note_sip (Call *call, msg_t *message, gboolean sent)
{
  const sip_t *sip = sip_object (message);
  const GstClockTime now = call_now (call);

  if (sip == NULL || sip->sip_cseq == NULL || nta_sip_is_internal (sip))
    return (SipBody){ .events = g_ptr_array_new () };

  SipBody body = sip_body_read (sip);
  g_autoptr (GBytes) bytes = bytes_of (message);

  call->ua->observer->on_sip (call, sent, now, bytes);
  log_event (call, sip_event_new (sip, now));
  if (body.fault != NULL)
    tool_warn ("call %u: a SIP body was not read in full: %s", call->number,
        body.fault->message);
  for (guint i = 0; i < body.events->len; i++) {
    Event *event = body.events->pdata[i];

    event_set (event, "stream-time", G_TYPE_UINT64, now, "side", G_TYPE_STRING,
        call->ua->role->is_psap ? "psap" : "ivs", "direction", G_TYPE_STRING,
        sent ? "sent" : "received", NULL);
    if (!sent && event->sip_error != NULL)
      tool_warn ("call %u: the message departs from RFC 8147: %s", call->number,
          event->sip_error);
    note_event (call, event);
  }
  return body;
}

void
call_handle_events (Call *call, const GPtrArray *events)
{
  for (guint i = 0; i < events->len && call_is_up (call); i++)
    call->ua->role->on_event (call, events->pdata[i]);
}

static void
on_modem_event (Event *event, gpointer user_data)
{
  Call *call = user_data;

  if (event->type == EVENT_SIGNAL_END) {
    call_log_add_fragment (call->log, event->seconds);
    return;
  }
  note_event (call, event);
  if (call->state == CALL_CONNECTED)
    call->ua->role->on_event (call, event);
}

static gboolean
is_scenario_over (const Call *call)
{
  const GstClockTime now = call_now (call),
                     watched = now - MIN (call->far_end_time, now);
  const GstClockTime shortest =
      MAX ((GstClockTime) (call->provocation->seconds * GST_SECOND),
          call->ua->role->has_delivered_msd (call) ? 0 : OPENING_TIME);

  return watched >= MAX_SCENARIO_TIME ||
      (watched >= shortest && call_is_quiet_for (call, QUIET_TIME));
}

static void
on_tick (GstClockTime sent_time, gpointer user_data)
{
  Call *call = user_data;

  call->sent_time = sent_time;
  if (call_now (call) >= (guint) call->config->max_seconds * GST_SECOND)
    call_end (call, TOO_LONG);
  if (call->config->provocations != NULL && is_scenario_over (call))
    call_end (call, "the scenario is over");
  if (call->state == CALL_CONNECTED)
    call->ua->role->on_tick (call);
}

static void
on_media_end (const GError *error, gpointer user_data)
{
  Call *call = user_data;
  g_autofree gchar *cause =
      tool_printable (error != NULL ? error->message : "the audio has ended");

  call_end (call, cause);
  if (error != NULL)
    tool_warn ("call %u: %s", call->number, cause);
  /* Another call on the same devices would end in the same way. */
  if (call->ua->stack == NULL)
    user_agent_stop (call->ua, error != NULL ? UA_FAILED : UA_FINISHED);
}

static guint64
count_recorded (const Call *call)
{
  return ((const AudioChannel *) call->log->channels->pdata[UPLINK])->n_samples;
}

static void
on_audio (const gint16 *uplink, const gint16 *downlink, gsize n_samples,
    gpointer user_data)
{
  Call *call = user_data;

  audio_channel_add (call->log->channels->pdata[UPLINK], uplink, n_samples);
  audio_channel_add (call->log->channels->pdata[DOWNLINK], downlink, n_samples);
  call->ua->observer->on_audio (call, uplink, downlink, n_samples);
}

/* The recording starts when the call does, so it is silent until the call has
 * connected. */
static void
record_silence_until (Call *call, GstClockTime time)
{
  static const gint16 silence[ECALL_SAMPLE_RATE];
  const guint64 end = time / GST_ECALL_SAMPLE_TIME;

  while (count_recorded (call) < end)
    on_audio (silence, silence,
        (gsize) MIN (end - count_recorded (call), G_N_ELEMENTS (silence)),
        call);
}

void
call_start_media (Call *call)
{
  const UaConfig *config = call->config;
  const Role *role = call->ua->role;
  g_autofree gchar *speech_sink =
      media_speech_sink_of_call (config->speech_sink, call->number);
  g_autoptr (GError) error = NULL;

  call->state = CALL_CONNECTING;
  g_clear_pointer (&call->media, media_free);

  const GstClockTime now = call_now (call);

  call->media = media_new (
      &(MediaConfig){ role->is_psap, call->rtp, config->source, config->sink,
          config->speech_source, speech_sink, now, on_modem_event, on_tick,
          on_media_end, config->records_audio ? on_audio : NULL, call },
      &error);
  if (call->media == NULL) {
    on_media_end (error, call);
    return;
  }
  call->is_muted = FALSE;
  call->last_event_time = now;
  /* On sound devices, only its signal shows that a vehicle has called. */
  if (call->rtp != NULL || !role->is_psap)
    call->far_end_time = MIN (call->far_end_time, now);
  for (Link link = UPLINK; link <= DOWNLINK; link++)
    call_log_add_audio_span (call->log, link, (gdouble) now / GST_SECOND, 0);
  /* The last pipeline's final events may have ended the call. */
  if (call_is_up (call))
    announce_state (call, CALL_CONNECTED,
        call->rtp != NULL
            ? codec_table[rtp_session_media (call->rtp)->codec].name
            : "sound devices");
  g_object_set (media_modem (call->media), "tables", config->tables, NULL);
  role->prepare_modem (call, media_modem (call->media));
  if (call->via == VIA_SIP)
    media_disable_receiver (call->media);
  if (call->provocation->injects != INJECT_NOTHING)
    media_replace_modem (
        call->media, fault_injector_new (call->provocation, config));
  record_silence_until (call, now);
  media_play (call->media);
}

/* A call that only rings has no ticks, so it needs a timer to end it. */
static gboolean
on_max_seconds (gpointer user_data)
{
  Call *call = user_data;

  call->max_seconds_timer = 0;
  call_end (call, TOO_LONG);
  return G_SOURCE_REMOVE;
}

Call *
call_new (UserAgent *ua, const gchar *id, const gchar *peer)
{
  static const Provocation ordinary;
  const UaConfig *config = ua->config;
  const Provocation *provocation = config->provocations != NULL
      ? config->provocations->pdata[ua->n_begun]
      : &ordinary;
  g_autoptr (GError) error = NULL;
  Call *call = g_new (Call, 1);

  *call = (Call){ ua, config, .number = user_agent_add_call (ua, call),
    .log = call_log_new (),
    .via =
        ua->stack != NULL && !provocation->in_band ? config->via : VIA_IN_BAND,
    .provocation = provocation, .began_us = g_get_monotonic_time (),
    .far_end_time = GST_CLOCK_TIME_NONE,
    .role_state = g_malloc0 (ua->role->state_bytes) };
  call->log->id = id != NULL ? tool_printable (id) : g_uuid_string_random ();
  call->log->title = tool_printable (peer);
  call_log_add_both_links (call->log, config->is_plotted);
  announce_state (call, CALL_CONNECTING, NULL);
  if (ua->stack == NULL)
    return call;
  call->max_seconds_timer =
      g_timeout_add_seconds ((guint) config->max_seconds, on_max_seconds, call);
  call->rtp = rtp_session_new (
      &ua->stack->listen, config->lowest_port, config->highest_port, &error);
  if (call->rtp == NULL)
    tool_warn ("call %u: %s", call->number, error->message);
  return call;
}

static gboolean
finish (gpointer user_data)
{
  Call *call = user_data;

  g_clear_pointer (&call->media, media_free);
  if (call->dialog != NULL && sip_dialog_is_busy (call->dialog) &&
      g_get_monotonic_time () - call->ending_us < HANG_UP_TIMEOUT_US)
    return G_SOURCE_CONTINUE;
  if (call->rtp != NULL)
    rtp_session_report (call->rtp, call->number);
  for (Link link = UPLINK; link <= DOWNLINK; link++)
    call_log_add_audio_span (call->log, link, NEVER,
        (gdouble) count_recorded (call) / ECALL_SAMPLE_RATE);
  call_log_sort (call->log);
  announce_state (call, CALL_ENDED, call->end_reason);
  g_clear_pointer (&call->dialog, sip_dialog_free);
  g_clear_pointer (&call->rtp, rtp_session_free);
  user_agent_remove_call (call->ua, call,
      call->ua->role->is_psap ? call->n_msds > 0
                              : call->ua->role->has_delivered_msd (call));
  call_log_free (call->log);
  g_free (call->role_state);
  g_free (call->end_reason);
  g_free (call);
  return G_SOURCE_REMOVE;
}

void
call_end (Call *call, const gchar *reason)
{
  if (!call_is_up (call))
    return;
  call->state = CALL_ENDING;
  call->end_reason = g_strdup (reason);
  call->ending_us = g_get_monotonic_time ();
  g_clear_handle_id (&call->max_seconds_timer, g_source_remove);
  if (call->dialog != NULL)
    sip_dialog_hang_up (call->dialog);
  g_timeout_add (call->dialog != NULL ? DRAIN_MS : 0, finish, call);
}

void
call_end_by_far_end (Call *call)
{
  if (call_is_up (call))
    log_event (call, event_new_plain (EVENT_HANG_UP, call_now (call)));
  call_end (call, "the far end hung up");
}
