/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A call's RTP socket. It lets through only the far end's packets of the agreed
 * codec, as one unbroken stream, and sends to where they come from. */
#ifndef UA_RTP_SESSION_H
#define UA_RTP_SESSION_H

#include "ua/offer-answer.h"

typedef struct RtpLine RtpLine;

/* On an even port from @low to @high, or on any if they are 0. */
RtpLine *rtp_line_new (
    const Endpoint *host, guint low, guint high, GError **error);
/* After its pipeline has stopped. */
void rtp_line_free (RtpLine *line);

guint16 rtp_line_port (const RtpLine *line);

/* Returns TRUE if they need a new pipeline. */
gboolean rtp_line_set_terms (RtpLine *line, const Terms *terms);

/* The descriptions of a pipeline's two ends, to and from raw audio. */
gchar *rtp_line_describe_source (const RtpLine *line);
gchar *rtp_line_describe_sink (const RtpLine *line);
void rtp_line_attach (RtpLine *line, GstBin *pipeline);

const gchar *rtp_line_codec (const RtpLine *line);
void rtp_line_count (RtpLine *line, guint64 *n_taken, guint64 *n_refused);

#endif
