/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/ivs.h"

#include "ua/call-media.h"
#include "ua/call-signalling.h"
#include "ua/pending-parts.h"

/* This outlasts the calls, so that a call-back goes on with the count. */
typedef struct {
  /* Each eCall starts with the operator's MSD if there is one. */
  EcallBytes operators_msd, next_msd;
  /* The route of the last MSD that was acknowledged, or VIA_AUTO. */
  Via route;
} Vehicle;

typedef struct {
  /* An MSD has been acknowledged, by either route. */
  gboolean is_acknowledged;
  /* The MSDs that we have sent by SIP unasked, and that have no ack yet. */
  PendingParts unsolicited;
  /* The count of messages has gone on from the MSD in the INVITE. */
  gboolean has_counted_invite;
  /* The modem has sent an MSD, and no ACK has come for it yet. */
  gboolean awaits_modem_ack;
  /* Counts the clear-downs in a row. */
  guint n_clear_downs;
} IvsState;

static void
clear_state (Call *call)
{
  pending_parts_clear (&((IvsState *) call->role_state)->unsolicited);
}

static EcallBytes *
next_msd (const Call *call)
{
  return &((Vehicle *) call->ua->role_state)->next_msd;
}

static void
invite (Call *call)
{
  const UserAgent *ua = call->ua;
  IvsState *state = call->role_state;
  g_autoptr (Attachment) msd =
      call->via != VIA_IN_BAND ? attachment_new_msd (next_msd (call)) : NULL;

  if (msd != NULL)
    pending_parts_add (&state->unsolicited, msd->id, call_now (call));
  call_invite (call, ua->config->callee,
      &(SipNeighbour){
          ua->outbound->hop, .is_proxy = ua->outbound != ua->config->callee },
      msd);
}

static void
on_idle (UserAgent *ua)
{
  const UaConfig *config = ua->config;
  Vehicle *vehicle = ua->role_state;
  g_autoptr (GError) error = NULL;
  Call *call = ua->stack != NULL
      ? call_new_outgoing (ua, CALL_ECALL, config->callee, 0, &error)
      : call_new (ua, &(CallOrigin){ CALL_ECALL, .peer = config->source });

  if (call == NULL) {
    tool_print_error (error);
    user_agent_fail (ua, error);
    return;
  }
  vehicle->next_msd =
      vehicle->operators_msd.n_bytes > 0 ? vehicle->operators_msd : config->msd;
  /* The first byte is the version, and no MSD has this one. */
  if (call->provocation->bad_msd)
    vehicle->next_msd.bytes[0] = G_MAXUINT8;
  if (ua->stack != NULL)
    invite (call);
  else
    call_start_sound_devices (call);
}

static gboolean
has_delivered_msd (const Call *call)
{
  return ((const IvsState *) call->role_state)->is_acknowledged;
}

static void
note_acknowledged (Call *call, Via route)
{
  ((IvsState *) call->role_state)->is_acknowledged = TRUE;
  ((Vehicle *) call->ua->role_state)->route = route;
}

/* In a call-back the vehicle sends only when it is asked. */
static gboolean
must_send_in_band (const Call *call)
{
  return call->kind == CALL_ECALL && !has_delivered_msd (call) &&
      call->via != VIA_SIP;
}

static void
set_modem_msd (const Call *call, GstElement *modem)
{
  const EcallBytes *msd = next_msd (call);
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  ecall_hex_format (msd->bytes, msd->n_bytes, hex);
  g_object_set (modem, "msd", hex, NULL);
}

/* The count of messages is shared by both routes. */
static void
increment_message_id (Call *call)
{
  EcallBytes *bytes = next_msd (call), next;
  EcallMsd msd;

  if (ecall_msd_decode (&msd, bytes->bytes, bytes->n_bytes, NULL, NULL) !=
      ECALL_OK)
    return;
  msd.message_id = (guint8) (msd.message_id % G_MAXUINT8 + 1);
  if (ecall_msd_encode (&msd, &next, NULL) == ECALL_OK)
    *bytes = next;
  if (call->state == CALL_CONNECTED)
    set_modem_msd (call, media_modem (call->media));
}

static void
prepare_modem (Call *call, GstElement *modem)
{
  IvsState *state = call->role_state;

  state->awaits_modem_ack = FALSE;
  set_modem_msd (call, modem);
  gst_util_set_object_arg (G_OBJECT (modem), "mode",
      must_send_in_band (call) && !call->config->pulls ? "push" : "pull");
  if (call->provocation->robust)
    gst_util_set_object_arg (G_OBJECT (modem), "modulation", "robust");
  if (call->kind == CALL_ECALL && call->via == VIA_SIP &&
      !has_delivered_msd (call))
    tool_warn ("the MSD in the INVITE was not acknowledged");
}

/* The INVITE's MSD is not counted when it is sent, since without an ack it goes
 * again in-band. */
static void
count_invite (Call *call)
{
  IvsState *state = call->role_state;

  if (!state->has_counted_invite)
    increment_message_id (call);
  state->has_counted_invite = TRUE;
}

