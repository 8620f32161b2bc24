/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-stack.h"

#include <sofia-sip/su_glib.h>
#include <sofia-sip/su_log.h>
#include <sofia-sip/tport_tag.h>

#include "ua/network.h"

#define SOCKET_BUFFER_BYTES (1 << 20)
#define IDLE_CONNECTION_MS (30 * 60 * 1000)
/* sofia-sip drops a longer datagram with no answer, so it gets room for any. */
#define MAX_READ_BYTES 70000
/* A longer request goes by TCP (RFC 3261, clause 18.1.1). */
#define MAX_UDP_BYTES 1300
#define MAX_BIND_TRIES 20

gboolean
sip_stack_fill_message (msg_t *message, const SipMessage *outgoing)
{
  sip_payload_t body[1];

  sip_payload_init (body);
  body->pl_data = outgoing->body->str;
  body->pl_len = (usize_t) outgoing->body->len;
  return sip_add_tl (message, sip_object (message),
             TAG_IF (outgoing->headers->len > 0,
                 SIPTAG_HEADER_STR (outgoing->headers->str)),
             TAG_IF (body->pl_len > 0, SIPTAG_PAYLOAD (body)), TAG_END ()) >= 0;
}

typedef struct {
  CallRequestFunc func;
  gpointer user_data;
} CallHandler;

static gchar *
key_of (const gchar *call_id, const gchar *local_tag)
{
  g_autofree gchar *tag =
      g_ascii_strdown (local_tag != NULL ? local_tag : "", -1);

  return g_strconcat (tag, " ", call_id, NULL);
}

gchar *
sip_stack_add_call (SipStack *stack, const gchar *call_id,
    const gchar *local_tag, CallRequestFunc func, gpointer user_data)
{
  gchar *key = key_of (call_id, local_tag);

  g_hash_table_replace (stack->calls, key, NEW (CallHandler, func, user_data));
  return key;
}

void
sip_stack_remove_call (SipStack *stack, gchar *key)
{
  g_hash_table_remove (stack->calls, key);
  g_free (key);
}

/* An ACK that matters goes to its INVITE's own callback instead. */
static int
dispatch_request (
    void *user_data, nta_leg_t *leg, nta_incoming_t *request, const sip_t *sip)
{
  SipStack *stack = user_data;
  g_autofree gchar *key = key_of (sip->sip_call_id->i_id, sip->sip_to->a_tag);
  const CallHandler *handler = g_hash_table_lookup (stack->calls, key);

  if (sip->sip_request->rq_method == sip_method_ack)
    nta_incoming_destroy (request);
  else if (handler == NULL || !handler->func (request, sip, handler->user_data))
    stack->on_request (request, sip, stack->user_data);
  return 0;
}

/* sofia-sip deals with these messages itself, and only counts them. */
static gboolean
report_bad_messages (gpointer user_data)
{
  SipStack *stack = user_data;
  usize_t n_requests = 0, n_responses = 0, n_merged = 0;

  nta_agent_get_stats (stack->nta, NTATAG_S_BAD_REQUEST_REF (n_requests),
      NTATAG_S_BAD_RESPONSE_REF (n_responses),
      NTATAG_S_MERGED_REQUEST_REF (n_merged), TAG_END ());
  if (n_requests + n_responses > stack->n_reported_bad)
    tool_warn ("SIP messages that were malformed or over %d bytes, and were "
               "not read: %" G_GSIZE_FORMAT,
        MAX_READ_BYTES, n_requests + n_responses - stack->n_reported_bad);
  if (n_merged > stack->n_reported_merged)
    tool_warn ("SIP requests that got 482 and were not read, since an earlier "
               "one had their Call-ID, From and CSeq: %" G_GSIZE_FORMAT,
        n_merged - stack->n_reported_merged);
  stack->n_reported_bad = n_requests + n_responses;
  stack->n_reported_merged = n_merged;
  return G_SOURCE_CONTINUE;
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

  stack->nta = nta_agent_create (stack->root, URL_STRING_MAKE (udp), NULL, NULL,
      NTATAG_UA (1), NTATAG_MERGE_482 (1), NTATAG_MAXSIZE (MAX_READ_BYTES),
      NTATAG_UDP_MTU (MAX_UDP_BYTES), NTATAG_SERVER_RPORT (1),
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
    RequestFunc on_request, gpointer user_data, GError **error)
{
  SipStack *stack = g_new (SipStack, 1);

  su_init ();
  su_log_redirect (NULL, ignore_log, NULL);
  *stack = (SipStack){ su_glib_root_create (NULL), .listen = *listen,
    .advertised = advertised != NULL ? *advertised : *listen,
    .on_request = on_request, .user_data = user_data,
    .calls = g_hash_table_new_full (g_str_hash, g_str_equal, NULL, g_free) };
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
      stack->nta, dispatch_request, stack, NTATAG_NO_DIALOG (1), TAG_END ());
  stack->report_timer = g_timeout_add_seconds (1, report_bad_messages, stack);
  return stack;
}

void
sip_stack_free (SipStack *stack)
{
  if (stack->nta != NULL)
    report_bad_messages (stack);
  g_clear_handle_id (&stack->report_timer, g_source_remove);
  g_clear_pointer (&stack->default_leg, nta_leg_destroy);
  g_clear_pointer (&stack->nta, nta_agent_destroy);
  su_root_destroy (stack->root);
  su_deinit ();
  g_hash_table_unref (stack->calls);
  g_free (stack->record);
  g_free (stack->user);
  g_free (stack->auth_user);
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
sip_stack_contact_for (const SipStack *stack, const SipHop *hop)
{
  const Endpoint own = sip_stack_address_for (stack, &hop->endpoint);
  g_autofree gchar *text = endpoint_text (&own);

  return g_strdup_printf ("<sip:%s@%s%s>",
      stack->user != NULL ? stack->user : DEFAULT_SIP_USER, text,
      hop->transport == TRANSPORT_TCP ? ";transport=tcp" : "");
}
