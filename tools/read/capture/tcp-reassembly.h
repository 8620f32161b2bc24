/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds SIP messages in datagrams and in TCP streams. */
#ifndef READ_CAPTURE_TCP_REASSEMBLY_H
#define READ_CAPTURE_TCP_REASSEMBLY_H

#include "read/capture/layers.h"

#define MAX_SIP_BYTES 131072

typedef void (*SipFunc) (const EndpointPair *endpoints, const guint8 *bytes,
    gsize n_bytes, guint64 time, gpointer user_data);

/* Whether a SIP message starts here, after any blank lines. Its first line may
 * be cut. */
gboolean starts_with_sip (const guint8 *bytes, gsize n_bytes);

typedef struct TcpStreams TcpStreams;

/* The hosts of the streams in which SIP is lost are added to @unread. */
TcpStreams *tcp_streams_new (SipFunc func, gpointer user_data, HostSet *unread);

/* Reads the segments that still wait for a missing one. Returns at how many
 * places SIP was lost. */
guint64 tcp_streams_free (TcpStreams *streams);

/* Returns whether the segment may carry SIP. */
gboolean tcp_streams_add (TcpStreams *streams, const Datagram *segment);

#endif
