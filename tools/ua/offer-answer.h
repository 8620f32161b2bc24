/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Negotiates a call's media by SDP offer and answer (RFC 3264). */
#ifndef UA_OFFER_ANSWER_H
#define UA_OFFER_ANSWER_H

#include "sip/sdp.h"

/* What the two ends have agreed on. */
typedef struct {
  Codec codec;
  guint8 payload_type;
  guint amr_mode;
  /* Its host is all zero if the SDP has a name there. */
  Endpoint peer;
  gboolean we_send;
} NegotiatedMedia;

typedef struct {
  /* The far end is to send its RTP here. */
  Endpoint own;
  /* Holds Codecs in the order of preference. */
  const GArray *codecs;
  guint32 session, version;
} OfferAnswer;

gchar *offer_answer_make_offer (OfferAnswer *offer_answer);

/* These fail if no audio stream has a codec in common. */
gchar *offer_answer_make_answer (
    OfferAnswer *offer_answer, GBytes *offer, NegotiatedMedia *negotiated);
gboolean offer_answer_read_answer (const OfferAnswer *offer_answer,
    GBytes *answer, NegotiatedMedia *negotiated);

#endif
