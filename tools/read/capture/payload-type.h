/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out which codec one payload type of a flow carries, and counts the
 * packets that cannot be read. It sees each packet twice: when it arrives, and
 * about a second later when it is decoded. */
#ifndef READ_CAPTURE_PAYLOAD_TYPE_H
#define READ_CAPTURE_PAYLOAD_TYPE_H

#include "read/recording.h"
#include "rtp/packet.h"

typedef struct PayloadType PayloadType;

/* Free the result with g_free(). */
PayloadType *payload_type_new (void);

/* @next came after @packet in its stream. */
void payload_type_look_ahead (
    PayloadType *type, const RtpPacket *packet, const RtpPacket *next);

/* Returns a Codec that can be decoded, CODEC_NOT_SPEECH, or CODEC_UNSUPPORTED
 * for a packet that cannot be read. @next is the next in its stream, or NULL.
 */
Codec payload_type_identify (
    PayloadType *type, const RtpPacket *packet, const RtpPacket *next);

/* Warns of the packets that could not be read. @stream names them. */
void payload_type_report (const PayloadType *type, const gchar *stream,
    Recording *recording, CallLog *call);

#endif
