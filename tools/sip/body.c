/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sip/body.h"

#include <sofia-sip/sip_header.h>

#include "files/gstecallmsdfields.h"
#include "sip/control-block.h"
#include "sip/multipart.h"

static gboolean
is_same (const gchar *text, const gchar *known)
{
  return text != NULL && g_ascii_strcasecmp (text, known) == 0;
}

static gboolean
mentions (const gchar *text, const gchar *word)
{
  g_autofree gchar *pattern = g_regex_escape_string (word, -1);

  return text_matches (text, pattern);
}

gchar *
sip_url_text (const url_t *url)
{
  gchar text[256] = "";

  url_e (text, sizeof text - 1, url);
  return tool_printable (text);
}

gboolean
sip_names_msd_package (const sip_t *sip, const gchar *header)
{
  g_autofree gchar *packages = sip_other_header (sip, header);

  return text_matches (packages, "(^|,)\\s*\\Q" MSD_PURPOSE "\\E\\s*($|[,;])");
}

gboolean
sip_has_header (const sip_t *sip, const gchar *header)
{
  g_autofree gchar *value = sip_other_header (sip, header);

  return value != NULL;
}

static gboolean
has_call_info (const sip_t *sip, const gchar *id, const gchar *purpose)
{
  for (const sip_call_info_t *info = sip->sip_call_info; info != NULL;
       info = info->ci_next) {
    g_autofree gchar *url = sip_url_text (info->ci_url);
    g_autofree gchar *plain = g_uri_unescape_string (url, NULL);

    if (plain != NULL && g_str_has_prefix (plain, "cid:") &&
        is_same (id, plain + strlen ("cid:")) &&
        is_same (info->ci_purpose, purpose))
      return TRUE;
  }
  return FALSE;
}

static gboolean
accepts (const sip_t *sip, const gchar *type)
{
  for (const sip_accept_t *accept = sip->sip_accept; accept != NULL;
       accept = accept->ac_next) {
    if (is_same (accept->ac_type, type))
      return TRUE;
  }
  return FALSE;
}

static void
require (GString *deviations, gboolean holds, const gchar *deviation)
{
  if (!holds)
    g_string_append_printf (
        deviations, "%s%s", deviations->len > 0 ? "; " : "", deviation);
}

static void
check_headers (const sip_t *sip, const SipHistory *history,
    const BodyPart *part, const gchar *purpose, GString *deviations)
{
  const sip_content_disposition_t *disposition = sip->sip_content_disposition;
  const gint status = sip->sip_status != NULL ? sip->sip_status->st_status : 0;

  require (
      deviations, part->in_multipart, "the part is not inside multipart/mixed");
  require (deviations, part->id != NULL, "the part has no Content-ID");
  require (deviations, has_call_info (sip, part->id, purpose),
      "no Call-Info points to the part");
  require (deviations, is_same (part->disposition, "by-reference"),
      "the part's Content-Disposition is not by-reference");
  require (deviations, status == 0 || status >= 200,
      "it is in a provisional response");
  if (sip->sip_cseq->cs_method == sip_method_info) {
    require (deviations, sip_names_msd_package (sip, "Info-Package"),
        "Info-Package is not " MSD_PURPOSE);
    require (deviations,
        disposition != NULL && is_same (disposition->cd_type, "Info-Package"),
        "Content-Disposition is not Info-Package");
  } else if (status < 300) {
    require (deviations,
        sip_names_msd_package (sip, "Recv-Info") ||
            (status != 0 && history->invite_lacks_recv_info),
        "Recv-Info lacks " MSD_PURPOSE);
    require (deviations, status != 0 || accepts (sip, CONTROL_TYPE),
        "Accept lacks the control type");
    /* With no Allow at all, nothing is ruled out (RFC 3261, clause 20.5). */
    require (deviations,
        status != 0 || sip->sip_allow == NULL ||
            sip_is_allowed (sip->sip_allow, SIP_METHOD_INFO),
        "Allow lacks INFO");
    require (deviations,
        status != 0 || part->disposition == NULL || part->is_optional,
        "the part's Content-Disposition lacks handling=optional");
  }
}

static GstStructure *
read_msd (const BodyPart *part, GString *deviations)
{
  GstStructure *message = gst_structure_new_empty ("ecall-msd");
  gchar hex[2 * ECALL_MSD_BYTES + 1];
  gsize n_bytes;
  const guint8 *bytes = g_bytes_get_data (part->bytes, &n_bytes);
  EcallBytes msd = { 0 };

  /* Some senders give the MSD as hex text. That is safe to detect, since a
   * binary MSD starts with its version, which is no hex digit. */
  if (n_bytes > 0 && g_ascii_isxdigit (bytes[0]) &&
      ecall_hex_parse (&msd, bytes, n_bytes, NULL) == ECALL_OK) {
    require (deviations, FALSE, "the MSD is hex text, and not bytes");
  } else if (n_bytes > 0) {
    require (deviations, n_bytes <= ECALL_MSD_BYTES,
        "the part is longer than 140 bytes");
    msd.n_bytes = MIN (n_bytes, ECALL_MSD_BYTES);
    memcpy (msd.bytes, bytes, msd.n_bytes);
  }
  ecall_hex_format (msd.bytes, msd.n_bytes, hex);
  gst_structure_set (message, "msd", G_TYPE_STRING, hex, NULL);
  gst_ecall_msd_add_decoded (message, msd.bytes, msd.n_bytes);
  return message;
}

