/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sip/message.h"

#include "sip/control-block.h"

static Attachment *
attachment_new (gboolean is_msd, GBytes *bytes)
{
  g_autofree gchar *unique = g_uuid_string_random ();

  return NEW (
      Attachment, is_msd, bytes, g_strconcat (unique, "@ecall.invalid", NULL));
}

Attachment *
attachment_new_msd (const EcallBytes *msd)
{
  return attachment_new (TRUE, g_bytes_new (msd->bytes, msd->n_bytes));
}

/* Makes a control block around one element. The arguments are escaped for XML.
 */
G_GNUC_PRINTF (1, 2) static Attachment *control_new (const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);

  g_autofree gchar *element = g_markup_vprintf_escaped (format, arguments);
  gchar *xml = g_strconcat (
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n<" CONTROL_ROOT
      " xmlns=\"" CONTROL_NAMESPACE "\">\r\n",
      element, "\r\n</" CONTROL_ROOT ">\r\n", NULL);

  va_end (arguments);
  return attachment_new (FALSE, g_bytes_new_take (xml, strlen (xml)));
}

Attachment *
attachment_new_ack (const gchar *ref, gboolean received)
{
  return control_new ("<ack received=\"%s\" ref=\"%s\"/>",
      received ? "true" : "false", ref != NULL ? ref : "");
}

Attachment *
attachment_new_request (void)
{
  return control_new ("<request action=\"send-data\" datatype=\"eCall.MSD\"/>");
}

Attachment *
attachment_new_refusal (
    const gchar *ref, const gchar *action, const gchar *reason)
{
  return control_new ("<ack ref=\"%s\"><actionResult action=\"%s\" "
                      "success=\"false\" reason=\"%s\"/></ack>",
      ref != NULL ? ref : "", action != NULL ? action : "", reason);
}

void
attachment_free (Attachment *attachment)
{
  g_bytes_unref (attachment->bytes);
  g_free (attachment->id);
  g_free (attachment);
}

void
sip_message_add_header (SipMessage *outgoing, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_string_append_vprintf (outgoing->headers, format, arguments);
  va_end (arguments);
  g_string_append (outgoing->headers, "\r\n");
}

static void
write_parts (SipMessage *outgoing, const gchar *sdp,
    const Attachment *attachment, gboolean optional)
{
  /* The boundary is random, so that no part can contain it. */
  g_autofree gchar *boundary = g_uuid_string_random ();

  outgoing->attachment_id = g_strdup (attachment->id);
  sip_message_add_header (outgoing, "Call-Info: <cid:%s>;purpose=%s",
      attachment->id, attachment->is_msd ? MSD_PURPOSE : CONTROL_PURPOSE);
  sip_message_add_header (
      outgoing, "Content-Type: multipart/mixed;boundary=%s", boundary);
  if (sdp != NULL)
    g_string_append_printf (outgoing->body,
        "--%s\r\nContent-Type: application/sdp\r\n\r\n%s\r\n", boundary, sdp);
  g_string_append_printf (outgoing->body,
      "--%s\r\nContent-Type: %s\r\nContent-ID: "
      "<%s>\r\nContent-Disposition: by-reference%s\r\n\r\n",
      boundary, attachment->is_msd ? MSD_TYPE : CONTROL_TYPE, attachment->id,
      optional ? ";handling=optional" : "");
  g_string_append_len (outgoing->body,
      g_bytes_get_data (attachment->bytes, NULL),
      (gssize) g_bytes_get_size (attachment->bytes));
  g_string_append_printf (outgoing->body, "\r\n--%s--\r\n", boundary);
}

SipMessage *
sip_message_new (
    const gchar *sdp, const Attachment *attachment, gboolean optional)
{
  SipMessage *outgoing =
      NEW (SipMessage, g_string_new (NULL), .body = g_string_new (NULL));

  if (attachment != NULL) {
    write_parts (outgoing, sdp, attachment, optional);
  } else if (sdp != NULL) {
    sip_message_add_header (outgoing, "Content-Type: application/sdp");
    g_string_append (outgoing->body, sdp);
  }
  return outgoing;
}

SipMessage *
sip_message_copy (const SipMessage *outgoing)
{
  return NEW (SipMessage, g_string_new (outgoing->headers->str),
      g_string_new_len (outgoing->body->str, (gssize) outgoing->body->len),
      g_strdup (outgoing->attachment_id));
}

void
sip_message_free (SipMessage *outgoing)
{
  g_string_free (outgoing->headers, TRUE);
  g_string_free (outgoing->body, TRUE);
  g_free (outgoing->attachment_id);
  g_free (outgoing);
}

void
sip_message_add_capabilities (
    SipMessage *outgoing, const gchar *extensions, gboolean next_generation)
{
  sip_message_add_header (outgoing, "Allow: " ALLOWED_METHODS);
  sip_message_add_header (outgoing, "Supported: %s", extensions);
  sip_message_add_header (outgoing, "Accept: application/sdp%s",
      next_generation ? ", multipart/mixed, " CONTROL_TYPE ", " MSD_TYPE : "");
}

void
sip_message_add_recv_info (SipMessage *outgoing, gboolean next_generation)
{
  sip_message_add_header (
      outgoing, "Recv-Info: %s", next_generation ? MSD_PURPOSE : "");
}
