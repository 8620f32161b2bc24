/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/network.h"

#include <gst/net/gstnetaddressmeta.h>

static Endpoint
endpoint_at (GInetAddress *host, guint16 port)
{
  Endpoint endpoint = { .port = port };

  endpoint_set_host (&endpoint, g_inet_address_to_bytes (host),
      g_inet_address_get_native_size (host));
  return endpoint;
}

gboolean
network_resolve (
    const gchar *text, guint16 default_port, Endpoint *endpoint, GError **error)
{
  g_autoptr (GSocketConnectable) parsed =
      g_network_address_parse (text, default_port, error);

  if (parsed == NULL)
    return FALSE;

  const gchar *name =
      g_network_address_get_hostname (G_NETWORK_ADDRESS (parsed));

  endpoint->port = g_network_address_get_port (G_NETWORK_ADDRESS (parsed));
  if (endpoint_parse_host (
          endpoint, g_str_equal (name, "localhost") ? "127.0.0.1" : name))
    return TRUE;

  g_autoptr (GResolver) resolver = g_resolver_get_default ();
  GList *hosts = g_resolver_lookup_by_name (resolver, name, NULL, error);

  if (hosts == NULL)
    return FALSE;
  *endpoint = endpoint_at (hosts->data, endpoint->port);
  g_resolver_free_addresses (hosts);
  return TRUE;
}

GSocketAddress *
network_address_of (const Endpoint *endpoint)
{
  const gboolean is_ipv6 = endpoint_is_ipv6 (endpoint);
  g_autoptr (GInetAddress) host =
      g_inet_address_new_from_bytes (endpoint->host + (is_ipv6 ? 0 : 12),
          is_ipv6 ? G_SOCKET_FAMILY_IPV6 : G_SOCKET_FAMILY_IPV4);

  return g_inet_socket_address_new (host, endpoint->port);
}

Endpoint
network_endpoint_of (GSocketAddress *address)
{
  GInetSocketAddress *inet = G_INET_SOCKET_ADDRESS (address);

  return endpoint_at (g_inet_socket_address_get_address (inet),
      g_inet_socket_address_get_port (inet));
}

GSocket *
network_bind (const Endpoint *endpoint, GSocketType type, GError **error)
{
  g_autoptr (GSocketAddress) address = network_address_of (endpoint);
  g_autoptr (GSocket) socket =
      g_socket_new (g_socket_address_get_family (address), type,
          G_SOCKET_PROTOCOL_DEFAULT, error);

  return socket != NULL && g_socket_bind (socket, address, FALSE, error)
      ? g_steal_pointer (&socket)
      : NULL;
}

gboolean
network_take_sender (GstBuffer *buffer, Endpoint *sender)
{
  GstNetAddressMeta *meta = gst_buffer_get_net_address_meta (buffer);

  if (meta == NULL)
    return FALSE;
  *sender = network_endpoint_of (meta->addr);
  return gst_buffer_remove_meta (buffer, &meta->meta);
}

gboolean
network_find_own (const Endpoint *peer, Endpoint *own, GError **error)
{
  g_autoptr (GSocketAddress) remote = network_address_of (peer);
  g_autoptr (GSocket) socket =
      g_socket_new (g_socket_address_get_family (remote),
          G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, error);
  g_autoptr (GSocketAddress) local =
      socket != NULL && g_socket_connect (socket, remote, NULL, error)
      ? g_socket_get_local_address (socket, error)
      : NULL;

  if (local == NULL)
    return FALSE;
  *own = network_endpoint_of (local);
  own->port = 0;
  return TRUE;
}
