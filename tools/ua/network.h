/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Resolves host names, and binds sockets. */
#ifndef UA_NETWORK_H
#define UA_NETWORK_H

#include <gio/gio.h>

#include "core/endpoint.h"

#define USUAL_SIP_PORT 5060

/* Parses HOST[:PORT]. A name is looked up at once. */
gboolean network_resolve (const gchar *text, guint16 default_port,
    Endpoint *endpoint, GError **error);

GSocketAddress *network_address_of (const Endpoint *endpoint);
Endpoint network_endpoint_of (GSocketAddress *address);

GSocket *network_bind (
    const Endpoint *endpoint, GSocketType type, GError **error);

/* Reads the sender of a writable buffer from udpsrc, and takes it off the
 * buffer. rtpsession would otherwise ignore a stream that has moved to another
 * address.
 */
gboolean network_take_sender (GstBuffer *buffer, Endpoint *sender);

/* Finds the address from which this machine would send to @peer, with port 0.
 * Nothing is sent. */
gboolean network_find_own (const Endpoint *peer, Endpoint *own, GError **error);

#endif
