/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads what a session description says about its audio. */
#ifndef SIP_SDP_H
#define SIP_SDP_H

#include <gst/sdp/sdp.h>

#include "core/codecs.h"
#include "core/endpoint.h"

typedef struct {
  guint8 payload_type;
  Codec codec;
  gchar name[32];
} SdpFormat;

/* The lines b=AS, b=RS and b=RR, all in bits a second. Each is -1 if absent. */
typedef struct {
  gint session, rtcp_senders, rtcp_receivers;
} SdpBandwidth;

typedef struct {
  /* This is its place among all the media of the description. */
  guint index;
  /* The host is all zero if the SDP gives a name. */
  Endpoint endpoint;
  /* This is the next port, unless the SDP names another (RFC 3605). */
  Endpoint rtcp;
  SdpBandwidth bandwidth;
  gboolean encrypted, sends, receives;
  /* Holds SdpFormats in the order of preference. */
  GArray *formats;
} SdpAudio;

void sdp_audio_free (gpointer audio);

GstSDPMessage *sdp_message_new (GBytes *text);

/* Returns an SdpAudio for each audio stream that is not rejected. */
GPtrArray *sdp_find_audio (const GstSDPMessage *sdp);

/* Returns what follows the payload type in an attribute such as fmtp, or NULL.
 */
const gchar *sdp_find_attribute (
    const GstSDPMedia *media, const gchar *key, guint payload_type);

/* Returns what a payload type means if no rtpmap names it (RFC 3551). */
SdpFormat sdp_static_format (guint8 payload_type);

#endif
