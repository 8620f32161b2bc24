/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A SIP URI or service URN that is to be called or registered. */
#ifndef UA_SIP_URI_H
#define UA_SIP_URI_H

#include "core/endpoint.h"

typedef enum {
  /* UDP, but TCP for a request that is too long (RFC 3261, clause 18.1.1). */
  TRANSPORT_BY_SIZE,
  TRANSPORT_UDP,
  TRANSPORT_TCP
} SipTransport;

/* Where a request is sent next. */
typedef struct {
  Endpoint endpoint;
  SipTransport transport;
} SipHop;

typedef struct {
  /* The URI always has a scheme. */
  gchar *uri;
  /* These are NULL for a URI that has none. */
  gchar *user, *host_port;
  /* sip_uri_resolve() sets its endpoint. */
  SipHop hop;
} SipUri;

/* HOST[:PORT] alone counts as sip:HOST[:PORT]. */
SipUri *sip_uri_new (const gchar *text, GError **error);
void sip_uri_free (SipUri *address);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipUri, sip_uri_free)

gboolean sip_uri_resolve (SipUri *address, GError **error);

/* Fails unless the URI has a numeric host and a port. Nothing is looked up. */
gboolean sip_uri_get_numeric_address (
    const SipUri *address, Endpoint *endpoint);

/* Returns the URL by which sofia-sip sends straight to @hop. */
gchar *sip_uri_of_hop (const SipHop *hop);

#endif
