/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/psap.h"

#include "ua/sip-dialog.h"

/* The scenario that asks for a second MSD waits this long after the first. */
#define REQUEST_DELAY GST_SECOND

typedef struct {
  /* The MSD that we hold came by SIP and was acknowledged, or came in-band. */
  gboolean came_by_sip, came_in_band;
  /* We have asked for an MSD by INFO, and it has not come yet. */
  gboolean awaits_info;
  /* The scenario's one request has been made. */
  gboolean has_asked;
} PsapState;

static void
on_idle (UserAgent *ua)
{
  if (ua->stack == NULL)
    call_start_media (call_new (ua, NULL, ua->config->source));
}

static gboolean
has_delivered_msd (const Call *call)
{
  const PsapState *state = call->role_state;

  return state->came_by_sip || state->came_in_band;
}

static void
prepare_modem (Call *call, GstElement *modem)
{
  PsapState *state = call->role_state;

  /* We send the higher-layer ACK ourselves, once the MSD is stored. */
  g_object_set (modem, "t4", 0u, "hlack", -1, NULL);
  /* A scenario with no higher-layer ACK needs the link-layer ones. */
  if (call->provocation->then != THEN_NOTHING && call->config->n_acks >= 0)
    g_object_set (modem, "acks", (guint) call->config->n_acks, NULL);
  if (call->via != VIA_SIP && !has_delivered_msd (call) &&
      (call->config->pulls || call->provocation->pulls))
    gst_util_set_object_arg (G_OBJECT (modem), "mode", "pull");
  state->came_in_band = FALSE;
}

static gboolean
is_good (const Call *call, const Event *msd)
{
  return !call->last_msd_is_unsaved && msd->msd != NULL;
}

static Attachment *
acknowledge (Call *call, const GPtrArray *events, gint *status)
{
  PsapState *state = call->role_state;
  const Event *msd = NULL;
  const SipAck ack = call->provocation->ack;

  for (guint i = 0; i < events->len; i++) {
    if (event_is (events->pdata[i], EVENT_MSD, FLAG_RECEIVED))
      msd = events->pdata[i];
  }
  if (ack == ACK_AND_BUSY)
    *status = 486;
  if (msd == NULL || call->via == VIA_IN_BAND || ack == ACK_NONE)
    return NULL;
  state->came_by_sip = is_good (call, msd) && ack != ACK_FALSE;
  return attachment_new_ack (msd->content_id, state->came_by_sip);
}

static void
answer_in_band_msd (Call *call)
{
  PsapState *state = call->role_state;
  const Provocation *provocation = call->provocation;

  state->came_by_sip = FALSE;
  state->came_in_band = !call->last_msd_is_unsaved;
  if (call->last_msd_is_unsaved)
    g_signal_emit_by_name (media_modem (call->media), "reset");
  else if (provocation->then != THEN_NOTHING &&
      provocation->injects == INJECT_NOTHING)
    g_signal_emit_by_name (media_modem (call->media), "send-hlack",
        provocation->then == THEN_CLEAR_DOWN ? HLACK_CLEAR_DOWN
                                             : HLACK_POSITIVE);
}

static void
on_event (Call *call, const Event *event)
{
  PsapState *state = call->role_state;

  if (event_is (event, EVENT_MSD, FLAG_IN_BAND)) {
    answer_in_band_msd (call);
  } else if (event_is (event, EVENT_MSD, FLAG_IN_INFO)) {
    g_autoptr (Attachment) ack =
        attachment_new_ack (event->content_id, is_good (call, event));

    /* RFC 8147, clause 6: an MSD that was asked for gets no ack. */
    if (!state->awaits_info && call->via != VIA_IN_BAND)
      sip_dialog_send_info (call->dialog, ack);
    state->awaits_info = FALSE;
  }
}

static void
on_tick (Call *call)
{
  PsapState *state = call->role_state;

  if (call->provocation->then == THEN_REQUEST && !state->has_asked &&
      has_delivered_msd (call) &&
      call_now (call) > call->last_event_time + REQUEST_DELAY) {
    state->has_asked = TRUE;
    psap_request (call, VIA_AUTO);
  }
  if (call->ua->stack == NULL && call->config->provocations == NULL &&
      call->config->n_calls > 0 && call->last_event_time > 0 &&
      !call->is_muted && call_now (call) > call->last_event_time + QUIET_TIME)
    call_end (call, "the transfer is over");
}

const gchar *
psap_request (Call *call, Via via)
{
  PsapState *state = call->role_state;

  if (via == VIA_AUTO)
    via = state->came_by_sip || call->via == VIA_SIP ? VIA_SIP : VIA_IN_BAND;
  if (call->via != VIA_AUTO && call->via != via)
    return "this call does not use that route";
  if (call->state != CALL_CONNECTED)
    return "the call is not connected yet";
  if (via == VIA_IN_BAND) {
    state->came_in_band = FALSE;
    g_signal_emit_by_name (media_modem (call->media), "request-msd");
    return NULL;
  }

  g_autoptr (Attachment) request = attachment_new_request ();

  state->awaits_info = TRUE;
  sip_dialog_send_info (call->dialog, request);
  return NULL;
}

const gchar *
psap_clear_down (Call *call)
{
  const PsapState *state = call->role_state;

  if (!state->came_in_band)
    return "clear-down answers an in-band MSD, and none has come since the "
           "last request; use \"request in-band\" or \"hangup\"";
  g_signal_emit_by_name (
      media_modem (call->media), "send-hlack", HLACK_CLEAR_DOWN);
  return NULL;
}

const Role psap_role = { TRUE, sizeof (PsapState), on_idle, prepare_modem,
  acknowledge, on_event, on_tick, has_delivered_msd };
