/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A SIP dialog and its state machine (RFC 3261, clauses 12 to 15). It is the
 * same for both roles, and whichever end has called. The table of its
 * transitions is in sip-dialog.c. */
#ifndef UA_SIP_DIALOG_H
#define UA_SIP_DIALOG_H

#include "ua/offer-answer.h"
#include "ua/sip-context.h"
#include "ua/sip-route.h"

typedef struct InviteServer InviteServer;
typedef struct SessionTimer SessionTimer;

/* The call is up in the first three. */
typedef enum {
  /* The first INVITE has no final response yet. */
  DIALOG_EARLY,
  /* Our 2xx response to it waits for its ACK. */
  DIALOG_ANSWERED,
  DIALOG_CONFIRMED,
  /* We have hung up, but our INVITE may still be answered. */
  DIALOG_CANCELLED,
  /* We have hung up, but may send BYE only after the ACK (clause 15). */
  DIALOG_BYE_DEFERRED,
  DIALOG_BYE_SENT,
  DIALOG_TERMINATED,
  N_DIALOG_STATES
} DialogState;

typedef enum {
  INPUT_2XX_SENT,
  INPUT_2XX_RECEIVED,
  /* The first INVITE has failed, or another dialog of it has been answered. */
  INPUT_INVITE_FAILED,
  /* The ACK has come, or will not come any more. */
  INPUT_ACK_WAIT_OVER,
  INPUT_HANG_UP,
  INPUT_BYE_RECEIVED,
  INPUT_BYE_COMPLETED,
  N_DIALOG_INPUTS
} DialogInput;

struct SipDialog {
  SipContext *context;
  /* Only sip_dialog_handle() changes these two. */
  DialogState state;
  gint64 state_changed_us;

  SipLeg *leg;
  SipNeighbour neighbour;
  gchar *contact;
  /* We sent the first INVITE. */
  gboolean is_caller;
  OfferAnswer *offer_answer;
  /* What the far end takes: UPDATE, and INFO of RFC 8147's package. */
  gboolean takes_update, takes_info;

  /* The highest CSeq of the far end's requests. */
  guint32 remote_cseq;
  /* Whether our OPTIONS is under way, and how many in a row have failed. */
  gboolean is_checking;
  guint n_failed_checks;

  /* The far end's last INVITE, or NULL. */
  InviteServer *invite;
  /* An INVITE of ours, or of the far end, has no final response yet. */
  gboolean is_inviting, is_invited;
  /* This is NULL until session-timer.c needs it. */
  SessionTimer *timer;
};

/* Adds a dialog to @context. Takes @nta and @offer_answer. */
SipDialog *sip_dialog_new (SipContext *context, nta_leg_t *nta,
    const SipNeighbour *neighbour, OfferAnswer *offer_answer);
/* Its members @invite and @timer must have been freed. */
void sip_dialog_free (SipDialog *dialog);

/* Makes the transition, if there is one, and sends BYE if that is due. */
void sip_dialog_handle (SipDialog *dialog, DialogInput input);

static inline gboolean
sip_dialog_is_up (const SipDialog *dialog)
{
  return dialog->state <= DIALOG_CONFIRMED;
}

static inline gboolean
sip_dialog_is_connected (const SipDialog *dialog)
{
  return dialog->state == DIALOG_ANSWERED || dialog->state == DIALOG_CONFIRMED;
}

/* Whether @tag, which may be NULL, is the far end's. */
gboolean sip_dialog_has_remote_tag (const SipDialog *dialog, const gchar *tag);

/* Takes what a message says of its sender's Allow and Recv-Info. */
void sip_dialog_learn_capabilities (
    SipDialog *dialog, const sip_t *sip, const SipBody *body);

/* Takes the Contact of an INVITE or UPDATE that we accept, or of the 2xx
 * response to one of ours. @request is NULL for a response. */
void sip_dialog_refresh_target (
    SipDialog *dialog, const sip_t *sip, nta_incoming_t *request);

/* Returns our acceptance of an INVITE or UPDATE. Either part may be NULL. */
SipMessage *sip_dialog_new_acceptance (const SipDialog *dialog,
    const sip_t *request, const gchar *sdp, const Attachment *attachment);

/* Takes @outgoing, and sends it. @func gets the dialog as its user_data.
 * Returns FALSE after a warning if the request could not be sent. */
gboolean sip_dialog_request (SipDialog *dialog, sip_method_t method,
    SipMessage *outgoing, ResponseFunc func);

/* Logs the final response to one of our requests, and tells the observer if it
 * shows that the dialog is gone. Returns the response's body. */
SipBody sip_dialog_read_response (
    SipDialog *dialog, const SipResponse *response);

/* Warns if a final response is no success. */
void sip_dialog_warn_of_failure (
    const SipDialog *dialog, const SipResponse *response);

/* Takes the answer that @message_name must have, such as "the ACK". If @sdp is
 * NULL or of no use, it returns FALSE, and ends a call that has no media yet.
 */
gboolean sip_dialog_take_answer (
    SipDialog *dialog, GBytes *sdp, const gchar *message_name);

/* Gives the observer the agreed media, if the call has been answered. */
void sip_dialog_apply_media (const SipDialog *dialog);

#endif
