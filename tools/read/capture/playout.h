/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One direction of a call's audio, whatever streams and codecs carry it. It is
 * a channel of the recording. */
#ifndef READ_CAPTURE_PLAYOUT_H
#define READ_CAPTURE_PLAYOUT_H

#include "read/recording.h"
#include "rtp/packet.h"

typedef struct Playout Playout;

Playout *playout_new (Recording *recording);

/* Describes its channel as coming by @endpoints, and adds that to @call. */
void playout_finish (Playout *playout, const gchar *endpoints, CallLog *call);

/* Packets come in the order of their sequence numbers. @ahead has those that
 * follow in the same stream. */
void playout_add (Playout *playout, const RtpPacket *packet, Codec codec,
    const GQueue *ahead);

/* Plays all that it holds, and gives up its decoder until more comes. */
void playout_flush (Playout *playout);

#endif
