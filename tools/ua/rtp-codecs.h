/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The codecs of a live call, and the stock elements that carry each. */
#ifndef UA_RTP_CODECS_H
#define UA_RTP_CODECS_H

#include "core/codecs.h"

#define CODEC_NAMES \
  "pcma, pcmu, g722, gsm, amr, amr-wb; amr-oa, amr-be, amr-wb-oa or " \
  "amr-wb-be for one packing"

/* The formats that a list of names with commas stands for, in its order, or for
 * NULL all that are installed. An array of Format. */
GArray *codecs_choose (const gchar *names, GError **error);

/* The one that we give it in an offer. */
guint8 codec_payload_type (Codec codec);

/* From raw audio to RTP, and back. AMR's elements have it octet-aligned. */
gchar *codec_describe_sender (Codec codec, guint payload_type, guint amr_mode);
gchar *codec_describe_receiver (Codec codec, guint payload_type);

#endif
