/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses where a dialog's requests go (RFC 3261, clause 12.2.1.1). That is the
 * first of its route set, or else the far end's Contact. Where that address is
 * of no use to us, it is the neighbour: the one from which the dialog's
 * messages come. */
#ifndef UA_SIP_ROUTE_H
#define UA_SIP_ROUTE_H

#include "ua/sip-leg.h"

typedef struct {
  SipHop hop;
  /* It is a proxy, and not the far end itself. */
  gboolean is_proxy;
  /* The far end of a TCP connection that it has opened to us. The port is 0 if
   * there is none. */
  Endpoint connection;
} SipNeighbour;

/* Returns the sender of a request, at the port on which it takes requests. */
SipNeighbour sip_route_sender_of (msg_t *request);

/* Fails unless @url has a numeric host. */
gboolean sip_route_endpoint_of (const url_t *url, Endpoint *endpoint);
gboolean sip_route_asks_for_tcp (const url_t *url);

/* Has @leg send to the neighbour, over its connection while that is open. */
void sip_route_to_neighbour (SipLeg *leg, const SipNeighbour *neighbour);

/* Call this whenever the route set or the target of @leg has changed. */
void sip_route_choose (SipLeg *leg, const SipNeighbour *neighbour);

#endif
