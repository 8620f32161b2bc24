/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a session description says of its audio. */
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

typedef struct {
  /* Among all the media of the description. */
  guint index;
  /* All zero if the address is a name. */
  Endpoint endpoint;
  gboolean encrypted, sends, receives;
  /* Of SdpFormat, in the order of preference. */
  GArray *formats;
} SdpAudio;

void sdp_audio_free (gpointer audio);

GstSDPMessage *sdp_message_new (GBytes *text);

/* An SdpAudio for each audio stream that is not turned down. */
GPtrArray *sdp_find_audio (const GstSDPMessage *sdp);

/* What follows the payload type in an attribute such as fmtp, or NULL. */
const gchar *sdp_find_attribute (
    const GstSDPMedia *media, const gchar *key, guint payload_type);

/* The meaning that a payload type has where nothing maps it. */
SdpFormat sdp_static_format (guint8 payload_type);

#endif
