/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The RTP that goes from one endpoint to another. Streams that follow each
 * other there make one flow, and streams that run side by side make a flow
 * each. */
#ifndef READ_CAPTURE_FLOW_H
#define READ_CAPTURE_FLOW_H

#include "read/recording.h"
#include "rtp/packet.h"

typedef struct Flow Flow;

/* With @announced, SDP has said that there is RTP here. Otherwise the sequence
 * numbers must show it, since much other UDP has a header that parses. */
Flow *flow_new (Recording *recording, gboolean announced);

typedef struct {
  guint64 n_not_rtp, n_not_speech;
} FlowCounts;

/* After flow_flush(). Adds its channels to @call, which may be NULL unless it
 * is RTP, and warns of what it could not read. */
void flow_finish (Flow *flow, const EndpointPair *endpoints, CallLog *call,
    FlowCounts *counts);

/* Returns TRUE once for each stream: when it has shown itself to be one. */
gboolean flow_add (Flow *flow, const RtpPacket *packet);

gboolean flow_is_rtp (const Flow *flow);

/* Whether the packet would be about the next of one of its streams. */
gboolean flow_expects (const Flow *flow, const RtpPacket *packet);

/* Plays all that it holds, and frees what it needs only while packets come. */
void flow_flush (Flow *flow);

#endif
