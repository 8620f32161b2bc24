/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the codecs of live calls, and describes the elements that carry each.
 */
#ifndef UA_RTP_CODECS_H
#define UA_RTP_CODECS_H

#include "ua/offer-answer.h"

/* Returns an array of the Codecs in @names, which has commas between them. NULL
 * gives all that are installed, best first. */
GArray *codecs_choose (const gchar *names, GError **error);

/* These describe the two ends of a pipeline, from raw audio to RTP and back.
 * rtp_session_attach() finds their elements by name. */
gchar *codec_describe_sender (const NegotiatedMedia *media);
gchar *codec_describe_receiver (const NegotiatedMedia *media);

#endif
