/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/psap.h"

#include "ua/call-media.h"
#include "ua/pending-parts.h"
#include "ua/sip-refusal.h"

/* A scenario asks for an MSD after this much quiet. */
#define REQUEST_DELAY GST_SECOND

typedef struct {
  /* The route of the last MSD that we took, or VIA_AUTO if there is none. */
  Via last_route;
  /* An in-band transfer has begun or been asked for, and has not ended. */
  gboolean is_receiving;
  /* Since our last request, the modem has got an MSD, or T4 or T8 has run out.
   */
  gboolean can_clear_down;
  /* Our requests by INFO that have got neither an MSD nor a refusal. */
  PendingParts requests;
  /* The scenario's one request has been made. */
  gboolean has_asked;
} PsapState;

static void
clear_state (Call *call)
{
  pending_parts_clear (&((PsapState *) call->role_state)->requests);
}

static void
on_idle (UserAgent *ua)
{
  if (ua->stack == NULL)
    call_start_sound_devices (
        call_new (ua, &(CallOrigin){ CALL_ECALL, .peer = ua->config->source }));
}

static gboolean
has_delivered_msd (const Call *call)
{
  return ((const PsapState *) call->role_state)->last_route != VIA_AUTO;
}

static void
prepare_modem (Call *call, GstElement *modem)
{
  PsapState *state = call->role_state;
  const gboolean awaits_msd = call->via != VIA_SIP && !has_delivered_msd (call);
  /* T4 runs from the start of a call, which sound devices do not show. */
  const gboolean runs_t4 = awaits_msd && call->sip != NULL &&
      call->kind == CALL_ECALL && call->turn == 0;

  /* We send the higher-layer ACK ourselves, once the MSD is stored. */
  g_object_set (modem, "t4", runs_t4 ? ecall_psap_default_config ().t4_ms : 0u,
      "hlack", -1, NULL);
  /* A scenario with no higher-layer ACK needs the link-layer ones. */
  if (call->provocation->then != THEN_NOTHING && call->config->n_acks >= 0)
    g_object_set (modem, "acks", (guint) call->config->n_acks, NULL);
  /* A transfer that a hold has broken off is asked for again. */
  gst_util_set_object_arg (G_OBJECT (modem), "mode",
      state->is_receiving ||
              (awaits_msd && (call->config->pulls || call->provocation->pulls))
          ? "pull"
          : "push");
  state->can_clear_down = FALSE;
}

static Attachment *
acknowledge (
    Call *call, const GPtrArray *events, gboolean is_stored, GError **refusal)
{
  PsapState *state = call->role_state;
  const Event *msd = NULL;
  const SipAck ack = call->provocation->ack;

  for (guint i = 0; i < events->len; i++) {
    if (event_is (events->pdata[i], EVENT_MSD, FLAG_RECEIVED))
      msd = events->pdata[i];
  }
  if (ack == ACK_AND_BUSY)
    g_set_error (refusal, SIP_REFUSAL, 486, "the scenario says so");
  if (msd == NULL || call->via == VIA_IN_BAND || ack == ACK_NONE)
    return NULL;

  const gboolean is_received =
      is_stored && msd->msd != NULL && ack != ACK_FALSE;

  if (is_received)
    state->last_route = VIA_SIP;
  return attachment_new_ack (msd->content_id, is_received);
}

static void
answer_in_band_msd (Call *call, gboolean is_stored)
{
  PsapState *state = call->role_state;
  const Provocation *provocation = call->provocation;

  state->is_receiving = FALSE;
  state->can_clear_down = is_stored;
  if (is_stored)
    state->last_route = VIA_IN_BAND;
  if (call->is_held)
    return;
  if (!is_stored)
    g_signal_emit_by_name (media_modem (call->media), "reset");
  else if (provocation->then != THEN_NOTHING &&
      (provocation->injects == INJECT_NOTHING || call->has_restored_modem))
    g_signal_emit_by_name (media_modem (call->media), "send-hlack",
        provocation->then == THEN_CLEAR_DOWN ? HLACK_CLEAR_DOWN
                                             : HLACK_POSITIVE);
}

/* RFC 8147, clause 6: an MSD that was asked for gets no ack, and any other
 * must. */
static void
answer_msd_in_info (Call *call, const Event *msd, gboolean is_stored)
{
  PsapState *state = call->role_state;
  const gboolean is_received = is_stored && msd->msd != NULL;
  g_autoptr (Attachment) ack =
      attachment_new_ack (msd->content_id, is_received);

  if (call->via == VIA_IN_BAND)
    return;
  if (is_received)
    state->last_route = VIA_SIP;
  if (!pending_parts_remove_oldest (&state->requests))
    sip_call_send_info (call->sip, ack);
}

