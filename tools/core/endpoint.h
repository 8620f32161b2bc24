/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An IP address and a port. */
#ifndef CORE_ENDPOINT_H
#define CORE_ENDPOINT_H

#include "core/util.h"

/* The struct has no padding, so it can be hashed and compared as bytes. */
typedef struct {
  /* An IPv4 address is kept in its IPv4-mapped IPv6 form. */
  guint8 host[16];
  guint16 port;
} Endpoint;

typedef struct {
  Endpoint from, to;
} EndpointPair;

/* @n_bytes is 4 or 16. */
void endpoint_set_host (
    Endpoint *endpoint, const guint8 *address, gsize n_bytes);
gboolean endpoint_parse_host (Endpoint *endpoint, const gchar *text);
gboolean endpoint_is_ipv6 (const Endpoint *endpoint);
/* Whether the host is 0.0.0.0 or ::. */
gboolean endpoint_is_any (const Endpoint *endpoint);
gchar *endpoint_host_text (const Endpoint *endpoint);
gchar *endpoint_text (const Endpoint *endpoint);
gchar *endpoint_pair_text (const EndpointPair *endpoints);

guint hash_bytes (gconstpointer bytes, gsize n_bytes);
guint endpoint_hash (gconstpointer endpoint);
gboolean endpoint_equal (gconstpointer a, gconstpointer b);
gboolean endpoint_same_host (const Endpoint *a, const Endpoint *b);
guint endpoint_pair_hash (gconstpointer endpoints);
gboolean endpoint_pair_equal (gconstpointer a, gconstpointer b);

#endif
