/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What all the SIP of one call shares, and how it reports to that call. A call
 * has one dialog, or several early ones if its INVITE was forked. */
#ifndef UA_SIP_CONTEXT_H
#define UA_SIP_CONTEXT_H

#include "ua/negotiated-media.h"
#include "ua/sip-leg.h"

typedef struct SipDialog SipDialog;

/* @is_stored is FALSE if an MSD should have been stored, and was not. */
typedef void (*StoredFunc) (gboolean is_stored, gpointer user_data);

/* Each function gets the context's user_data first. */
typedef struct {
  /* Gets every message of the call, once. */
  void (*on_message) (
      gpointer call, msg_t *message, gboolean sent, const SipBody *body);
  /* Calls @func once the MSDs so far are on the disk, which may be at once. */
  void (*await_storage) (gpointer call, StoredFunc func, gpointer user_data);
  /* Returns what goes into the final response to an INVITE that has @events, or
   * NULL. It may set @refusal. */
  Attachment *(*acknowledge) (gpointer call, const GPtrArray *events,
      gboolean is_stored, GError **refusal);
  /* Gets the events of an INFO, or of the final response to our INVITE. */
  void (*on_events) (
      gpointer call, const GPtrArray *events, gboolean is_stored);
  void (*on_info_failed) (gpointer call, const gchar *attachment_id);

  /* The call has been answered, or its media have changed since. */
  void (*on_media) (gpointer call, const NegotiatedMedia *media);
  /* @loss says what shows that the dialog is gone, such as "no ACK came". */
  void (*on_dialog_lost) (gpointer call, const gchar *loss);
  /* Either end has refused the call's INVITE. on_end follows. */
  void (*on_refused) (gpointer call, const gchar *status);
  /* @reason is NULL if the far end has hung up. */
  void (*on_end) (gpointer call, const gchar *reason);
} SipObserver;

typedef struct {
  SipStack *stack;
  const SipObserver *observer;
  gpointer user_data;
  guint call_number;
  /* Whether we show that we know RFC 8147. */
  gboolean is_next_generation;
  const GArray *codecs;
  /* This is 0 if no port was free. */
  guint16 rtp_port;

  /* The rest starts as all zeros. */
  SipHistory history;
  /* The result of sip_stack_add_call(), or NULL. */
  gchar *stack_key;
  /* Holds the SipDialogs. @dialog is the one that counts, or NULL. */
  GPtrArray *dialogs;
  SipDialog *dialog;
  /* The requests that have come, and those whose MSD is still being stored. */
  guint n_requests, n_storing;
} SipContext;

/* Shows a message to the observer, and returns its body. */
SipBody sip_context_read (SipContext *context, msg_t *message, gboolean sent);
/* This is the same for a message whose body does not matter. */
void sip_context_log (msg_t *message, gboolean sent, gpointer context);

/* Returns a leg whose messages are logged. Takes @nta. */
SipLeg *sip_context_new_leg (SipContext *context, nta_leg_t *nta);

void sip_context_warn (const SipContext *context, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

#endif
