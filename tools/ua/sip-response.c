/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-response.h"

#include <sofia-sip/sip_status.h>

#define MAX_MESSAGE_BYTES 32768
#define BUSY_RETRY_SECONDS 5
/* RFC 3261, clause 14.2. */
#define MAX_RETRY_SECONDS 10

/* @list has ", " between its words. */
static gboolean
is_listed (const gchar *list, const gchar *word,
    gint (*compare) (const gchar *, const gchar *))
{
  g_auto (GStrv) words = g_strsplit (list, ", ", -1);

  for (gchar **known = words; *known != NULL; known++) {
    if (compare (*known, word) == 0)
      return TRUE;
  }
  return FALSE;
}

/* Returns the extensions that a request requires and we lack, or NULL. */
static gchar *
list_unsupported (const sip_t *sip)
{
  g_autoptr (GString) list = g_string_new (NULL);

  for (const sip_require_t *header = sip->sip_require; header != NULL;
       header = header->k_next) {
    for (const msg_param_t *tag = header->k_items; tag != NULL && *tag != NULL;
         tag++) {
      if (!is_listed (SUPPORTED_EXTENSIONS, *tag, g_ascii_strcasecmp))
        g_string_append_printf (list, "%s%s", list->len > 0 ? ", " : "", *tag);
    }
  }
  return list->len > 0 ? tool_printable (list->str) : NULL;
}

gboolean
sip_check_request (nta_incoming_t *request, GError **error)
{
  g_autoptr (msg_t) message = nta_incoming_getrequest (request);
  const sip_t *sip = sip_object (message);
  g_autofree gchar *unsupported = list_unsupported (sip);

  if (msg_size (message) > MAX_MESSAGE_BYTES)
    return SIP_REFUSE (
        error, 413, "it is longer than %d bytes", MAX_MESSAGE_BYTES);
  if (!is_listed (ALLOWED_METHODS, sip->sip_request->rq_method_name, strcmp))
    return SIP_REFUSE (error,
        sip->sip_request->rq_method == sip_method_unknown ? 501 : 405,
        "we do not have that method");
  if (unsupported != NULL && sip->sip_request->rq_method != sip_method_cancel)
    return SIP_REFUSE (error, 420, "it requires %.200s", unsupported);
  /* A far end that does not know session timers could not act on a 422. */
  if (sip->sip_session_expires != NULL &&
      sip->sip_session_expires->x_delta < MIN_SESSION_SECONDS &&
      sip_has_feature (sip->sip_supported, "timer"))
    return SIP_REFUSE (
        error, 422, "its Session-Expires is below %d s", MIN_SESSION_SECONDS);
  return TRUE;
}

/* sofia-sip is older than RFC 6086. */
static const gchar *
phrase_of (gint status)
{
  return status == 469 ? "Bad Info Package" : sip_status_phrase (status);
}

msg_t *
sip_build_response (
    nta_incoming_t *request, gint status, const SipMessage *outgoing)
{
  msg_t *response = nta_incoming_create_response (request, 0, NULL);

  if (outgoing != NULL)
    sip_stack_fill_message (response, outgoing);
  nta_incoming_complete_response (
      request, response, status, phrase_of (status), TAG_END ());
  return response;
}

SipMessage *
sip_describe_refusal (const GError *refusal, const sip_t *request,
    const Attachment *attachment, gboolean next_generation)
{
  SipMessage *outgoing = sip_message_new (NULL, attachment, FALSE);
  g_autofree gchar *unsupported = list_unsupported (request);
  g_autofree gchar *cause = g_strcanon (g_strdup (refusal->message),
      G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS " ,./-'", '\'');

  sip_message_add_capabilities (
      outgoing, SUPPORTED_EXTENSIONS, next_generation);
  sip_message_add_header (outgoing, "Warning: 399 " TOOL_NAME " \"%s\"", cause);
  switch (refusal->code) {
    case 420:
      sip_message_add_header (outgoing, "Unsupported: %s", unsupported);
      break;
    case 422:
      sip_message_add_header (outgoing, "Min-SE: %d", MIN_SESSION_SECONDS);
      break;
    case 469:
      sip_message_add_recv_info (outgoing, next_generation);
      break;
    case 500:
      sip_message_add_header (outgoing, "Retry-After: %d",
          g_random_int_range (0, MAX_RETRY_SECONDS + 1));
      break;
    case 503:
      sip_message_add_header (outgoing, "Retry-After: %d", BUSY_RETRY_SECONDS);
      break;
    default:
      break;
  }
  return outgoing;
}

gchar *
sip_explain_refusal (const GError *refusal)
{
  g_autofree gchar *cause = tool_printable (refusal->message);

  return g_strdup_printf (
      "%d %s, since %s", refusal->code, phrase_of (refusal->code), cause);
}

void
sip_refuse_unread (
    nta_incoming_t *request, const sip_t *sip, const gchar *cause)
{
  g_autoptr (GError) refusal = g_error_new_literal (SIP_REFUSAL, 503, cause);
  g_autoptr (SipMessage) outgoing =
      sip_describe_refusal (refusal, sip, NULL, TRUE);

  nta_incoming_mreply (
      request, sip_build_response (request, refusal->code, outgoing));
  nta_incoming_destroy (request);
}

void
sip_answer_by_default (
    nta_incoming_t *request, const sip_t *sip, gboolean is_in_call)
{
  g_autoptr (GError) refusal = NULL;

  if (sip_check_request (request, &refusal) &&
      (sip->sip_request->rq_method != sip_method_options ||
          (sip->sip_to->a_tag != NULL && !is_in_call)))
    g_set_error (&refusal, SIP_REFUSAL, 481, "it belongs to no call");

  g_autoptr (SipMessage) outgoing = refusal != NULL
      ? sip_describe_refusal (refusal, sip, NULL, TRUE)
      : sip_message_new (NULL, NULL, FALSE);

  if (refusal == NULL)
    sip_message_add_capabilities (outgoing, SUPPORTED_EXTENSIONS, TRUE);
  nta_incoming_mreply (request,
      sip_build_response (
          request, refusal != NULL ? refusal->code : 200, outgoing));
  nta_incoming_destroy (request);
}
