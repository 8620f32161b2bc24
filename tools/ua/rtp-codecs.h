/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the codecs of live calls, and describes the elements that carry each.
 */
#ifndef UA_RTP_CODECS_H
#define UA_RTP_CODECS_H

#include "core/codecs.h"

/* Returns an array of the Codecs in @names, which has commas between them. NULL
 * gives all that are installed, best first. */
GArray *codecs_choose (const gchar *names, GError **error);

/* These describe the way from raw audio to RTP, and back. The elements for AMR
 * know only the octet-aligned packing. The receiver's jitter buffer is named
 * "jitter-buffer". */
gchar *codec_describe_sender (Codec codec, guint payload_type, guint amr_mode);
gchar *codec_describe_receiver (Codec codec, guint payload_type);

#endif
