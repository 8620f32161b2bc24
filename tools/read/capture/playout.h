/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One direction of a call's audio, whatever streams and codecs carry it. It is
 * a channel of the recording. */
#ifndef READ_CAPTURE_PLAYOUT_H
#define READ_CAPTURE_PLAYOUT_H

#include "read/recording.h"
#include "rtp/packet.h"

typedef struct Flow Flow;

Flow *flow_new (Inventory *inventory);

/* Describes its channel as coming by @route, and adds that to @call. */
void flow_finish (Flow *flow, const gchar *route, RecordedCall *call);

/* Packets come in the order of their sequence numbers. @ahead has those that
 * follow in the same stream. */
void flow_add (
    Flow *flow, const RtpPacket *packet, Format format, const GQueue *ahead);

/* Plays all that it holds, and gives up its decoder until more comes. */
void flow_rest (Flow *flow);

#endif
