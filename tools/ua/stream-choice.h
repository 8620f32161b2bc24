/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the stream and the format that we use from the far end's SDP. */
#ifndef UA_STREAM_CHOICE_H
#define UA_STREAM_CHOICE_H

#include "ua/negotiated-media.h"

typedef struct {
  GstSDPMessage *sdp;
  GPtrArray *streams;
  /* This is one of @streams, or NULL if the SDP has no audio that is in use. */
  const SdpAudio *audio;
  /* These have the far end's numbers. If it has no telephone-event at the rate
   * of the speech, that has the clock rate 0. */
  RtpFormat speech, events;
  /* For AMR, the modes that the mode-set and b=AS allow. */
  guint modes;
} StreamChoice;

gboolean stream_has_plain_rtp (const GstSDPMedia *media);

/* Takes the first format that is one of @codecs and fits b=AS, from the stream
 * at @usual_index if possible. If there is audio but none will do, it fails
 * with a SIP_REFUSAL, whose message calls the SDP @name. */
StreamChoice *stream_choice_new (GBytes *text, const gchar *name,
    const GArray *codecs, guint usual_index, GError **error);
void stream_choice_free (StreamChoice *choice);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StreamChoice, stream_choice_free)

#endif
