/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The state machine of SDP's offers and answers in one dialog (RFC 3264).
 *
 *                 make_offer                   take_offer
 *   OFFER_SENT  <-------------  NO_OFFER_OPEN  ------------>  OFFER_RECEIVED
 *               ------------->                 <------------
 *          take_answer, roll_back            make_answer, roll_back
 *
 * Each error is a SIP_REFUSAL. */
#ifndef UA_OFFER_ANSWER_H
#define UA_OFFER_ANSWER_H

#include "ua/negotiated-media.h"

typedef struct OfferAnswer OfferAnswer;

typedef enum {
  NO_OFFER_OPEN,
  OFFER_SENT,
  OFFER_RECEIVED
} OfferAnswerState;

/* The far end is to send its RTP to @own. If its SDP has no address that we can
 * use, ours goes to the host of @sip_peer. @codecs holds Codecs, best first,
 * and must outlive the result. */
OfferAnswer *offer_answer_new (
    const Endpoint *own, const Endpoint *sip_peer, const GArray *codecs);
/* Each early dialog of a forked INVITE goes on from a copy. */
OfferAnswer *offer_answer_copy (const OfferAnswer *offer_answer);
void offer_answer_free (OfferAnswer *offer_answer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (OfferAnswer, offer_answer_free)

OfferAnswerState offer_answer_state (const OfferAnswer *offer_answer);

/* Returns NULL until the first offer has been answered. */
const NegotiatedMedia *offer_answer_media (const OfferAnswer *offer_answer);

/* Preconditions are ignored until this is called. */
void offer_answer_use_preconditions (OfferAnswer *offer_answer);
gboolean offer_answer_has_unmet_preconditions (const OfferAnswer *offer_answer);

/* These need the state NO_OFFER_OPEN. The first offers all of our codecs, and
 * the second our last description again. Each text that is returned lasts until
 * the next. */
const gchar *offer_answer_make_offer (OfferAnswer *offer_answer);
const gchar *offer_answer_repeat_offer (OfferAnswer *offer_answer);

/* This needs the state OFFER_SENT, and leaves it even if it fails. */
gboolean offer_answer_take_answer (
    OfferAnswer *offer_answer, GBytes *answer, GError **error);

/* Fails unless the state is NO_OFFER_OPEN. */
gboolean offer_answer_check_no_offer_open (
    const OfferAnswer *offer_answer, GError **error);

/* If this fails, nothing has changed. */
gboolean offer_answer_take_offer (
    OfferAnswer *offer_answer, GBytes *offer, GError **error);
/* This needs the state OFFER_RECEIVED. */
const gchar *offer_answer_make_answer (OfferAnswer *offer_answer);

/* Drops the open offer, since the request that had it has failed. */
void offer_answer_roll_back (OfferAnswer *offer_answer);

#endif
