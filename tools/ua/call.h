/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One live call, over SIP or on sound devices. It puts the events of its modem
 * and its SIP dialog on one clock, adds them to its log, and passes them to the
 * observer and the role. */
#ifndef UA_CALL_H
#define UA_CALL_H

#include "core/call-log.h"
#include "ua/media.h"
#include "ua/user-agent.h"

#define WE_HUNG_UP "we hung up"
/* A scenario, or a call on sound devices, is over after this much quiet. */
#define QUIET_TIME (3 * GST_SECOND)

typedef struct SipDialog SipDialog;

typedef enum {
  /* It has no pipeline yet, or is changing to one for another codec. */
  CALL_CONNECTING,
  CALL_CONNECTED,
  /* One side has hung up. The call waits for its last audio and responses. */
  CALL_ENDING,
  CALL_ENDED
} CallState;

/* Only call.c changes this, apart from the three members at the end. */
struct Call {
  UserAgent *ua;
  const UaConfig *config;
  CallState state;
  guint number;
  /* Its id is the Call-ID, and its title the far end's address. */
  CallLog *log;
  Via via;
  /* Never NULL. */
  const Provocation *provocation;
  /* NULL on sound devices, or if no port was free. */
  RtpSession *rtp;
  Media *media;

  /* When the call began, on the monotonic clock. */
  gint64 began_us;
  /* On the call's clock: how far the pipeline has sent, when the last event
   * came, and when the far end was first known to be on the line. */
  GstClockTime sent_time, last_event_time, far_end_time;
  gboolean is_muted;
  /* Counts the MSDs that were received. */
  guint n_msds;
  gboolean last_msd_is_unsaved;

  guint max_seconds_timer;
  gchar *end_reason;
  gint64 ending_us;

  /* These belong to sip-dialog.c, to the role, and to the observer. */
  SipDialog *dialog;
  gpointer role_state, observer_data;
};

/* @id is NULL unless the far end has chosen it. */
Call *call_new (UserAgent *ua, const gchar *id, const gchar *peer);

static inline gboolean
call_is_up (const Call *call)
{
  return call->state < CALL_ENDING;
}

/* Returns the time on the call's clock. Over SIP that is the real time since
 * the call began. On sound devices it is the length of the audio so far. */
GstClockTime call_now (const Call *call);

/* Whether the voice is on, and the last event was @time ago or more. */
gboolean call_is_quiet_for (const Call *call, GstClockTime time);

/* Starts the call's pipeline, in place of any that it has. */
void call_start_media (Call *call);

/* Logs a SIP message and its events, and returns its body. @message may be
 * NULL. */
SipBody call_note_sip (Call *call, msg_t *message, gboolean sent);

/* Lets the role react to the events of a SIP message that was received. */
void call_handle_events (Call *call, const GPtrArray *events);

/* These end the call, which is freed later from the main loop. */
void call_end (Call *call, const gchar *reason);
void call_end_by_far_end (Call *call);

#endif
