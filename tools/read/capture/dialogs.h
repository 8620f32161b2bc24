/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the SIP dialogs of a capture, to know which call an RTP flow belongs
 * to and what its payload types mean. */
#ifndef READ_CAPTURE_DIALOGS_H
#define READ_CAPTURE_DIALOGS_H

#include "read/capture/host-set.h"
#include "read/recording.h"
#include "rtp/packet.h"
#include "sip/history.h"

typedef struct Dialogs Dialogs;
typedef struct Dialog Dialog;

/* Each dialog gets a new call of @recording, unless @only_call is given. */
Dialogs *dialogs_new (Recording *recording, CallLog *only_call);
void dialogs_free (Dialogs *dialogs);

/* The version changes whenever dialogs_find() may give another answer. */
guint dialogs_version (const Dialogs *dialogs);

/* Finds a dialog by its Call-ID and either party's tag. If there is none, it
 * adds one, unless @title is NULL. */
Dialog *dialogs_get (Dialogs *dialogs, const gchar *id, const gchar *from_tag,
    const gchar *to_tag, const gchar *title);
void dialogs_add_sdp (Dialogs *dialogs, Dialog *dialog, GBytes *text);
void dialogs_end (Dialogs *dialogs, Dialog *dialog, gint64 now);

/* Notes the hosts between which one of the dialog's messages went. */
void dialog_add_hosts (Dialog *dialog, const EndpointPair *endpoints);

/* Marks as partly unread each call whose SIP or SDP has one of the @hosts. */
void dialogs_mark_unread (const Dialogs *dialogs, const HostSet *hosts);

/* Returns the dialog that RTP between @endpoints belongs to, or NULL. The
 * answer stays @current, which may be NULL, unless another dialog's SDP fits
 * better. */
Dialog *dialogs_find (const Dialogs *dialogs, const EndpointPair *endpoints,
    Dialog *current, gint64 now);

CallLog *dialog_call (const Dialog *dialog);
SipHistory *dialog_history (Dialog *dialog);

/* Whether @key comes for the first time in this dialog. */
gboolean dialog_is_first_time (Dialog *dialog, const gchar *key);

/* Sets the packet's declared format, and whether it is encrypted. @dialog may
 * be NULL. */
void dialog_look_up_payload_type (
    const Dialog *dialog, const EndpointPair *endpoints, RtpPacket *packet);

#endif
