/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices a far end that has gone. While its RTP still comes, only the operator
 * ends an eCall. So a call ends here only if it is silent, and its dialog is
 * gone too. */
#ifndef UA_FAR_END_WATCH_H
#define UA_FAR_END_WATCH_H

#include "ua/call.h"

/* Call this whenever the media have been negotiated. */
void far_end_watch_expect (Call *call, gboolean expects_rtp);

/* Call this several times a second while the call is connected. */
void far_end_watch_tick (Call *call);

/* @loss says what shows that the dialog is gone. */
void far_end_watch_note_loss (Call *call, const gchar *loss);

#endif
