/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A SIP URI or service URN that the operator gives. */
#ifndef UA_SIP_URI_H
#define UA_SIP_URI_H

#include "core/endpoint.h"

typedef struct {
  /* The URI always has a scheme. */
  gchar *uri;
  /* These are NULL for a URI that has none. */
  gchar *user, *host_port;
  gboolean by_tcp;
  /* sip_uri_resolve() sets this. */
  Endpoint endpoint;
} SipUri;

/* HOST[:PORT] alone counts as sip:HOST[:PORT]. */
SipUri *sip_uri_new (const gchar *text, GError **error);
void sip_uri_free (SipUri *address);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipUri, sip_uri_free)

gboolean sip_uri_resolve (SipUri *address, GError **error);

/* Returns the URL by which sofia-sip sends straight to @endpoint. */
gchar *sip_uri_of_hop (const Endpoint *endpoint, gboolean by_tcp);

#endif
