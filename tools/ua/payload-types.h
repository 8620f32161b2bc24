/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The payload types of one dialog. Each end numbers the formats that it
 * receives, and a number keeps its meaning for the whole dialog (RFC 3264,
 * clauses 5.1 and 8.3.2). */
#ifndef UA_PAYLOAD_TYPES_H
#define UA_PAYLOAD_TYPES_H

#include "ua/negotiated-media.h"

/* This starts as all zeros. */
typedef struct {
  /* All formats that our SDP has had, and those that the far end's has had. */
  RtpFormat ours[N_PAYLOAD_TYPES], theirs[N_PAYLOAD_TYPES];
} PayloadTypes;

/* Notes the formats of the far end's offer or answer. */
void payload_types_learn (PayloadTypes *types, const SdpAudio *audio);

/* Returns @format with the number for our SDP. That is the number which it has,
 * unless ours has used that for something else. */
RtpFormat payload_types_assign (PayloadTypes *types, RtpFormat format);

/* Returns the format that our SDP has had for a codec, or else assigns one. */
RtpFormat payload_types_for_offer (PayloadTypes *types, RtpFormat usual);

/* Fills in the formats that we take from the far end. */
void payload_types_list_received (
    const PayloadTypes *types, RtpFormat received[N_PAYLOAD_TYPES]);

/* Has the clock rate 0 if @format is neither a live codec nor telephone-event.
 */
RtpFormat rtp_format_of (const SdpFormat *format);

#endif
