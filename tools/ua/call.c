/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/call.h"

#include <sofia-sip/sip_header.h>

#include "report/text.h"
#include "ua/sip-dialog.h"

/* For the audio that is still in the jitter buffer. */
#define DRAIN_MS 200
#define TOO_LONG "it has reached --max-seconds"
/* A scenario is over when the line has been quiet for this long; or if no MSD
 * has come, for longer than a vehicle may take to begin. */
#define QUIET_TIME (3 * GST_SECOND)
#define OPENING_TIME (7 * GST_SECOND)
#define MAX_SCENARIO_TIME (60 * GST_SECOND)
#define GOODBYE_PATIENCE_US (4 * G_TIME_SPAN_SECOND)

GstClockTime
call_now (const Call *call)
{
  return call->ua->stack == NULL
      ? call->media_time
      : (GstClockTime) (g_get_monotonic_time () - call->began_us) * GST_USECOND;
}

static void
publish (Call *call, GstStructure *event, const gchar *text)
{
  gst_structure_set (event, "call", G_TYPE_STRING, call->id, NULL);
  if (call->store != NULL)
    call_store_add_event (call->store, event);
  if (call->ua->options->json)
    print_json (event, TRUE);
  else if (text != NULL)
    printf ("call %u %s", call->number, text);
}

void
call_print_state (Call *call, const gchar *state, const gchar *detail)
{
  g_autoptr (GstStructure) event =
      gst_structure_new ("ecall-call", "call", G_TYPE_STRING, call->id, "side",
          G_TYPE_STRING, call->ua->role->is_psap ? "psap" : "ivs",
          "stream-time", G_TYPE_UINT64, call_now (call), "state", G_TYPE_STRING,
          state, "number", G_TYPE_UINT, call->number, "peer", G_TYPE_STRING,
          call->peer, "msds", G_TYPE_UINT, call->n_msds, NULL);
  g_autofree gchar *text = g_strdup_printf ("%8.2f s  %s: %s\n",
      event_seconds (event, "stream-time"), state,
      detail != NULL ? detail : call->peer);

  if (detail != NULL)
    gst_structure_set (event, "detail", G_TYPE_STRING, detail, NULL);
  publish (call, event, text);
}

static void
note_event (Call *call, GstStructure *event)
{
  const gboolean is_voice =
      gst_structure_get_boolean (event, "muted", &call->muted);
  g_autoptr (GString) text = g_string_new (NULL);

  event_mark_route (event);
  if (is_voice)
    g_string_printf (text, "%8.2f s  voice %s\n",
        event_seconds (event, "stream-time"), call->muted ? "off" : "on");
  else
    append_run (text, &(EventRun){ event, event, 1 });
  if (event_is_received_msd (event))
    append_msd (text, event);
  publish (call, event, text->str);
  call->last_activity = call_now (call);
  call->triggered = MIN (call->triggered, call->last_activity);
  if (!event_is_received_msd (event))
    return;
  call->n_msds++;
  call->succeeded |= call->ua->role->is_psap;
  call->msd_unsaved = call->store != NULL &&
      !call_store_add_msd (
          call->store, gst_structure_get_string (event, "msd"));
  if (call->msd_unsaved)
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
    return (SipBody){ .events = timeline_new () };

  SipBody body = sip_body_read (sip);

  if (call->store != NULL) {
    g_autoptr (GBytes) bytes = bytes_of (message);

    call_store_add_sip (call->store, sent, now, bytes);
  }
  if (call->trial != NULL)
    live_trial_add_sip (call->trial, sip, body.events, now);
  if (body.fault != NULL)
    tool_warn ("call %u: a SIP body was not read in full: %s", call->number,
        body.fault->message);
  for (guint i = 0; i < body.events->len; i++) {
    GstStructure *event = body.events->pdata[i];

    gst_structure_set (event, "stream-time", G_TYPE_UINT64, now, "side",
        G_TYPE_STRING, call->ua->role->is_psap ? "psap" : "ivs", "direction",
        G_TYPE_STRING, sent ? "sent" : "received", NULL);
    if (!sent && gst_structure_has_field (event, "sip-error"))
      tool_warn ("call %u: the message departs from RFC 8147: %s", call->number,
          gst_structure_get_string (event, "sip-error"));
    note_event (call, event);
  }
  return body;
}

