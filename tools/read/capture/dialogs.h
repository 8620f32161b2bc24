/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the SIP dialogs of a capture: whose media is where, and in what. */
#ifndef READ_CAPTURE_DIALOGS_H
#define READ_CAPTURE_DIALOGS_H

#include "read/recording.h"
#include "rtp/packet.h"

typedef struct Dialogs Dialogs;
typedef struct Dialog Dialog;

/* Each dialog gets a new call of @recording, unless @only_call is given. */
Dialogs *dialogs_new (Recording *recording, CallLog *only_call);
void dialogs_free (Dialogs *dialogs);

/* Changes whenever dialogs_find() may give another answer. */
guint dialogs_version (const Dialogs *dialogs);

/* By Call-ID and either party's tag. Adds it if @title is not NULL. */
Dialog *dialogs_get (Dialogs *dialogs, const gchar *id, const gchar *from_tag,
    const gchar *to_tag, const gchar *title);
void dialogs_add_sdp (Dialogs *dialogs, Dialog *dialog, GBytes *text);
void dialogs_end (Dialogs *dialogs, Dialog *dialog, gint64 now);

/* The dialog that RTP on @endpoints belongs to, or NULL. It stays @current,
 * which may be NULL, unless another has the better claim. */
Dialog *dialogs_find (const Dialogs *dialogs, const EndpointPair *endpoints,
    Dialog *current, gint64 now);

CallLog *dialog_call (const Dialog *dialog);

/* Whether @key comes for the first time in this dialog. */
gboolean dialog_is_first_time (Dialog *dialog, const gchar *key);

/* Says what the packet's payload type means. @dialog may be NULL. */
void dialog_look_up_payload_type (
    const Dialog *dialog, const EndpointPair *endpoints, RtpPacket *packet);

#endif
