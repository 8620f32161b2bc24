/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A call's two UDP sockets: an even port for RTP, and the next for RTCP. */
#ifndef UA_RTP_SOCKETS_H
#define UA_RTP_SOCKETS_H

#include "ua/network.h"

typedef struct {
  GSocket *rtp, *rtcp;
  guint16 port;
  guint early_media_watch;
} RtpSockets;

/* RTP gets a port from @low to @high, or any if they are 0. What comes to it is
 * discarded until rtp_sockets_stop_discarding(). */
gboolean rtp_sockets_open (RtpSockets *sockets, const Endpoint *host, guint low,
    guint high, GError **error);
void rtp_sockets_stop_discarding (RtpSockets *sockets);
void rtp_sockets_close (RtpSockets *sockets);

#endif
