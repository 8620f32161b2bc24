/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A running psap or ivs: its line, its calls and its main loop. */
#ifndef UA_USER_AGENT_H
#define UA_USER_AGENT_H

#include "commands/common/live-options.h"
#include "ua/sip-registration.h"

typedef struct Call Call;
typedef struct UserAgent UserAgent;

/* What makes a call an answering point's or a vehicle's. */
typedef struct {
  gboolean is_psap;
  /* The line is ready for a call. */
  void (*offer) (UserAgent *ua);
  /* Before each pipeline plays, and once it does. */
  void (*prepare) (Call *call, GstElement *modem);
  void (*begin) (Call *call);
  /* What goes in the response to an INVITE with these events, or NULL. */
  Attachment *(*acknowledge) (
      Call *call, const GPtrArray *events, gint *status);
  /* For each event of the modem, and each that comes by SIP. */
  void (*act) (Call *call, const GstStructure *event);
  /* Five times a second of audio. */
  void (*tick) (Call *call);
} Role;

extern const Role psap_role, ivs_role;

struct UserAgent {
  /* The command sets these. */
  const Command *command;
  const Role *role;
  const LiveOptions *options;
  /* 0 for no end. */
  guint n_calls_wanted;
  guint max_calls;
  /* For a vehicle. */
  SipUri *callee;
  EcallBytes msd;
  GstClockTime linger;

  GstEcallTables *tables;
  GArray *codecs;
  /* NULL unless calls are judged, and unless they are scenarios. */
  TestRun *test_run;
  GPtrArray *scenarios;
  /* NULL on sound devices. */
  SipStack *stack;
  /* Each may be NULL. @hop is where requests go: one of the others. */
  SipUri *record, *proxy, *hop;
  Registration *registration;

  GMainLoop *loop;
  GPtrArray *calls;
  guint n_begun, n_ended, n_succeeded;
  gboolean quitting, interrupted, failed;
  gint64 quit_deadline;
};

/* Until its calls are done, or a signal comes. Frees what it has set. */
Status user_agent_run (UserAgent *ua);

/* Hangs up, and then leaves the main loop. */
void user_agent_quit (UserAgent *ua);

/* That of the next call. */
const Scenario *user_agent_next_scenario (const UserAgent *ua);

/* For call.c: the call has been freed. */
void user_agent_count_end (UserAgent *ua, gboolean succeeded);

#endif