static void
on_event (Call *call, const Event *event, gboolean is_stored)
{
  PsapState *state = call->role_state;

  if (event_is (event, EVENT_MSD, FLAG_IN_BAND)) {
    answer_in_band_msd (call, is_stored);
  } else if (event_is (event, EVENT_MSD, FLAG_IN_INFO)) {
    answer_msd_in_info (call, event, is_stored);
  } else if (event_is (event, EVENT_SIP_ACK, FLAG_REFUSES)) {
    if (!pending_parts_remove (&state->requests, event->sip_ref))
      call_warn (call,
          "the refusal's ref, \"%s\", names none of our open requests",
          event->sip_ref != NULL ? event->sip_ref : "");
  } else if (event->type == EVENT_PUSH || event->type == EVENT_UPLINK_SYNC) {
    state->is_receiving = TRUE;
  } else if (event->type == EVENT_DONE) {
    state->is_receiving = FALSE;
    state->can_clear_down |= event_has (event, FLAG_TIMED_OUT);
  }
}

static void
on_info_failed (Call *call, const gchar *attachment_id)
{
  pending_parts_remove (
      &((PsapState *) call->role_state)->requests, attachment_id);
}

static gboolean
scenario_asks (const Call *call)
{
  return call->provocation->calls_back
      ? call->kind == CALL_CALL_BACK
      : call->provocation->then == THEN_REQUEST && has_delivered_msd (call);
}

static void
on_tick (Call *call)
{
  PsapState *state = call->role_state;

  if (scenario_asks (call) && !state->has_asked &&
      call_now (call) > call->last_event_time + REQUEST_DELAY)
    state->has_asked = psap_request (call, VIA_AUTO, NULL);
  if (pending_parts_remove_overdue (&state->requests, call_now (call)))
    call_warn (call,
        "our request has got neither an MSD nor a refusal within %d s",
        PENDING_SECONDS);
  if (call->ua->stack == NULL && call->config->provocations == NULL &&
      call->config->n_calls > 0 && call->last_event_time > 0 &&
      call_is_quiet_for (call, QUIET_TIME))
    call_end (call, ENDING_PLANNED, "the transfer is over");
}

/* A call-back has had no MSD yet, so it asks by SIP if the vehicle takes that.
 */
static Via
usual_route (const Call *call)
{
  const PsapState *state = call->role_state;

  if (call->via != VIA_AUTO)
    return call->via;
  return (state->last_route == VIA_SIP ||
             (state->last_route == VIA_AUTO && call->kind == CALL_CALL_BACK)) &&
          sip_call_takes_info (call->sip)
      ? VIA_SIP
      : VIA_IN_BAND;
}

gboolean
psap_request (Call *call, Via via, GError **error)
{
  PsapState *state = call->role_state;

  if (via == VIA_AUTO)
    via = usual_route (call);
  if (!call_check_route (call, via, error))
    return FALSE;
  if (via == VIA_IN_BAND) {
    state->is_receiving = TRUE;
    state->can_clear_down = FALSE;
    g_signal_emit_by_name (media_modem (call->media), "request-msd");
    return TRUE;
  }

  g_autoptr (Attachment) request = attachment_new_request ();

  if (sip_call_send_info (call->sip, request))
    pending_parts_add (&state->requests, request->id, call_now (call));
  return TRUE;
}

gboolean
psap_clear_down (Call *call, GError **error)
{
  if (!((const PsapState *) call->role_state)->can_clear_down)
    return gst_ecall_refuse (error,
        "clear-down follows an in-band MSD, or the end of T4 or T8, and none "
        "of those has come since the last request; use \"request in-band\" or "
        "\"hangup\"");
  if (!call_check_route (call, VIA_IN_BAND, error))
    return FALSE;
  g_signal_emit_by_name (
      media_modem (call->media), "send-hlack", HLACK_CLEAR_DOWN);
  return TRUE;
}

const Role psap_role = { .is_psap = TRUE,
  .state_bytes = sizeof (PsapState),
  .clear_state = clear_state,
  .on_idle = on_idle,
  .prepare_modem = prepare_modem,
  .acknowledge = acknowledge,
  .on_event = on_event,
  .on_info_failed = on_info_failed,
  .on_tick = on_tick,
  .has_delivered_msd = has_delivered_msd };
