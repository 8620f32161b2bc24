/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/call-media.h"

#include "ua/far-end-watch.h"
#include "ua/speech.h"

/* If no MSD has come, a scenario lasts this long at least, since a vehicle may
 * be slow to begin. */
#define OPENING_TIME (7 * GST_SECOND)
#define MAX_SCENARIO_SECONDS 60

typedef struct {
  Call *call;
  Event *event;
} PendingMsd;

static void
on_msd_stored (gboolean is_stored, gpointer user_data)
{
  g_autofree PendingMsd *pending = user_data;
  g_autoptr (Event) event = pending->event;
  Call *call = pending->call;

  call_check_stored (call, is_stored);
  if (call->state == CALL_CONNECTED)
    call->ua->role->on_event (call, event, is_stored);
}

static void
on_modem_event (Event *event, gpointer user_data)
{
  Call *call = user_data;

  if (event->type == EVENT_FRAGMENT) {
    call_log_event (call, event_ref (event));
    call->last_fragment_time = from_seconds (event->seconds);
    return;
  }
  call_report_event (call, event);
  if (event_is (event, EVENT_MSD, FLAG_RECEIVED))
    call->ua->observer->await_storage (
        call, on_msd_stored, NEW (PendingMsd, call, event_ref (event)));
  else if (call->state == CALL_CONNECTED)
    call->ua->role->on_event (call, event, TRUE);
}

/* In push mode it is the vehicle that begins, and in pull mode the answering
 * point. */
static gboolean
must_restore_modem (const Call *call)
{
  RtpSession *rtp = media_rtp (call->media);

  if (call->provocation->injects != INJECT_SILENCE || call->has_heard_modem ||
      call->has_restored_modem ||
      call->ua->role->is_psap != call->config->pulls)
    return FALSE;
  /* An answering point's RTP is enough to show that it is there. */
  return call->ua->role->is_psap || rtp == NULL ||
      rtp_session_get_activity (rtp).n_taken == 0;
}

static void
follow_scenario (Call *call)
{
  const Provocation *provocation = call->provocation;
  const GstClockTime now = call_now (call),
                     watched = now - MIN (call->far_end_time, now);
  const GstClockTime shortest = MAX (from_seconds (provocation->seconds),
      call->ua->role->has_delivered_msd (call) ? 0 : OPENING_TIME);

  if (watched >= from_seconds (MAX_SCENARIO_SECONDS))
    call_end (call, ENDING_CUT_SHORT,
        "the line was not quiet within " G_STRINGIFY (
            MAX_SCENARIO_SECONDS) " s");
  if (call->state != CALL_CONNECTED || watched < shortest || call->is_held ||
      !call_is_quiet_for (
          call, MAX (from_seconds (provocation->quiet_seconds), QUIET_TIME)))
    return;
  if (!must_restore_modem (call)) {
    call_end (call, ENDING_PLANNED, "the scenario is over");
    return;
  }
  call->has_restored_modem = TRUE;
  call->last_event_time = now;
  media_restore_modem (call->media);
}

static void
on_tick (GstClockTime sent_time, gpointer user_data)
{
  Call *call = user_data;

  call->sent_time = sent_time;
  stall_watch_tick (&call->stall_watch, sent_time);
  if (call_now (call) >= (guint) call->config->max_seconds * GST_SECOND)
    call_end (call, ENDING_CUT_SHORT, TOO_LONG);
  if (call->turn > 0)
    follow_scenario (call);
  if (call->state != CALL_CONNECTED)
    return;
  if (call->sip != NULL)
    far_end_watch_tick (call);
  call->ua->role->on_tick (call);
}

static void
on_modem_warning (const gchar *text, gpointer call)
{
  call_warn (call, "%s", text);
}

static void
on_media_end (const GError *error, gpointer user_data)
{
  Call *call = user_data;
  g_autofree gchar *cause =
      tool_printable (error != NULL ? error->message : "the audio has ended");

  call_end (call, error != NULL ? ENDING_FAILED : ENDING_OUT_OF_AUDIO, cause);
  if (error != NULL)
    call_warn (call, "%s", cause);
  /* Another call on the same devices would end in the same way. */
  if (call->ua->stack == NULL && error != NULL)
    user_agent_fail (call->ua, error);
  else if (call->ua->stack == NULL)
    user_agent_stop (call->ua, UA_FINISHED);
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

  while (call_count_recorded (call) < end)
    on_audio (silence, silence,
        (gsize) MIN (end - call_count_recorded (call), G_N_ELEMENTS (silence)),
        call);
}

