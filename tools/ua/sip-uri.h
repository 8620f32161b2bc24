/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A SIP URI or service URN that the operator gives. */
#ifndef UA_SIP_URI_H
#define UA_SIP_URI_H

#include "core/endpoint.h"

typedef struct {
  /* Always has a scheme. */
  gchar *uri;
  /* NULL for what has none. */
  gchar *user, *host_port;
  gboolean by_tcp;
  /* Set by address_resolve(). */
  Endpoint endpoint;
} Address;

/* HOST[:PORT] alone counts as sip:HOST[:PORT]. */
Address *address_new (const gchar *text, GError **error);
void address_free (Address *address);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Address, address_free)

gboolean address_resolve (Address *address, GError **error);

/* The URL by which sofia-sip sends straight to @endpoint. */
gchar *address_of_hop (const Endpoint *endpoint, gboolean by_tcp);

#endif