void
call_act (Call *call, const GPtrArray *events)
{
  for (guint i = 0; i < events->len && !call->ending; i++)
    call->ua->role->act (call, events->pdata[i]);
}

static void
on_event (GstStructure *event, gpointer user_data)
{
  Call *call = user_data;
  guint64 time = 0;

  gst_structure_get_uint64 (event, "stream-time", &time);
  gst_structure_set (
      event, "stream-time", G_TYPE_UINT64, call->media_start + time, NULL);
  note_event (call, event);
  if (call->media != NULL && !call->ending)
    call->ua->role->act (call, event);
  gst_structure_free (event);
}

static gboolean
is_scenario_over (const Call *call)
{
  const GstClockTime now = call_now (call),
                     watched = now - MIN (call->triggered, now);
  const gboolean has_delivered = call->ua->role->is_psap
      ? call->psap.came_by_sip || call->psap.came_in_band
      : call->succeeded;

  return watched >= MAX_SCENARIO_TIME ||
      (watched >= MAX ((GstClockTime) (call->scenario->seconds * GST_SECOND),
                      has_delivered ? 0 : OPENING_TIME) &&
          !call->muted && now >= call->last_activity + QUIET_TIME);
}

static void
on_tick (GstClockTime sent_time, gpointer user_data)
{
  Call *call = user_data;

  call->media_time = call->media_start + sent_time;
  if (call_now (call) >= (guint) call->ua->options->max_seconds * GST_SECOND)
    call_end (call, TOO_LONG);
  if (call->scenario->name != NULL && is_scenario_over (call))
    call_end (call, "the scenario is over");
  if (call->media != NULL && !call->ending)
    call->ua->role->tick (call);
}

static void
on_failure (const GError *error, gpointer user_data)
{
  Call *call = user_data;
  g_autofree gchar *cause =
      tool_printable (error != NULL ? error->message : "the audio has ended");

  call_end (call, cause);
  if (error != NULL)
    tool_warn ("call %u: %s", call->number, cause);
  /* Another call on the same devices would end in the same way. */
  if (call->ua->stack == NULL) {
    call->ua->failed |= error != NULL;
    user_agent_quit (call->ua);
  }
}

static void
on_audio (const gint16 *uplink, const gint16 *downlink, gsize n_samples,
    gpointer user_data)
{
  Call *call = user_data;

  call->n_recorded += n_samples;
  if (call->store != NULL)
    call_store_add_audio (call->store, uplink, downlink, n_samples);
  if (call->trial != NULL)
    live_trial_add_audio (call->trial, uplink, downlink, n_samples);
}

static void
record_silence_until (Call *call, GstClockTime time)
{
  static const gint16 silence[ECALL_SAMPLE_RATE];
  const guint64 end = time / GST_ECALL_SAMPLE_TIME;

  while (call->n_recorded < end)
    on_audio (silence, silence,
        (gsize) MIN (end - call->n_recorded, G_N_ELEMENTS (silence)), call);
}

void
call_start_media (Call *call)
{
  const UserAgent *ua = call->ua;
  const LiveOptions *options = ua->options;
  g_autofree gchar *speech_sink =
      media_speech_sink_of_call (options->speech_sink, call->number);
  g_autoptr (GError) error = NULL;

  g_clear_pointer (&call->media, media_free);
  call->media = media_new (
      &(MediaConfig){ ua->role->is_psap, call->rtp, options->source,
          options->sink, options->speech_source, speech_sink, on_event, on_tick,
          on_failure,
          call->store != NULL || call->trial != NULL ? on_audio : NULL, call },
      &error);
  if (call->media == NULL) {
    on_failure (error, call);
    return;
  }
  call->muted = FALSE;
  call_print_state (call, "connected",
      call->rtp != NULL ? rtp_session_codec (call->rtp) : "sound devices");
  g_object_set (media_modem (call->media), "tables", options->tables, NULL);
  ua->role->prepare (call, media_modem (call->media));
  if (call->scenario->signal != SIGNAL_OWN)
    media_replace_modem (call->media,
        fault_injector_new (call->scenario, ua->tables->profile, &call->ivs.msd,
            options->pulls));
  call->media_start = call->last_activity = call_now (call);
  if (ua->stack != NULL || !ua->role->is_psap)
    call->triggered = MIN (call->triggered, call->media_start);
  record_silence_until (call, call->media_start);
  media_play (call->media);
  ua->role->begin (call);
}

