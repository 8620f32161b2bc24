/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The RTP that goes from one endpoint to another. Streams that follow each
 * other there make one flow, and streams that run side by side make a flow
 * each. */
#ifndef READ_CAPTURE_FLOW_H
#define READ_CAPTURE_FLOW_H

#include "read/recording.h"
#include "rtp/packet.h"

typedef struct Path Path;

/* With @announced, SDP has said that there is RTP here. Otherwise the sequence
 * numbers must show it, since much other UDP has a header that parses. */
Path *path_new (Inventory *inventory, gboolean announced);

typedef struct {
  guint64 n_strays, n_signals;
} PathTally;

/* After path_rest(). Adds its channels to @call, which may be NULL unless it is
 * RTP, and warns of what it could not read. */
void path_finish (
    Path *path, const Route *route, RecordedCall *call, PathTally *tally);

/* Returns TRUE once for each stream: when it has shown itself to be one. */
gboolean path_add (Path *path, const RtpPacket *packet);

gboolean path_is_rtp (const Path *path);

/* Whether the packet would be about the next of one of its streams. */
gboolean path_expects (const Path *path, const RtpPacket *packet);

/* Plays all that it holds, and frees what it needs only while packets come. */
void path_rest (Path *path);

#endif
