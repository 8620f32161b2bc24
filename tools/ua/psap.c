/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/psap.h"

#include "ua/sip-dialog.h"

/* On sound devices nothing else says that a call is over. */
#define QUIET_TIME (3 * GST_SECOND)
#define REQUEST_DELAY GST_SECOND

static void
offer (UserAgent *ua)
{
  if (ua->stack == NULL)
    call_start_media (call_new (ua, NULL, ua->options->source));
}

static void
prepare (Call *call, GstElement *modem)
{
  /* The higher-layer ACK waits until the MSD is stored. */
  g_object_set (modem, "t4", 0u, "hlack", -1, NULL);
  /* That scenario is made of link-layer ACKs. */
  if (call->scenario->then != THEN_NOTHING && call->ua->options->n_acks >= 0)
    g_object_set (modem, "acks", (guint) call->ua->options->n_acks, NULL);
  if (call->via == VIA_SIP)
    media_disable_receiver (call->media);
  else if ((call->ua->options->pulls || call->scenario->pulls) &&
      !call->psap.came_by_sip && !call->psap.came_in_band)
    gst_util_set_object_arg (G_OBJECT (modem), "mode", "pull");
  call->psap.came_in_band = FALSE;
}

static void
do_nothing (Call *call)
{
}

static gboolean
is_good (const Call *call, const GstStructure *msd)
{
  return !call->msd_unsaved && !gst_structure_has_field (msd, "msd-error");
}

static Attachment *
acknowledge (Call *call, const GPtrArray *events, gint *status)
{
  const GstStructure *msd = timeline_find (events, "psap", "ecall-msd");
  const SipAck ack = call->scenario->ack;

  if (ack == ACK_AND_BUSY)
    *status = 486;
  if (msd == NULL || call->via == VIA_IN_BAND || ack == ACK_NONE)
    return NULL;
  call->psap.came_by_sip = is_good (call, msd) && ack != ACK_FALSE;
  return attachment_new_ack (
      gst_structure_get_string (msd, "content-id"), call->psap.came_by_sip);
}

static void
take_msd (Call *call, const GstStructure *msd)
{
  if (event_has (msd, "via", "in-band")) {
    call->psap.came_by_sip = FALSE;
    call->psap.came_in_band = !call->msd_unsaved;
    if (call->msd_unsaved)
      g_signal_emit_by_name (media_modem (call->media), "reset");
    else if (call->scenario->then != THEN_NOTHING &&
        call->scenario->signal == SIGNAL_OWN)
      g_signal_emit_by_name (media_modem (call->media), "send-hlack",
          call->scenario->then == THEN_CLEAR_DOWN ? HLACK_CLEAR_DOWN
                                                  : HLACK_POSITIVE);
  } else if (event_has (msd, "method", "INFO")) {
    /* RFC 8147, clause 6: an MSD that was asked for gets no ack. */
    g_autoptr (Attachment) ack = attachment_new_ack (
        gst_structure_get_string (msd, "content-id"), is_good (call, msd));

    if (!call->psap.requested && call->via != VIA_IN_BAND)
      sip_dialog_send_info (call->dialog, ack);
    call->psap.requested = FALSE;
  }
}

static void
act (Call *call, const GstStructure *event)
{
  if (event_is_received_msd (event))
    take_msd (call, event);
}

static void
tick (Call *call)
{
  const UserAgent *ua = call->ua;

  if (call->scenario->then == THEN_REQUEST && !call->psap.has_asked &&
      (call->psap.came_by_sip || call->psap.came_in_band) &&
      call_now (call) > call->last_activity + REQUEST_DELAY) {
    call->psap.has_asked = TRUE;
    psap_request (call, VIA_AUTO);
  }
  if (ua->stack == NULL && ua->scenarios == NULL && ua->n_calls_wanted > 0 &&
      call->last_activity > 0 && !call->muted &&
      call_now (call) > call->last_activity + QUIET_TIME)
    call_end (call, "the transfer is over");
}

const gchar *
psap_request (Call *call, Via via)
{
  if (via == VIA_AUTO)
    via =
        call->psap.came_by_sip || call->via == VIA_SIP ? VIA_SIP : VIA_IN_BAND;
  if (call->via != VIA_AUTO && call->via != via)
    return "this call does not use that route";
  if (call->media == NULL)
    return "the call is not connected yet";
  if (via == VIA_IN_BAND) {
    call->psap.came_in_band = FALSE;
    g_signal_emit_by_name (media_modem (call->media), "request-msd");
    return NULL;
  }

  g_autoptr (Attachment) request = attachment_new_request ();

  call->psap.requested = TRUE;
  sip_dialog_send_info (call->dialog, request);
  return NULL;
}

const gchar *
psap_clear_down (Call *call)
{
  if (!call->psap.came_in_band || call->media == NULL)
    return "clear-down answers an in-band MSD, and none has come since the "
           "last request; use \"request in-band\" or \"hangup\"";
  g_signal_emit_by_name (
      media_modem (call->media), "send-hlack", HLACK_CLEAR_DOWN);
  return NULL;
}

const Role psap_role = { TRUE, offer, prepare, do_nothing, acknowledge, act,
  tick };