static void
describe (GstStructure *message, const sip_t *sip, const BodyPart *part,
    const GString *deviations)
{
  const gboolean from_vehicle = gst_structure_has_name (message, "ecall-msd") ||
      gst_structure_has_field (message, "success");
  g_autofree gchar *method = tool_printable (sip->sip_cseq->cs_method_name);
  g_autofree gchar *id = part->id != NULL ? tool_printable (part->id) : NULL;

  gst_structure_set (message, "side", G_TYPE_STRING,
      from_vehicle ? "psap" : "ivs", "direction", G_TYPE_STRING, "received",
      "via", G_TYPE_STRING, "sip", "method", G_TYPE_STRING, method, NULL);
  if (sip->sip_status != NULL)
    gst_structure_set (message, "status", G_TYPE_UINT,
        (guint) sip->sip_status->st_status, NULL);
  if (id != NULL)
    gst_structure_set (message, "content-id", G_TYPE_STRING, id, NULL);
  if (deviations->len > 0)
    gst_structure_set (
        message, "sip-error", G_TYPE_STRING, deviations->str, NULL);
}

static void
read_part (SipBody *body, const sip_t *sip, const SipHistory *history,
    const BodyPart *part)
{
  g_autoptr (GString) deviations = g_string_new (NULL);
  g_autoptr (GError) fault = NULL;
  g_autoptr (GPtrArray) messages = g_ptr_array_new ();

  if (is_same (part->type, "application/sdp") && body->sdp == NULL) {
    body->sdp = g_bytes_ref (part->bytes);
  } else if (mentions (part->type, MSD_TYPE)) {
    check_headers (sip, history, part, MSD_PURPOSE, deviations);
    /* Drafts of the RFC had "+per" after it. */
    require (deviations, is_same (part->type, MSD_TYPE),
        "the part's type is not " MSD_TYPE);
    g_ptr_array_add (messages, read_msd (part, deviations));
  } else if (is_same (part->type, CONTROL_TYPE)) {
    check_headers (sip, history, part, CONTROL_PURPOSE, deviations);
    if (!control_read (part->bytes, messages, &fault))
      require (deviations, FALSE, fault->message);
  }
  for (guint i = 0; i < messages->len; i++) {
    describe (messages->pdata[i], sip, part, deviations);
    g_ptr_array_add (body->events, event_new (messages->pdata[i]));
  }
  if (messages->len == 0 && body->fault == NULL)
    body->fault = g_steal_pointer (&fault);
}

SipBody
sip_body_read (const sip_t *sip, SipHistory *history)
{
  SipBody body = { .events = g_ptr_array_new_with_free_func (event_unref) };
  g_autoptr (GPtrArray) parts = multipart_split (sip, &body.fault);

  if (sip->sip_status == NULL && sip->sip_cseq->cs_method == sip_method_invite)
    history->invite_lacks_recv_info = !sip_has_header (sip, "Recv-Info");
  for (guint i = 0; i < parts->len; i++)
    read_part (&body, sip, history, parts->pdata[i]);
  return body;
}

void
sip_body_clear (SipBody *body)
{
  g_clear_pointer (&body->sdp, g_bytes_unref);
  g_clear_pointer (&body->events, g_ptr_array_unref);
  g_clear_error (&body->fault);
}

Event *
sip_event_new (const sip_t *sip, GstClockTime time)
{
  Event *event =
      event_new_plain (EVENT_SIP_MESSAGE, (gdouble) time / GST_SECOND);
  const sip_method_t method = sip->sip_cseq->cs_method;

  event->flags = method == sip_method_invite ? FLAG_IN_INVITE
      : method == sip_method_info            ? FLAG_IN_INFO
      : method == sip_method_ack             ? FLAG_IN_ACK
      : method == sip_method_bye             ? FLAG_IN_BYE
                                             : FLAGS_NONE;
  if (method == sip_method_invite && sip->sip_request != NULL &&
      sip->sip_to != NULL && sip->sip_to->a_tag == NULL)
    event->flags |= sip_names_msd_package (sip, "Recv-Info")
        ? FLAG_BEGINS_CALL | FLAG_NEXT_GENERATION
        : FLAG_BEGINS_CALL;
  if (sip->sip_priority != NULL &&
      is_same (sip->sip_priority->g_string, CALL_BACK_PRIORITY))
    event->flags |= FLAG_CALL_BACK;
  if (sip->sip_status != NULL)
    event->sip_status = (guint) sip->sip_status->st_status;
  return event;
}