/* Builds the pipeline, and returns whether that worked. */
static gboolean
connect_call (Call *call, const NegotiatedMedia *negotiated)
{
  const UaConfig *config = call->config;
  const Role *role = call->ua->role;
  const GstClockTime now = call_now (call);
  g_autofree gchar *speech_sink =
      speech_sink_of_call (config->speech_sink, call->number);
  g_autoptr (GError) error = NULL;

  call->media =
      media_new (&(MediaConfig){ .is_psap = role->is_psap,
                     .sockets = negotiated != NULL ? &call->sockets : NULL,
                     .negotiated = negotiated,
                     .has_symmetric_rtp = config->has_symmetric_rtp,
                     .source = config->source,
                     .sink = config->sink,
                     .speech_source = config->speech_source,
                     .speech_sink = speech_sink,
                     .start_time = now,
                     .on_event = on_modem_event,
                     .on_tick = on_tick,
                     .on_warning = on_modem_warning,
                     .on_end = on_media_end,
                     .on_audio = config->records_audio ? on_audio : NULL,
                     .user_data = call },
          &error);
  if (call->media == NULL) {
    on_media_end (error, call);
    return FALSE;
  }
  call->state = CALL_CONNECTED;
  call->log->live.connected_seconds = (gdouble) now / GST_SECOND;
  call->last_event_time = now;
  g_clear_handle_id (&call->ringing_timer, g_source_remove);
  /* On sound devices, only its push shows that a vehicle has called. */
  if (negotiated != NULL || !role->is_psap || config->pulls)
    call->far_end_time = MIN (call->far_end_time, now);
  for (Link link = UPLINK; link <= DOWNLINK; link++)
    call_log_add_audio_span (call->log, link, (gdouble) now / GST_SECOND, 0);
  g_object_set (media_modem (call->media), "tables", config->tables, NULL);
  role->prepare_modem (call, media_modem (call->media));
  if (call->via == VIA_SIP)
    media_disable_receiver (call->media);
  if (call->provocation->injects != INJECT_NOTHING)
    media_replace_modem (
        call->media, fault_injector_new (call->provocation, config));
  record_silence_until (call, now);
  return TRUE;
}

void
call_start_sound_devices (Call *call)
{
  if (!connect_call (call, NULL))
    return;
  call->ua->observer->on_progress (call, PROGRESS_CONNECTED, "sound devices");
  media_play (call->media);
  if (media_is_real_time (call->media))
    call_watch_for_stalls (call);
}

/* The modem needs both directions, so it waits until the call has them. */
static void
follow_hold (Call *call, const NegotiatedMedia *negotiated)
{
  static const gchar *const details[2][2] = {
    { "no audio flows", "the far end does not receive" },
    { "the far end does not send", "audio flows both ways" }
  };
  const gboolean is_held = !negotiated->we_send || !negotiated->we_receive;
  const gchar *detail = details[negotiated->we_send][negotiated->we_receive];

  if (is_held ? detail != call->hold_detail : call->is_held)
    call->ua->observer->on_progress (
        call, is_held ? PROGRESS_HELD : PROGRESS_RESUMED, detail);
  call->hold_detail = detail;
  if (is_held == call->is_held)
    return;
  call->is_held = is_held;
  call->last_event_time = call_now (call);
  /* A hold before the modems have begun only puts the scenario off. */
  if (is_held && (call->is_muted || (call->turn > 0 && call->has_modem_signal)))
    call->log->live.held_at =
        MIN (call->log->live.held_at, call_seconds (call));
  else if (!call->has_modem_signal)
    call->far_end_time = call->last_event_time;
  if (!is_held)
    call->ua->role->prepare_modem (call, media_modem (call->media));
  media_set_held (call->media, is_held);
}

void
call_set_media (Call *call, const NegotiatedMedia *negotiated)
{
  const gboolean is_first = call->state == CALL_CONNECTING;

  if (!call_is_up (call) || (is_first && !connect_call (call, negotiated)))
    return;
  if (!is_first)
    rtp_session_set_media (media_rtp (call->media), negotiated);
  if (is_first || negotiated->sent.codec != call->codec)
    call->ua->observer->on_progress (
        call, PROGRESS_CONNECTED, codec_table[negotiated->sent.codec].name);
  call->codec = negotiated->sent.codec;
  if (negotiated->has_address && negotiated->is_address_guessed) {
    g_autofree gchar *address = endpoint_text (&negotiated->rtp);

    call_warn (call,
        "the far end's SDP has no numeric address of our IP version, so we "
        "send to %s",
        address);
  }
  far_end_watch_expect (call, negotiated->we_receive);
  follow_hold (call, negotiated);
  if (is_first)
    media_play (call->media);
}
