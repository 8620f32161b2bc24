/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a vehicle does in a call. */
#include "ua/sip-dialog.h"

typedef struct {
  /* The MSD for the next transfer. */
  EcallBytes msd;
  /* An MSD has been acknowledged, by either route. */
  gboolean is_acknowledged;
  /* The modem has sent an MSD, and no ACK has come for it yet. */
  gboolean awaits_modem_ack;
  /* Counts the clear-downs in a row. */
  guint n_clear_downs;
} IvsState;

static void
on_idle (UserAgent *ua)
{
  const UaConfig *config = ua->config;
  Call *call = call_new (
      ua, NULL, config->callee != NULL ? config->callee->uri : config->source);
  IvsState *state = call->role_state;

  state->msd = config->msd;
  /* The first byte is the version, and no MSD has this one. */
  if (call->provocation->bad_msd)
    state->msd.bytes[0] = G_MAXUINT8;
  if (ua->stack == NULL)
    call_start_media (call);
  else
    sip_dialog_invite (call, call->via != VIA_IN_BAND ? &state->msd : NULL);
}

static gboolean
has_delivered_msd (const Call *call)
{
  return ((const IvsState *) call->role_state)->is_acknowledged;
}

static gboolean
must_send_in_band (const Call *call)
{
  return !has_delivered_msd (call) && call->via != VIA_SIP;
}

static void
set_modem_msd (const IvsState *state, GstElement *modem)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  ecall_hex_format (state->msd.bytes, state->msd.n_bytes, hex);
  g_object_set (modem, "msd", hex, NULL);
}

/* The count of messages is shared by both routes. */
static void
increment_message_id (Call *call)
{
  IvsState *state = call->role_state;
  EcallBytes next;
  EcallMsd msd;

  if (ecall_msd_decode (
          &msd, state->msd.bytes, state->msd.n_bytes, NULL, NULL) != ECALL_OK)
    return;
  msd.message_id = (guint8) (msd.message_id % G_MAXUINT8 + 1);
  if (ecall_msd_encode (&msd, &next, NULL) == ECALL_OK)
    state->msd = next;
  if (call->state == CALL_CONNECTED)
    set_modem_msd (state, media_modem (call->media));
}

static void
prepare_modem (Call *call, GstElement *modem)
{
  set_modem_msd (call->role_state, modem);
  gst_util_set_object_arg (G_OBJECT (modem), "mode",
      must_send_in_band (call) && !call->config->pulls ? "push" : "pull");
  if (call->provocation->robust)
    gst_util_set_object_arg (G_OBJECT (modem), "modulation", "robust");
  if (call->via == VIA_SIP && !has_delivered_msd (call))
    tool_warn ("the MSD in the INVITE was not acknowledged");
}

static void
answer_request (Call *call, const Event *request)
{
  const IvsState *state = call->role_state;
  const gchar *reason = !event_has (request, FLAG_ASKS_FOR_DATA) ? "unsupported"
      : !event_has (request, FLAG_NAMES_MSD) ? "data-unsupported"
      : call->provocation->refuses_updates   ? "unable"
                                             : NULL;
  g_autoptr (Attachment) answer = reason == NULL
      ? attachment_new_msd (&state->msd)
      : attachment_new_refusal (
            request->content_id, request->sip_action, reason);

  sip_dialog_send_info (call->dialog, answer);
  if (reason == NULL)
    increment_message_id (call);
}

static void
take_modem_ack (Call *call, const Event *ack)
{
  IvsState *state = call->role_state;

  if (state->awaits_modem_ack) {
    state->awaits_modem_ack = FALSE;
    state->is_acknowledged = TRUE;
    increment_message_id (call);
  }
  state->n_clear_downs =
      event_has (ack, FLAG_CLEAR_DOWN) ? state->n_clear_downs + 1 : 0;
  if (state->n_clear_downs == 2 && state->is_acknowledged)
    call_end (call, "the answering point sent clear-down");
}

static void
on_event (Call *call, const Event *event)
{
  IvsState *state = call->role_state;

  if (event_is (event, EVENT_SIP_ACK, FLAG_CONFIRMS) &&
      !state->is_acknowledged && call->via != VIA_IN_BAND) {
    state->is_acknowledged = TRUE;
    increment_message_id (call);
  } else if (event_is (event, EVENT_SIP_REQUEST, FLAG_IN_INFO)) {
    answer_request (call, event);
  } else if (event_is (event, EVENT_MSD, FLAG_IN_BAND)) {
    state->awaits_modem_ack = TRUE;
  } else if ((event->type == EVENT_ACK || event->type == EVENT_HLACK) &&
      !event_has (event, FLAG_UNRELIABLE)) {
    take_modem_ack (call, event);
  }
}

static void
on_tick (Call *call)
{
  const gboolean awaits_start = call->config->pulls && must_send_in_band (call);

  if (call->config->provocations == NULL && !awaits_start &&
      call_is_quiet_for (call, call->config->linger))
    call_end (call, WE_HUNG_UP);
}

const Role ivs_role = { FALSE, sizeof (IvsState), on_idle, prepare_modem, NULL,
  on_event, on_tick, has_delivered_msd };
