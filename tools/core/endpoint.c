/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "core/endpoint.h"

#include <arpa/inet.h>

static const guint8 ipv4_prefix[12] = { [10] = 0xFF, 0xFF };

void
endpoint_set_host (Endpoint *endpoint, const guint8 *address, gsize n_bytes)
{
  memcpy (endpoint->host, ipv4_prefix, sizeof ipv4_prefix);
  memcpy (endpoint->host + sizeof endpoint->host - n_bytes, address, n_bytes);
}

gboolean
endpoint_parse_host (Endpoint *endpoint, const gchar *text)
{
  const gboolean is_ipv6 = strchr (text, ':') != NULL;
  guint8 address[16];

  if (inet_pton (is_ipv6 ? AF_INET6 : AF_INET, text, address) != 1)
    return FALSE;
  endpoint_set_host (endpoint, address, is_ipv6 ? 16 : 4);
  return TRUE;
}

gboolean
endpoint_is_ipv6 (const Endpoint *endpoint)
{
  return memcmp (endpoint->host, ipv4_prefix, sizeof ipv4_prefix) != 0;
}

gboolean
endpoint_is_any (const Endpoint *endpoint)
{
  static const Endpoint ipv6, ipv4 = { .host = { [10] = 0xFF, 0xFF } };

  return endpoint_same_host (endpoint, &ipv4) ||
      endpoint_same_host (endpoint, &ipv6);
}

gchar *
endpoint_host_text (const Endpoint *endpoint)
{
  const gboolean is_ipv6 = endpoint_is_ipv6 (endpoint);
  gchar text[INET6_ADDRSTRLEN];

  return g_strdup (inet_ntop (is_ipv6 ? AF_INET6 : AF_INET,
      endpoint->host + (is_ipv6 ? 0 : sizeof ipv4_prefix), text, sizeof text));
}

gchar *
endpoint_text (const Endpoint *endpoint)
{
  g_autofree gchar *host = endpoint_host_text (endpoint);

  return g_strdup_printf (
      strchr (host, ':') != NULL ? "[%s]:%u" : "%s:%u", host, endpoint->port);
}

gchar *
endpoint_pair_text (const EndpointPair *endpoints)
{
  g_autofree gchar *from = endpoint_text (&endpoints->from);
  g_autofree gchar *to = endpoint_text (&endpoints->to);

  return g_strconcat (from, " to ", to, NULL);
}

/* This is the FNV-1a hash. */
guint
hash_bytes (gconstpointer bytes, gsize n_bytes)
{
  guint32 hash = 2166136261u;

  for (gsize i = 0; i < n_bytes; i++)
    hash = (hash ^ ((const guint8 *) bytes)[i]) * 16777619u;
  return hash;
}

guint
endpoint_hash (gconstpointer endpoint)
{
  return hash_bytes (endpoint, sizeof (Endpoint));
}

gboolean
endpoint_equal (gconstpointer a, gconstpointer b)
{
  return memcmp (a, b, sizeof (Endpoint)) == 0;
}

gboolean
endpoint_same_host (const Endpoint *a, const Endpoint *b)
{
  return memcmp (a->host, b->host, sizeof a->host) == 0;
}

guint
endpoint_pair_hash (gconstpointer endpoints)
{
  return hash_bytes (endpoints, sizeof (EndpointPair));
}

gboolean
endpoint_pair_equal (gconstpointer a, gconstpointer b)
{
  return memcmp (a, b, sizeof (EndpointPair)) == 0;
}
