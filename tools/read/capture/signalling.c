/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/signalling.h"

#include <sofia-sip/msg.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_parser.h>

#include "sip/body.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC (msg_t, msg_destroy)

static Dialog *
find_dialog (Dialogs *dialogs, const sip_t *sip, gboolean adds)
{
  g_autofree gchar *from = sip_url_text (sip->sip_from->a_url);
  g_autofree gchar *to = sip_url_text (sip->sip_to->a_url);
  g_autofree gchar *title = adds ? g_strconcat (from, " to ", to, NULL) : NULL;

  return dialogs_get (dialogs, sip->sip_call_id->i_id, sip->sip_from->a_tag,
      sip->sip_to->a_tag, title);
}

/* A message is seen again when it is repeated, passed on by a proxy, or sent
 * anew with credentials. */
static gboolean
is_first_time (Dialog *dialog, const sip_t *sip, const Event *event)
{
  g_autofree gchar *fields = gst_structure_to_string (event->message);
  g_autofree gchar *key = g_strdup_printf ("%u %s",
      sip->sip_cseq->cs_method == sip_method_invite
          ? 0
          : (guint) sip->sip_cseq->cs_seq,
      fields);

  return dialog_is_first_time (dialog, key);
}

static void
add_events (Recording *recording, Dialog *dialog, const sip_t *sip,
    const GPtrArray *events, GstClockTime time)
{
  CallLog *call = dialog_call (dialog);

  call_log_add (call, sip_event_new (sip, time));
  for (guint i = 0; i < events->len; i++) {
    Event *event = events->pdata[i];

    if (!is_first_time (dialog, sip, event))
      continue;
    event_set (event, "call", G_TYPE_STRING, call->id, "stream-time",
        G_TYPE_UINT64, time, "file", G_TYPE_STRING, recording->name, NULL);
    call_log_add (call, event_ref (event));
    if (event->sip_error != NULL)
      tool_warn ("%s: call %s: %s%s departs from RFC 8147: %s", recording->name,
          call->id, sip->sip_status != NULL ? "the answer to " : "",
          sip->sip_cseq->cs_method_name, event->sip_error);
  }
}

/* Whether @sip responds to an INFO that has not been seen. */
static gboolean
shows_missing_info (Dialog *dialog, const sip_t *sip)
{
  if (sip->sip_cseq->cs_method != sip_method_info)
    return FALSE;

  g_autofree gchar *key =
      g_strdup_printf ("INFO %u from %s", (guint) sip->sip_cseq->cs_seq,
          sip->sip_from->a_tag != NULL ? sip->sip_from->a_tag : "");

  return dialog_is_first_time (dialog, key) && sip->sip_status != NULL;
}

SipReadResult
signalling_read (Dialogs *dialogs, Recording *recording, GBytes *message,
    const EndpointPair *endpoints, CaptureClock *clock, guint64 time)
{
  g_autoptr (msg_t) parsed = msg_make (sip_default_mclass (), 0,
      g_bytes_get_data (message, NULL), (ssize_t) g_bytes_get_size (message));
  const sip_t *sip = sip_object (parsed);

  if (sip == NULL || sip->sip_call_id == NULL || sip->sip_from == NULL ||
      sip->sip_to == NULL || sip->sip_cseq == NULL ||
      (sip->sip_content_length != NULL &&
          sip->sip_content_length->l_length >
              (sip->sip_payload != NULL ? sip->sip_payload->pl_len : 0)))
    return SIP_MALFORMED;

  Dialog *dialog =
      find_dialog (dialogs, sip, sip->sip_cseq->cs_method == sip_method_invite);
  g_auto (SipBody) body = sip_body_read (
      sip, dialog != NULL ? dialog_history (dialog) : &(SipHistory){ 0 });
  const gint64 now = capture_clock_position (clock, time, body.events->len > 0);

  if (dialog == NULL && body.events->len > 0)
    dialog = find_dialog (dialogs, sip, TRUE);
  if (dialog == NULL)
    return SIP_OF_NO_CALL;
  if (endpoints != NULL) {
    dialog_add_hosts (dialog, endpoints);
    dialog_call (dialog)->lacks_sip_request |= shows_missing_info (dialog, sip);
  }
  if (body.sdp != NULL)
    dialogs_add_sdp (dialogs, dialog, body.sdp);
  if (body.fault != NULL && dialog_is_first_time (dialog, body.fault->message))
    recording_note_unread (recording, dialog_call (dialog),
        "call %s: a SIP body was not read in full: %s",
        dialog_call (dialog)->id, body.fault->message);
  add_events (recording, dialog, sip, body.events,
      (guint64) MAX (now, 0) * GST_ECALL_SAMPLE_TIME);
  if (sip->sip_request != NULL &&
      (sip->sip_request->rq_method == sip_method_bye ||
          sip->sip_request->rq_method == sip_method_cancel))
    dialogs_end (dialogs, dialog, now);
  return SIP_OF_A_CALL;
}
