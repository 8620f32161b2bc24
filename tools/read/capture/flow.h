/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A flow is the RTP from one endpoint to another. It may have several streams,
 * each with its own SSRC. Streams that follow each other share one playout, and
 * concurrent streams get one each. */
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

/* Call flow_flush() first. This adds the flow's channels to @call, warns of
 * what could not be read, and frees the flow. @call may be NULL if the flow is
 * not RTP. */
void flow_finish (Flow *flow, const EndpointPair *endpoints, CallLog *call,
    FlowCounts *counts);

/* Returns TRUE once for each stream, when its sequence numbers have shown it to
 * be RTP. */
gboolean flow_add (Flow *flow, const RtpPacket *packet);

gboolean flow_is_rtp (const Flow *flow);

/* Whether the packet continues one of the flow's streams. */
gboolean flow_expects (const Flow *flow, const RtpPacket *packet);

/* Decodes the packets that the flow holds, and frees the memory that it needs
 * only while packets come. */
void flow_flush (Flow *flow);

#endif
