/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the two ends of a call have agreed on by SDP. */
#ifndef UA_NEGOTIATED_MEDIA_H
#define UA_NEGOTIATED_MEDIA_H

#include "sip/sdp.h"

#define N_PAYLOAD_TYPES 128

/* What a payload type stands for. If it is not in use, its clock rate is 0. */
typedef struct {
  guint8 payload_type;
  /* This is CODEC_NOT_SPEECH for telephone-event and comfort noise. */
  Codec codec;
  guint clock_rate;
  /* For AMR, a bit for each mode of its mode-set, or 0 if it has none. */
  guint mode_set;
} RtpFormat;

typedef struct {
  /* We send this, with the payload type that the far end chose for it. */
  RtpFormat sent;
  /* For AMR, a bit for each mode that the mode-set and b=AS allow us. */
  guint sent_modes;
  /* We take these, by payload type. */
  RtpFormat received[N_PAYLOAD_TYPES];

  /* This is FALSE while the far end gives the address 0.0.0.0 or the port 0,
   * and must get neither RTP nor RTCP. */
  gboolean has_address;
  Endpoint rtp, rtcp;
  /* The SDP gives a host name, or an address of the other IP version, so @rtp
   * and @rtcp hold the host that the SIP messages come from. */
  gboolean is_address_guessed;
  gboolean we_send, we_receive;
  SdpBandwidth bandwidth;
} NegotiatedMedia;

#endif
