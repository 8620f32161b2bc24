/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-sockets.h"

#include <glib-unix.h>

#define MAX_BIND_TRIES 64

/* What comes before the call has connected is early media, such as a ringing
 * tone. If it waited in the socket, it would be heard after its time. */
static gboolean
discard_early_media (gint fd, GIOCondition condition, gpointer socket)
{
  gchar byte;

  g_socket_receive_with_blocking (socket, &byte, 1, FALSE, NULL, NULL);
  return G_SOURCE_CONTINUE;
}

/* For the port 0 the system chooses one of the two, and we take its partner. */
static gboolean
bind_pair (RtpSockets *sockets, Endpoint address, GError **error)
{
  g_autoptr (GSocket) first =
      network_bind (&address, G_SOCKET_TYPE_DATAGRAM, error);
  g_autoptr (GSocketAddress) bound =
      first != NULL ? g_socket_get_local_address (first, error) : NULL;

  if (bound == NULL)
    return FALSE;
  address.port = network_endpoint_of (bound).port ^ 1;

  GSocket *second = network_bind (&address, G_SOCKET_TYPE_DATAGRAM, error);
  const gboolean first_is_even = address.port % 2 == 1;

  if (second == NULL)
    return FALSE;
  sockets->rtp = first_is_even ? g_object_ref (first) : second;
  sockets->rtcp = first_is_even ? second : g_object_ref (first);
  sockets->port = (guint16) (address.port & ~1);
  return TRUE;
}

gboolean
rtp_sockets_open (RtpSockets *sockets, const Endpoint *host, guint low,
    guint high, GError **error)
{
  /* The ports are used in turn, so that a call does not get the last one's late
   * packets. */
  static guint turn;
  const guint first = GST_ROUND_UP_2 (low),
              n_ports = low == 0 ? MAX_BIND_TRIES : (high + 2 - first) / 2;
  g_autoptr (GError) fault = NULL;
  Endpoint address = *host;

  for (guint i = 0; i < n_ports; i++) {
    address.port = (guint16) (low == 0 ? 0 : first + 2 * (turn++ % n_ports));
    g_clear_error (&fault);
    if (!bind_pair (sockets, address, &fault))
      continue;
    /* The low priority lets a SIP answer overtake the packets that follow it.
     */
    sockets->early_media_watch =
        g_unix_fd_add_full (G_PRIORITY_LOW, g_socket_get_fd (sockets->rtp),
            G_IO_IN, discard_early_media, sockets->rtp, NULL);
    return TRUE;
  }
  return gst_ecall_refuse (error, "no port for RTP: %s",
      fault != NULL ? fault->message : "none is even");
}

void
rtp_sockets_stop_discarding (RtpSockets *sockets)
{
  g_clear_handle_id (&sockets->early_media_watch, g_source_remove);
}

void
rtp_sockets_close (RtpSockets *sockets)
{
  rtp_sockets_stop_discarding (sockets);
  g_clear_object (&sockets->rtp);
  g_clear_object (&sockets->rtcp);
}