static void
answer_request (Call *call, const Event *request)
{
  /* The request may have overtaken the ack. */
  if (call->state == CALL_CONNECTING && call->kind == CALL_ECALL &&
      call->via != VIA_IN_BAND)
    count_invite (call);

  const gchar *reason = !event_has (request, FLAG_ASKS_FOR_DATA) ? "unsupported"
      : !event_has (request, FLAG_NAMES_MSD) ? "data-unsupported"
      : call->provocation->refuses_updates   ? "unable"
                                             : NULL;
  g_autoptr (Attachment) answer = reason == NULL
      ? attachment_new_msd (next_msd (call))
      : attachment_new_refusal (
            request->content_id, request->sip_action, reason);

  if (sip_call_send_info (call->sip, answer) && reason == NULL)
    increment_message_id (call);
}

static void
take_sip_ack (Call *call, const Event *ack)
{
  IvsState *state = call->role_state;

  if (!pending_parts_remove (&state->unsolicited, ack->sip_ref)) {
    call_warn (call,
        "the ack is ignored, since its ref, \"%s\", names no MSD of ours that "
        "waits for one",
        ack->sip_ref != NULL ? ack->sip_ref : "");
    return;
  }
  if (!event_has (ack, FLAG_CONFIRMS))
    return;
  note_acknowledged (call, VIA_SIP);
  if (event_has (ack, FLAG_IN_INVITE))
    count_invite (call);
}

static void
take_modem_ack (Call *call, const Event *ack)
{
  IvsState *state = call->role_state;

  if (state->awaits_modem_ack) {
    state->awaits_modem_ack = FALSE;
    note_acknowledged (call, VIA_IN_BAND);
    increment_message_id (call);
  }
  state->n_clear_downs =
      event_has (ack, FLAG_CLEAR_DOWN) ? state->n_clear_downs + 1 : 0;
  if (state->n_clear_downs == 2)
    call_end (call, ENDING_BY_FAR_END, "the answering point sent clear-down");
}

static void
on_event (Call *call, const Event *event, gboolean is_stored)
{
  IvsState *state = call->role_state;

  if (event->type == EVENT_SIP_ACK) {
    take_sip_ack (call, event);
  } else if (event_is (event, EVENT_SIP_REQUEST, FLAG_IN_INFO)) {
    answer_request (call, event);
  } else if (event_is (event, EVENT_MSD, FLAG_IN_BAND)) {
    state->awaits_modem_ack = TRUE;
  } else if (event_is (event, EVENT_DONE, FLAG_TIMED_OUT)) {
    /* A clear-down that comes after T7 acknowledges nothing. */
    state->awaits_modem_ack = FALSE;
  } else if ((event->type == EVENT_ACK || event->type == EVENT_HLACK) &&
      !event_has (event, FLAG_UNRELIABLE)) {
    take_modem_ack (call, event);
  }
}

static void
on_info_failed (Call *call, const gchar *attachment_id)
{
  pending_parts_remove (
      &((IvsState *) call->role_state)->unsolicited, attachment_id);
}

/* It is for the answering point to hang up a call-back. We hang up a quiet one
 * only when the time for call-backs is over. */
static void
on_tick (Call *call)
{
  const gboolean awaits_modem =
      must_send_in_band (call) && (call->config->pulls || call->is_held);
  const gboolean awaits_hang_up =
      call->kind == CALL_CALL_BACK && user_agent_awaits_call_back (call->ua);

  if (call->turn == 0 && !awaits_modem && !awaits_hang_up &&
      call_is_quiet_for (call, call->config->linger))
    call_end (call, ENDING_PLANNED, WE_HUNG_UP);
}

gboolean
ivs_push (Call *call, Via via, GError **error)
{
  IvsState *state = call->role_state;

  if (via == VIA_AUTO)
    via = call->via != VIA_AUTO ? call->via
        : ((const Vehicle *) call->ua->role_state)->route == VIA_SIP &&
            sip_call_takes_info (call->sip)
        ? VIA_SIP
        : VIA_IN_BAND;
  if (!call_check_route (call, via, error))
    return FALSE;
  if (via == VIA_IN_BAND) {
    g_signal_emit_by_name (media_modem (call->media), "push");
    return TRUE;
  }

  g_autoptr (Attachment) msd = attachment_new_msd (next_msd (call));

  if (sip_call_send_info (call->sip, msd)) {
    pending_parts_add (&state->unsolicited, msd->id, call_now (call));
    increment_message_id (call);
  }
  return TRUE;
}

void
ivs_set_msd (UserAgent *ua, const EcallBytes *msd)
{
  Vehicle *vehicle = ua->role_state;

  vehicle->operators_msd = vehicle->next_msd = *msd;
  for (guint i = 0; i < ua->calls->len; i++) {
    const Call *call = ua->calls->pdata[i];

    if (call->state == CALL_CONNECTED)
      set_modem_msd (call, media_modem (call->media));
  }
}

const Role ivs_role = { .ua_state_bytes = sizeof (Vehicle),
  .state_bytes = sizeof (IvsState),
  .clear_state = clear_state,
  .on_idle = on_idle,
  .prepare_modem = prepare_modem,
  .on_event = on_event,
  .on_info_failed = on_info_failed,
  .on_tick = on_tick,
  .has_delivered_msd = has_delivered_msd };
