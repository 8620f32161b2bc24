/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For struct addrinfo. */
#define _POSIX_C_SOURCE 200809L

#include "ua/sip-route.h"

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/nta_tport.h>

#include "ua/network.h"

static gboolean
parse_address (const gchar *host, const gchar *port, Endpoint *endpoint)
{
  g_autofree gchar *bare =
      g_strdelimit (g_strdup (host != NULL ? host : ""), "[]", ' ');

  endpoint->port = port != NULL ? (guint16) g_ascii_strtoull (port, NULL, 10)
                                : USUAL_SIP_PORT;
  return endpoint_parse_host (endpoint, g_strstrip (bare));
}

gboolean
sip_route_endpoint_of (const url_t *url, Endpoint *endpoint)
{
  return parse_address (url->url_host, url->url_port, endpoint);
}

SipNeighbour
sip_route_sender_of (msg_t *request)
{
  const su_addrinfo_t *info = msg_addrinfo (request);
  const sip_via_t *via = sip_object (request)->sip_via;
  const gboolean by_tcp = info->ai_socktype == SOCK_STREAM;
  g_autoptr (GSocketAddress) address =
      g_socket_address_new_from_native (info->ai_addr, info->ai_addrlen);
  Endpoint source = address != NULL ? network_endpoint_of (address)
                                    : (Endpoint){ 0 },
           sent_by;
  const gboolean is_behind_nat =
      parse_address (via->v_host, via->v_port, &sent_by) &&
      !endpoint_same_host (&sent_by, &source);
  const Endpoint connection = by_tcp ? source : (Endpoint){ 0 };

  /* With rport, a sender asks to be reached at its source port (RFC 3581). */
  if (!is_behind_nat && (by_tcp || via->v_rport == NULL))
    source.port = sent_by.port;
  return (SipNeighbour){ { source, by_tcp ? TRANSPORT_TCP : TRANSPORT_BY_SIZE },
    via->v_next != NULL, connection };
}

gboolean
sip_route_asks_for_tcp (const url_t *url)
{
  return text_matches (url->url_params, "(^|;)transport=tcp(;|$)");
}

/* Returns a reference, or NULL. */
static tport_t *
find_connection (const SipStack *stack, const Endpoint *far_end)
{
  g_autofree gchar *host = endpoint_text (far_end);
  gchar *colon = strrchr (host, ':');

  *colon = '\0';

  tport_t *found = far_end->port == 0
      ? NULL
      : tport_by_name (nta_agent_tports (stack->nta),
            &(tp_name_t){ .tpn_proto = "tcp",
                .tpn_canon = host,
                .tpn_host = host,
                .tpn_port = colon + 1 });

  return found != NULL && tport_is_secondary (found) ? tport_ref (found) : NULL;
}

void
sip_route_to_neighbour (SipLeg *leg, const SipNeighbour *neighbour)
{
  sip_leg_set_hop (leg, &neighbour->hop,
      find_connection (leg->stack, &neighbour->connection));
}

void
sip_route_choose (SipLeg *leg, const SipNeighbour *neighbour)
{
  const sip_route_t *route = NULL;
  const sip_contact_t *target = NULL;
  Endpoint next = { 0 };

  nta_leg_get_route (leg->nta, &route, &target);

  const url_t *url = route != NULL ? route->r_url
      : target != NULL             ? target->m_url
                                   : NULL;
  const gboolean is_numeric = url != NULL && sip_route_endpoint_of (url, &next);
  /* A proxy's name may be known only inside its core. A Contact on another host
   * than the far end's messages come from is a sign of a NAT. */
  const gboolean is_usable = route != NULL ? is_numeric
      : neighbour->is_proxy
      ? url != NULL
      : is_numeric && endpoint_same_host (&next, &neighbour->hop.endpoint);
  /* A device may take no connections, so its own is used while it is open. */
  const gboolean is_neighbour =
      endpoint_equal (&next, &neighbour->hop.endpoint) ||
      (route == NULL && !neighbour->is_proxy);

  if (!is_usable)
    sip_route_to_neighbour (leg, neighbour);
  else
    sip_leg_set_hop (leg, NULL,
        is_neighbour ? find_connection (leg->stack, &neighbour->connection)
                     : NULL);
}
