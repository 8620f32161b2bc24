/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the packets of one direction of a call into one channel of audio,
 * whatever streams and codecs carry it. */
#ifndef READ_CAPTURE_PLAYOUT_H
#define READ_CAPTURE_PLAYOUT_H

#include "read/recording.h"
#include "rtp/packet.h"

typedef struct Playout Playout;

Playout *playout_new (Recording *recording);

/* Adds its channel to @call, with @endpoints in its description, and frees the
 * playout. */
void playout_finish (Playout *playout, const gchar *endpoints, CallLog *call);

/* Packets come in the order of their sequence numbers. @ahead has those that
 * follow in the same stream. */
void playout_add (Playout *playout, const RtpPacket *packet, Codec codec,
    const GQueue *ahead);

/* Decodes the frames that it holds, and frees its decoder until more come. */
void playout_flush (Playout *playout);

#endif
