/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-stack.h"

#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_status.h>
#include <sofia-sip/su_glib.h>
#include <sofia-sip/su_log.h>
#include <sofia-sip/tport_tag.h>

#include "ua/network.h"

#define SOCKET_BUFFER_BYTES (1 << 20)
#define IDLE_CONNECTION_MS (30 * 60 * 1000)
/* sofia-sip drops a longer datagram with no answer, so it gets room for any. */
#define MAX_READ_BYTES 70000
#define RETRY_SECONDS 5
#define MAX_BIND_TRIES 20

msg_t *
sip_stack_reply (
    nta_incoming_t *request, gint status, const SipMessage *outgoing)
{
  const gchar *headers = outgoing != NULL ? outgoing->headers->str : "";
  sip_payload_t body[1];

  sip_payload_init (body);
  if (outgoing != NULL) {
    body->pl_data = outgoing->body->str;
    body->pl_len = (usize_t) outgoing->body->len;
  }
  nta_incoming_treply (request, status, sip_status_phrase (status),
      TAG_IF (*headers != '\0', SIPTAG_HEADER_STR (headers)),
      TAG_IF (body->pl_len > 0, SIPTAG_PAYLOAD (body)),
      TAG_IF (
          status == 503, SIPTAG_RETRY_AFTER_STR (G_STRINGIFY (RETRY_SECONDS))),
      TAG_END ());
  return nta_incoming_getresponse (request);
}

gboolean
sip_stack_is_too_large (nta_incoming_t *request)
{
  g_autoptr (msg_t) message = nta_incoming_getrequest (request);

  return msg_size (message) > MAX_MESSAGE_BYTES;
}

void
sip_stack_reply_by_default (nta_incoming_t *request, const sip_t *sip)
{
  const sip_method_t method = sip->sip_request->rq_method;
  const gboolean needs_dialog = method == sip_method_invite ||
      method == sip_method_bye || method == sip_method_info ||
      method == sip_method_cancel;
  g_autoptr (SipMessage) outgoing = sip_message_new (NULL, NULL, FALSE);

  sip_message_add_capabilities (outgoing, TRUE);
  if (method != sip_method_ack)
    msg_destroy (sip_stack_reply (request,
        sip_stack_is_too_large (request)   ? 413
            : method == sip_method_options ? 200
            : needs_dialog                 ? 481
            : method == sip_method_unknown ? 501
                                           : 405,
        outgoing));
  nta_incoming_destroy (request);
}

static int
on_request (
    void *user_data, nta_leg_t *leg, nta_incoming_t *request, const sip_t *sip)
{
  SipStack *stack = user_data;

  if (sip->sip_request->rq_method != sip_method_invite ||
      sip->sip_to->a_tag != NULL || sip_stack_is_too_large (request)) {
    sip_stack_reply_by_default (request, sip);
    return 0;
  }

  gint status = nta_check_required (request, sip, NULL, TAG_END ());

  if (status == 0 &&
      (status = stack->on_invite (request, sip, stack->user_data)) != 0)
    msg_destroy (sip_stack_reply (request, status, NULL));
  if (status != 0)
    nta_incoming_destroy (request);
  return 0;
}

/* Its log would put a caller's text on the terminal. */
static void
ignore_log (void *unused, const char *format, va_list arguments)
{
}

static gchar *
describe_binding (const SipStack *stack, guint port, const gchar *transport)
{
  g_autofree gchar *host = endpoint_text (&stack->listen),
                   *shown = endpoint_text (&stack->advertised);
  g_autofree gchar *number =
      port != 0 ? g_strdup_printf ("%u", port) : g_strdup ("*");

  *strrchr (host, ':') = *strrchr (shown, ':') = '\0';
  return g_strconcat ("sip:", shown, ":", number, ";transport=", transport,
      ";maddr=", host, NULL);
}

/* One transport at a time, since sofia-sip reads past the end of a list of
 * them. */
