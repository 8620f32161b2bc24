/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a vehicle does in a call. */
#include "ua/sip-dialog.h"

static void
offer (UserAgent *ua)
{
  Call *call = call_new (
      ua, NULL, ua->callee != NULL ? ua->callee->uri : ua->options->source);

  call->ivs.msd = ua->msd;
  /* No version of the MSD has this number. */
  if (call->scenario->bad_msd)
    call->ivs.msd.bytes[0] = G_MAXUINT8;
  if (ua->stack == NULL)
    call_start_media (call);
  else
    sip_dialog_invite (call, call->via != VIA_IN_BAND ? &call->ivs.msd : NULL);
}

static void
load_modem (const Call *call, GstElement *modem)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  ecall_hex_format (call->ivs.msd.bytes, call->ivs.msd.n_bytes, hex);
  g_object_set (modem, "msd", hex, NULL);
}

/* The next transfer, by either route, has the next identifier. */
static void
count_message (Call *call)
{
  EcallBytes next;
  EcallMsd msd;

  if (ecall_msd_decode (&msd, call->ivs.msd.bytes, call->ivs.msd.n_bytes, NULL,
          NULL) != ECALL_OK)
    return;
  msd.message_id = (guint8) (msd.message_id % G_MAXUINT8 + 1);
  if (ecall_msd_encode (&msd, &next, NULL) == ECALL_OK)
    call->ivs.msd = next;
  if (call->media != NULL)
    load_modem (call, media_modem (call->media));
}

static void
prepare (Call *call, GstElement *modem)
{
  const gboolean pushes =
      !call->succeeded && call->via != VIA_SIP && !call->ua->options->pulls;

  load_modem (call, modem);
  gst_util_set_object_arg (G_OBJECT (modem), "mode", pushes ? "push" : "pull");
  if (call->scenario->robust)
    gst_util_set_object_arg (G_OBJECT (modem), "modulation", "robust");
  if (call->via == VIA_SIP)
    media_disable_receiver (call->media);
}

static void
begin (Call *call)
{
  if (call->via == VIA_SIP && !call->succeeded)
    tool_warn ("the MSD in the INVITE was not acknowledged");
}

static Attachment *
acknowledge (Call *call, const GPtrArray *events, gint *status)
{
  return NULL;
}

static void
take_request (Call *call, const GstStructure *request)
{
  const gchar *reason = !event_has (request, "action", "send-data")
      ? "unsupported"
      : !event_has (request, "datatype", "eCall.MSD") ? "data-unsupported"
      : call->scenario->refuses_updates               ? "unable"
                                                      : NULL;
  g_autoptr (Attachment) answer = reason == NULL
      ? attachment_new_msd (&call->ivs.msd)
      : attachment_new_refusal (
            gst_structure_get_string (request, "content-id"),
            gst_structure_get_string (request, "action"), reason);

  sip_dialog_send_info (call->dialog, answer);
  if (reason == NULL)
    count_message (call);
}

static void
take_sip_ack (Call *call, const GstStructure *ack)
{
  gboolean received = FALSE;

  if (!gst_structure_get_boolean (ack, "received", &received) || !received ||
      call->succeeded || call->via == VIA_IN_BAND)
    return;
  call->succeeded = TRUE;
  count_message (call);
}

static void
act (Call *call, const GstStructure *event)
{
  gboolean reliable = FALSE;
  guint value = HLACK_POSITIVE;

  gst_structure_get_boolean (event, "reliable", &reliable);
  gst_structure_get_uint (event, "value", &value);
  if (event_has (event, "via", "sip")) {
    if (gst_structure_has_name (event, "ecall-ack"))
      take_sip_ack (call, event);
    else if (gst_structure_has_name (event, "ecall-request") &&
        event_has (event, "method", "INFO"))
      take_request (call, event);
  } else if (gst_structure_has_name (event, "ecall-msd")) {
    call->ivs.sent_in_band = TRUE;
  } else if (reliable &&
      (gst_structure_has_name (event, "ecall-ack") ||
          gst_structure_has_name (event, "ecall-hlack"))) {
    call->succeeded |= call->ivs.sent_in_band;
    if (call->ivs.sent_in_band)
      count_message (call);
    call->ivs.sent_in_band = FALSE;
    call->ivs.n_clear_downs =
        value == HLACK_CLEAR_DOWN ? call->ivs.n_clear_downs + 1 : 0;
    if (call->ivs.n_clear_downs == 2 && call->succeeded)
      call_end (call, "the answering point sent clear-down");
  }
}

static void
tick (Call *call)
{
  const gboolean awaits_start =
      call->ua->options->pulls && !call->succeeded && call->via != VIA_SIP;

  if (call->scenario->name == NULL && !call->muted && !awaits_start &&
      call_now (call) >= call->last_activity + call->ua->linger)
    call_end (call, WE_HUNG_UP);
}

const Role ivs_role = { FALSE, offer, prepare, begin, acknowledge, act, tick };
