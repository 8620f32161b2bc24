/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds the session descriptions that we send. */
#ifndef UA_SDP_WRITER_H
#define UA_SDP_WRITER_H

#include "ua/negotiated-media.h"
#include "ua/preconditions.h"

typedef struct {
  /* The far end is to send its RTP here. */
  Endpoint address;
  guint32 session_id;
  /* The description has the m= lines of this one, and rejects all but that at
   * @audio_index. If it is NULL, the audio is the only line. */
  const GstSDPMessage *layout;
  guint audio_index;
  /* Holds RtpFormats, best first. If it is empty, the audio is rejected too. */
  const GArray *formats;
  gboolean we_send, we_receive;
  /* Only its members for RTCP count. Where they are -1, the usual share is
   * given. */
  SdpBandwidth bandwidth;
  const Preconditions *preconditions;
} SdpContents;

/* The caller sets the version, and adds any times. */
GstSDPMessage *sdp_write (const SdpContents *contents);

#endif