void
call_set_media (Call *call, const NegotiatedMedia *negotiated)
{
  if (!call->ending && rtp_session_set_media (call->rtp, negotiated))
    call_start_media (call);
}

/* A call that only rings has no audio to count. */
static gboolean
on_deadline (gpointer user_data)
{
  Call *call = user_data;

  call->deadline = 0;
  call_end (call, TOO_LONG);
  return G_SOURCE_REMOVE;
}

Call *
call_new (UserAgent *ua, const gchar *id, const gchar *peer)
{
  const LiveOptions *options = ua->options;
  g_autoptr (GError) error = NULL;
  const Scenario *scenario = user_agent_next_scenario (ua);
  Call *call = g_new (Call, 1);

  *call = (Call){ ua, ++ua->n_begun,
    id != NULL ? tool_printable (id) : g_uuid_string_random (),
    tool_printable (peer),
    .via = ua->stack != NULL && !scenario->in_band ? options->via : VIA_IN_BAND,
    .scenario = scenario, .triggered = GST_CLOCK_TIME_NONE,
    .began_us = g_get_monotonic_time () };
  g_ptr_array_add (ua->calls, call);
  if (ua->stack != NULL)
    call->deadline =
        g_timeout_add_seconds ((guint) options->max_seconds, on_deadline, call);
  if (options->store != NULL) {
    g_autoptr (GstStructure) manifest = gst_structure_new ("manifest", "call",
        G_TYPE_STRING, call->id, "peer", G_TYPE_STRING, call->peer, "side",
        G_TYPE_STRING, ua->role->is_psap ? "psap" : "ivs", NULL);

    call->store = call_store_open (options->store, call->number, manifest);
  }
  if (ua->test_run != NULL)
    call->trial =
        live_trial_new (ua->test_run, call->number, call->id, call->peer);
  call_print_state (call, "begun", NULL);
  if (ua->stack != NULL &&
      (call->rtp = rtp_session_new (&ua->stack->listen, options->lowest_port,
           options->highest_port, &error)) == NULL)
    tool_warn ("call %u: %s", call->number, error->message);
  return call;
}

static void
report_rtp (const Call *call)
{
  guint64 n_taken, n_refused;

  rtp_session_count (call->rtp, &n_taken, &n_refused);
  if (n_refused > n_taken)
    tool_warn (
        "call %u: %" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT
        " packets on its port were not the far end's RTP in the agreed codec",
        call->number, n_refused, n_taken + n_refused);
}

static gboolean
finish (gpointer user_data)
{
  Call *call = user_data;
  UserAgent *ua = call->ua;

  g_clear_pointer (&call->media, media_free);
  if (call->dialog != NULL && sip_dialog_is_busy (call->dialog) &&
      g_get_monotonic_time () - call->ending_us < GOODBYE_PATIENCE_US)
    return G_SOURCE_CONTINUE;

  const gboolean succeeded = call->succeeded;

  if (call->rtp != NULL)
    report_rtp (call);
  call_print_state (call, "ended", call->ending);
  if (call->trial != NULL)
    live_trial_finish (call->trial,
        ua->role->is_psap ? PARTY_VEHICLE : PARTY_PSAP, call->scenario);
  g_clear_pointer (&call->dialog, sip_dialog_free);
  g_clear_pointer (&call->rtp, rtp_session_free);
  g_clear_pointer (&call->store, call_store_close);
  g_ptr_array_remove (ua->calls, call);
  g_free (call->id);
  g_free (call->peer);
  g_free (call->ending);
  g_free (call);
  user_agent_count_end (ua, succeeded);
  return G_SOURCE_REMOVE;
}

void
call_end (Call *call, const gchar *reason)
{
  if (call->ending)
    return;
  call->ending = g_strdup (reason);
  g_clear_handle_id (&call->deadline, g_source_remove);
  call->ending_us = g_get_monotonic_time ();
  if (call->trial != NULL && g_str_equal (reason, FAR_END_HUNG_UP))
    live_trial_add_hang_up (call->trial, call_now (call));
  if (call->dialog != NULL)
    sip_dialog_hang_up (call->dialog);
  g_timeout_add (call->dialog != NULL ? DRAIN_MS : 0, finish, call);
}
