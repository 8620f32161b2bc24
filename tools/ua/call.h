/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One live call, over SIP or on sound devices: its pipeline, and the printing
 * and keeping of its events. */
#ifndef UA_CALL_H
#define UA_CALL_H

#include "core/call-log.h"
#include "report/call-store.h"
#include "ua/media.h"
#include "ua/trial.h"
#include "ua/user-agent.h"

#define WE_HUNG_UP "we hung up"
#define FAR_END_HUNG_UP "the far end hung up"

/* EN 16062's values, as far as we know. */
#define HLACK_POSITIVE 0u
#define HLACK_CLEAR_DOWN 2u

typedef struct SipDialog SipDialog;

struct Call {
  UserAgent *ua;
  guint number;
  /* Fit to print. */
  gchar *id, *peer;
  Via via;
  /* Never NULL. */
  const Scenario *scenario;
  /* Each may be NULL. */
  SipDialog *dialog;
  RtpSession *rtp;
  Media *media;
  CallStore *store;
  LiveTrial *trial;

  /* Times count from its beginning. On sound devices they count audio. */
  gint64 began_us;
  guint deadline;
  GstClockTime media_start, media_time, last_activity;
  /* When the far end came on the line, as far as it shows. */
  GstClockTime triggered;
  guint64 n_recorded;
  gboolean muted;

  guint n_msds;
  /* The last MSD could not be stored. */
  gboolean msd_unsaved;
  gboolean succeeded;

  /* For the role. */
  struct {
    gboolean came_by_sip, came_in_band, requested, has_asked;
  } psap;
  struct {
    EcallBytes msd;
    gboolean sent_in_band;
    guint n_clear_downs;
  } ivs;

  /* Why, or NULL while it is up. */
  gchar *ending;
  gint64 ending_us;
};

Call *call_new (UserAgent *ua, const gchar *id, const gchar *peer);

/* Starts the pipeline, or over SIP starts it again if the codec has changed. */
void call_start_media (Call *call);
void call_set_media (Call *call, const NegotiatedMedia *negotiated);

/* Hangs up. The call is freed later, from the main loop. */
void call_end (Call *call, const gchar *reason);

GstClockTime call_now (const Call *call);

/* Prints and keeps the message and its events. @message may be NULL. */
SipBody call_note_sip (Call *call, msg_t *message, gboolean sent);

/* Hands such events to the role. */
void call_act (Call *call, const GPtrArray *events);

/* @detail may be NULL. */
void call_print_state (Call *call, const gchar *state, const gchar *detail);

#endif
