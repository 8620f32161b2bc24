/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Remembers who has called an answering point, and calls them back (RFC 7090).
 */
#ifndef UA_CALL_BACK_H
#define UA_CALL_BACK_H

#include "ua/call.h"

CallBacks *call_backs_new (UserAgent *ua);
void call_backs_free (CallBacks *call_backs);

/* Remembers the sender of the INVITE that began @call. */
void call_backs_note_caller (
    CallBacks *call_backs, const Call *call, msg_t *invite);

/* Calls the vehicle of the call with that number, which may be NEWEST_CALL. The
 * number 0 is that of the last INVITE that was turned away. */
gboolean call_backs_place (
    CallBacks *call_backs, guint call_number, GError **error);

/* Places the call-back of a scenario's first call, after the configured pause.
 * If that fails, it warns and ends the scenario's turn. */
void call_backs_schedule (CallBacks *call_backs, const Call *call);

#endif
