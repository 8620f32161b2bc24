/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-uri.h"

#include <sofia-sip/url.h>

#include "ua/network.h"

static gboolean
read_url (SipUri *address, GError **error)
{
  g_autofree gchar *storage = g_strdup (address->uri);
  gchar transport[16] = "";
  url_t url;

  if (!g_regex_match_simple (
          "^[\\w.~%!$&'()*+,;=:@/\\[\\]-]+$", address->uri, G_REGEX_RAW, 0) ||
      url_d (&url, storage) < 0)
    return tool_usage_error (error, "it is no URI such as sip:USER@HOST:PORT");
  if (g_ascii_strcasecmp (url.url_scheme, "urn") == 0 ||
      url.url_type == url_tel)
    return TRUE;
  if (url.url_type == url_sips)
    return tool_usage_error (error, "sips: needs TLS, which we do not have");
  if (url.url_type != url_sip || url.url_host == NULL)
    return tool_usage_error (error, "it is no URI such as sip:USER@HOST:PORT");
  if (url.url_password != NULL)
    return tool_usage_error (error, "give the password with --password-file");
  if (url.url_params != NULL)
    url_param (url.url_params, "transport", transport, sizeof transport - 1);
  address->user = g_strdup (url.url_user);
  address->host_port = g_strjoin (":", url.url_host, url.url_port, NULL);
  address->hop.transport = text_matches (transport, "^tcp$") ? TRANSPORT_TCP
      : text_matches (transport, "^udp$")                    ? TRANSPORT_UDP
                                          : TRANSPORT_BY_SIZE;
  return address->hop.transport != TRANSPORT_BY_SIZE || *transport == '\0' ||
      tool_usage_error (error, "the transport is udp or tcp");
}

SipUri *
sip_uri_new (const gchar *text, GError **error)
{
  g_autoptr (SipUri) address = g_new0 (SipUri, 1);

  address->uri = g_strconcat (
      text_matches (text, "^(sips?|urn|tel):") ? "" : "sip:", text, NULL);
  return read_url (address, error) ? g_steal_pointer (&address) : NULL;
}

void
sip_uri_free (SipUri *address)
{
  g_free (address->uri);
  g_free (address->user);
  g_free (address->host_port);
  g_free (address);
}

gboolean
sip_uri_resolve (SipUri *address, GError **error)
{
  return network_resolve (
      address->host_port, USUAL_SIP_PORT, &address->hop.endpoint, error);
}

gboolean
sip_uri_get_numeric_address (const SipUri *address, Endpoint *endpoint)
{
  g_autoptr (GSocketConnectable) parsed = address->host_port != NULL
      ? g_network_address_parse (address->host_port, 0, NULL)
      : NULL;

  if (parsed == NULL)
    return FALSE;
  endpoint->port = g_network_address_get_port (G_NETWORK_ADDRESS (parsed));
  return endpoint->port != 0 &&
      endpoint_parse_host (endpoint,
          g_network_address_get_hostname (G_NETWORK_ADDRESS (parsed)));
}

gchar *
sip_uri_of_hop (const SipHop *hop)
{
  g_autofree gchar *text = endpoint_text (&hop->endpoint);

  return g_strconcat ("sip:", text,
      hop->transport == TRANSPORT_TCP ? ";transport=tcp" : ";transport=udp",
      NULL);
}
