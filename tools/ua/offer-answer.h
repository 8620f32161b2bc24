/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SDP's offer and answer, RFC 3264. */
#ifndef UA_OFFER_ANSWER_H
#define UA_OFFER_ANSWER_H

#include "sip/sdp.h"

/* What the two ends have agreed on. */
typedef struct {
  Format format;
  guint8 payload_type;
  guint amr_mode;
  /* Its host is all zero if the SDP has a name there. */
  Endpoint peer;
  gboolean we_send;
} Terms;

typedef struct {
  /* Where the far end is to send. */
  Endpoint own;
  /* Of Format, in the order of preference. */
  const GArray *codecs;
  guint32 session, version;
} Negotiator;

gchar *negotiator_offer (Negotiator *negotiator);

/* These fail if no audio stream has a codec in common. */
gchar *negotiator_answer (Negotiator *negotiator, GBytes *offer, Terms *terms);
gboolean negotiator_take_answer (
    const Negotiator *negotiator, GBytes *answer, Terms *terms);

#endif
