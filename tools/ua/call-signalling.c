/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/call-signalling.h"

#include "sip/identity.h"
#include "ua/call-media.h"
#include "ua/emergency-guard.h"
#include "ua/far-end-watch.h"
#include "ua/sip-response.h"

/* A vehicle must answer a scenario's call-back within this time. */
#define RINGING_SECONDS 30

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

static void
on_message (
    gpointer user_data, msg_t *message, gboolean sent, const SipBody *body)
{
  Call *call = user_data;
  const GstClockTime now = call_now (call);
  g_autoptr (GBytes) bytes = bytes_of (message);

  call->ua->observer->on_sip (call, sent, now, bytes);
  call_log_event (call, sip_event_new (sip_object (message), now));
  if (body->fault != NULL)
    call_warn (
        call, "a SIP body was not read in full: %s", body->fault->message);
  for (guint i = 0; i < body->events->len; i++) {
    Event *event = body->events->pdata[i];

    event_set (event, "stream-time", G_TYPE_UINT64, now, "side", G_TYPE_STRING,
        call->ua->role->is_psap ? "psap" : "ivs", "direction", G_TYPE_STRING,
        sent ? "sent" : "received", NULL);
    if (!sent && event->sip_error != NULL)
      call_warn (
          call, "the message departs from RFC 8147: %s", event->sip_error);
    call_report_event (call, event);
  }
}

static void
await_storage (gpointer user_data, StoredFunc func, gpointer func_data)
{
  Call *call = user_data;

  call->ua->observer->await_storage (call, func, func_data);
}

static Attachment *
acknowledge (gpointer user_data, const GPtrArray *events, gboolean is_stored,
    GError **refusal)
{
  Call *call = user_data;
  const Role *role = call->ua->role;

  call_check_stored (call, is_stored);
  return role->acknowledge != NULL
      ? role->acknowledge (call, events, is_stored, refusal)
      : NULL;
}

static void
on_events (gpointer user_data, const GPtrArray *events, gboolean is_stored)
{
  Call *call = user_data;

  call_check_stored (call, is_stored);
  for (guint i = 0; i < events->len; i++) {
    const Event *event = events->pdata[i];

    /* An ack counts even if it has crossed our CANCEL. */
    if (call_is_up (call) || event->type == EVENT_SIP_ACK)
      call->ua->role->on_event (call, event, is_stored);
  }
}

static void
on_info_failed (gpointer user_data, const gchar *attachment_id)
{
  Call *call = user_data;

  call->ua->role->on_info_failed (call, attachment_id);
}

static void
on_media (gpointer call, const NegotiatedMedia *negotiated)
{
  call_set_media (call, negotiated);
}

static void
on_dialog_lost (gpointer call, const gchar *loss)
{
  far_end_watch_note_loss (call, loss);
}

static void
on_refused (gpointer user_data, const gchar *status)
{
  Call *call = user_data;

  call->ua->observer->on_progress (call, PROGRESS_REFUSED, status);
}

static void
on_end (gpointer call, const gchar *reason)
{
  if (reason != NULL)
    call_end (call, ENDING_FAILED, reason);
  else
    call_end (call, ENDING_BY_FAR_END, "the far end hung up");
}

static Call *
new_sip_call (UserAgent *ua, const CallOrigin *origin)
{
  static const SipObserver observer = { .on_message = on_message,
    .await_storage = await_storage,
    .acknowledge = acknowledge,
    .on_events = on_events,
    .on_info_failed = on_info_failed,
    .on_media = on_media,
    .on_dialog_lost = on_dialog_lost,
    .on_refused = on_refused,
    .on_end = on_end };
  Call *call = call_new (ua, origin);
  g_autoptr (GError) error = NULL;

  if (origin->kind != CALL_TURNED_AWAY &&
      !rtp_sockets_open (&call->sockets, &ua->stack->listen,
          ua->config->lowest_port, ua->config->highest_port, &error))
    call_warn (call, "%s", error->message);
  call->sip = sip_call_new (&(SipContext){ .stack = ua->stack,
      .observer = &observer,
      .user_data = call,
      .call_number = call->number,
      .is_next_generation = call->via != VIA_IN_BAND,
      .codecs = ua->codecs,
      .rtp_port = call->sockets.port });
  return call;
}

static Call *
new_incoming_call (UserAgent *ua, CallKind kind, nta_incoming_t *request)
{
  g_autoptr (msg_t) message = nta_incoming_getrequest (request);
  const sip_t *sip = sip_object (message);
  g_autofree gchar *identity = sip_identity_of (sip),
                   *from = sip_url_text (sip->sip_from->a_url);

  return new_sip_call (ua,
      &(CallOrigin){ kind, sip->sip_call_id->i_id, identity, .from = from });
}

Call *
call_answer (UserAgent *ua, CallKind kind, nta_incoming_t *request)
{
  Call *call = new_incoming_call (ua, kind, request);

  sip_call_answer (call->sip, request);
  return call;
}

Call *
call_turn_away (UserAgent *ua, nta_incoming_t *request, const GError *refusal)
{
  Call *call = new_incoming_call (ua, CALL_TURNED_AWAY, request);
  g_autofree gchar *status = sip_explain_refusal (refusal);

  sip_call_refuse (call->sip, request, refusal);
  call_end (call, ENDING_FAILED, status);
  return call;
}

static gboolean
on_rung_enough (gpointer user_data)
{
  Call *call = user_data;

  call->ringing_timer = 0;
  call_end (call, ENDING_PLANNED,
      "it was not answered within " G_STRINGIFY (RINGING_SECONDS) " s");
  return G_SOURCE_REMOVE;
}

Call *
call_new_outgoing (UserAgent *ua, CallKind kind, const SipUri *callee,
    guint turn, GError **error)
{
  if (!emergency_guard_check (callee, ua->config->allows_emergency, error))
    return NULL;

  Call *call = new_sip_call (
      ua, &(CallOrigin){ kind, .peer = callee->uri, .turn = turn });

  if (turn > 0)
    call->ringing_timer =
        g_timeout_add_seconds (RINGING_SECONDS, on_rung_enough, call);
  return call;
}

void
call_invite (Call *call, const SipUri *callee, const SipNeighbour *neighbour,
    const Attachment *msd)
{
  sip_call_place (call->sip,
      &(Invitation){ callee, *neighbour, call->log->id, msd,
          call->kind == CALL_CALL_BACK });
}