static void
bind_transports (SipStack *stack)
{
  g_autofree gchar *udp = describe_binding (stack, stack->listen.port, "udp");

  /* An INVITE with an MSD is over the size at which it would change to TCP. */
  stack->nta = nta_agent_create (stack->root, URL_STRING_MAKE (udp), NULL, NULL,
      NTATAG_UA (1), NTATAG_MERGE_482 (1), NTATAG_MAXSIZE (MAX_READ_BYTES),
      NTATAG_UDP_MTU (MAX_MESSAGE_BYTES), NTATAG_SERVER_RPORT (2),
      NTATAG_CLIENT_RPORT (1), NTATAG_USE_NAPTR (0),
      TPTAG_UDP_RMEM (SOCKET_BUFFER_BYTES), TAG_END ());
  if (stack->nta == NULL)
    return;

  const gchar *port_text = nta_agent_via (stack->nta)->v_port;
  const guint16 port =
      (guint16) (port_text != NULL ? g_ascii_strtoull (port_text, NULL, 10)
                                   : USUAL_SIP_PORT);
  g_autofree gchar *tcp = describe_binding (stack, port, "tcp");

  if (nta_agent_add_tport (stack->nta, URL_STRING_MAKE (tcp),
          TPTAG_IDLE (IDLE_CONNECTION_MS), TAG_END ()) < 0)
    g_clear_pointer (&stack->nta, nta_agent_destroy);
  else
    stack->listen.port = port;
}

/* sofia-sip does not say why it has failed, so this tries the same. */
static void
explain_failure (const Endpoint *listen, GError **error)
{
  g_autofree gchar *name = endpoint_text (listen);
  g_autoptr (GSocket) udp =
      network_bind (listen, G_SOCKET_TYPE_DATAGRAM, error);
  g_autoptr (GSocket) tcp =
      udp != NULL ? network_bind (listen, G_SOCKET_TYPE_STREAM, error) : NULL;

  if (tcp != NULL)
    gst_ecall_refuse (error, "sofia-sip cannot listen on %s", name);
}

SipStack *
sip_stack_new (const Endpoint *listen, const Endpoint *advertised,
    InviteFunc on_invite, gpointer user_data, GError **error)
{
  SipStack *stack = g_new (SipStack, 1);

  su_init ();
  su_log_redirect (NULL, ignore_log, NULL);
  *stack = (SipStack){ su_glib_root_create (NULL), .listen = *listen,
    .advertised = advertised != NULL ? *advertised : *listen,
    .on_invite = on_invite, .user_data = user_data };
  g_source_attach (su_glib_root_gsource (stack->root), NULL);
  /* A port that is free for UDP may be taken for TCP. */
  for (gint i = 0;
       stack->nta == NULL && i < (listen->port == 0 ? MAX_BIND_TRIES : 1); i++)
    bind_transports (stack);
  if (stack->nta == NULL) {
    explain_failure (listen, error);
    sip_stack_free (stack);
    return NULL;
  }
  stack->default_leg = nta_leg_tcreate (
      stack->nta, on_request, stack, NTATAG_NO_DIALOG (1), TAG_END ());
  return stack;
}

void
sip_stack_free (SipStack *stack)
{
  g_clear_pointer (&stack->default_leg, nta_leg_destroy);
  g_clear_pointer (&stack->nta, nta_agent_destroy);
  su_root_destroy (stack->root);
  su_deinit ();
  g_free (stack->user);
  g_free (stack->password);
  g_free (stack);
}

Endpoint
sip_stack_address_for (const SipStack *stack, const Endpoint *peer)
{
  Endpoint own = stack->advertised;

  if (endpoint_is_any (&own))
    network_find_own (peer, &own, NULL);
  own.port = own.port != 0 ? own.port : stack->listen.port;
  return own;
}

gchar *
sip_stack_contact_for (
    const SipStack *stack, const Endpoint *peer, gboolean by_tcp)
{
  const Endpoint own = sip_stack_address_for (stack, peer);
  g_autofree gchar *text = endpoint_text (&own);

  return g_strdup_printf ("<sip:%s@%s%s>",
      stack->user != NULL ? stack->user : "ecall", text,
      by_tcp ? ";transport=tcp" : "");
}
