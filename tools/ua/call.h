/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One live call, over SIP or on sound devices. It puts the events of its modem
 * and its SIP dialog on one clock, adds them to its log, and passes them to the
 * observer and the role. call-media.c connects it to its pipeline, and
 * call-signalling.c to its SIP. */
#ifndef UA_CALL_H
#define UA_CALL_H

#include "core/call-log.h"
#include "ua/media.h"
#include "ua/sip-call.h"
#include "ua/stall-watch.h"
#include "ua/user-agent.h"

#define WE_HUNG_UP "we hung up"
#define TOO_LONG "it has reached --max-seconds"
/* Given in place of a call's number, this selects the newest call. */
#define NEWEST_CALL G_MAXUINT
/* A scenario, or a call on sound devices, is over after this much quiet. */
#define QUIET_TIME (3 * GST_SECOND)

typedef enum {
  /* The vehicle has called. */
  CALL_ECALL,
  /* The answering point has called. */
  CALL_CALL_BACK,
  /* Its request is refused before it becomes a call. It is shown and stored,
   * but neither counted nor judged. */
  CALL_TURNED_AWAY
} CallKind;

typedef enum {
  /* It has not been answered, and has no pipeline. */
  CALL_CONNECTING,
  CALL_CONNECTED,
  /* One side has hung up. The call waits for its last audio and responses. */
  CALL_ENDING,
  CALL_ENDED
} CallState;

typedef struct {
  CallKind kind;
  /* This is NULL unless the far end has chosen it. */
  const gchar *id;
  /* @from is NULL unless the far end has called. */
  const gchar *peer, *from;
  /* For a scenario's call-back, the turn of the call before it. */
  guint turn;
} CallOrigin;

/* What far-end-watch.c keeps. Times are on the monotonic clock. */
typedef struct {
  gboolean expects_rtp, has_warned;
  gint64 since_us, checked_us;
} FarEndWatch;

/* Others only read this, apart from the two members at the end. */
struct Call {
  UserAgent *ua;
  const UaConfig *config;
  CallKind kind;
  CallState state;
  guint number;
  /* Its place among the provocations, from 1, or 0 if it plays no scenario. */
  guint turn;
  /* Its id is the Call-ID, and its title the far end's address. */
  CallLog *log;
  gchar *from;
  Via via;
  /* Never NULL. */
  const Provocation *provocation;

  /* On sound devices there is no SIP. The port is 0 then, or if none was free.
   */
  SipCall *sip;
  RtpSockets sockets;
  Media *media;
  /* The codec that we send, and whether audio cannot flow both ways. */
  Codec codec;
  gboolean is_held;
  /* The static text that last said which way audio flows. */
  const gchar *hold_detail;
  FarEndWatch watch;
  StallWatch stall_watch;

  /* When the call began, on the monotonic clock. */
  gint64 began_us;
  /* On the call's clock: how far the pipeline has sent, when the last event
   * came, and when the far end was first known to be on the line. */
  GstClockTime sent_time, last_event_time, far_end_time;
  /* The vehicle's signal can go on with no event, and with the voice on. */
  GstClockTime last_fragment_time;
  gboolean is_muted;
  /* Either modem has sent a signal, and the far one has. */
  gboolean has_modem_signal, has_heard_modem;
  /* A scenario's silence is over, and our modem has begun after it. */
  gboolean has_restored_modem;
  /* Counts the MSDs that were received. */
  guint n_msds;

  guint max_seconds_timer, ringing_timer;

  /* These belong to the role and to the observer. */
  gpointer role_state, observer_data;
};

Call *call_new (UserAgent *ua, const CallOrigin *origin);

static inline gboolean
call_is_up (const Call *call)
{
  return call->state < CALL_ENDING;
}

/* Returns the time on the call's clock. Over SIP that is the real time since
 * the call began. On sound devices it is the length of the audio so far. */
GstClockTime call_now (const Call *call);

static inline gdouble
call_seconds (const Call *call)
{
  return (gdouble) call_now (call) / GST_SECOND;
}

static inline GstClockTime
from_seconds (gdouble seconds)
{
  return (GstClockTime) (seconds * GST_SECOND);
}

/* Whether the voice is on, and the last event or signal was @time ago or more.
 */
gboolean call_is_quiet_for (const Call *call, GstClockTime time);

/* Adds an event to the log, and takes it. */
void call_log_event (Call *call, Event *event);
/* Adds an event to the log, and shows it to the observer. */
void call_report_event (Call *call, Event *event);

void call_warn (const Call *call, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Warns that an MSD is not acknowledged, unless @is_stored. */
void call_check_stored (const Call *call, gboolean is_stored);

/* Returns the samples that have been recorded in each direction. */
guint64 call_count_recorded (const Call *call);

/* Fails unless an MSD or a request can go by @via now. @via is not VIA_AUTO. */
gboolean call_check_route (const Call *call, Via via, GError **error);

/* Starts to look out for stalls of our own, if the call may be judged. */
void call_watch_for_stalls (Call *call);

/* Ends the call, which is freed later from the main loop. */
void call_end (Call *call, Ending ending, const gchar *reason);

#endif
