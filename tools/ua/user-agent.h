/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A running answering point or vehicle: its SIP stack or sound devices, its
 * calls and its main loop. Everything in ua/ runs in that loop, apart from the
 * pipelines' threads. */
#ifndef UA_USER_AGENT_H
#define UA_USER_AGENT_H

#include "ua/config.h"
#include "ua/sip-registration.h"

typedef struct Call Call;
typedef struct UserAgent UserAgent;

/* What makes a call an answering point's (psap.c) or a vehicle's (ivs.c). */
typedef struct {
  gboolean is_psap;
  /* Each call gets this many zeroed bytes as its role_state. */
  gsize state_bytes;
  /* No call is up, so the role may begin one. */
  void (*on_idle) (UserAgent *ua);
  /* Sets the modem up before each pipeline plays. */
  void (*prepare_modem) (Call *call, GstElement *modem);
  /* Returns what goes into the response to an INVITE that has @events, or NULL,
   * and may change its @status. A vehicle has no such function. */
  Attachment *(*acknowledge) (
      Call *call, const GPtrArray *events, gint *status);
  /* Gets each event of the modem, and each that comes by SIP. */
  void (*on_event) (Call *call, const Event *event);
  /* Runs after every 200 ms of audio. */
  void (*on_tick) (Call *call);
  gboolean (*has_delivered_msd) (const Call *call);
} Role;

extern const Role psap_role, ivs_role;

/* How the user agent tells its command what happens, to be printed or stored.
 */
typedef struct {
  void (*on_registered) (UserAgent *ua);
  /* It is ready for the next call. */
  void (*on_idle) (UserAgent *ua);
  /* A call has begun, has connected or has ended. After CALL_ENDED its log is
   * complete, and the call is freed. @detail is the codec, or why it ended. */
  void (*on_state) (Call *call, const gchar *detail);
  /* Returns FALSE for a received MSD that should have been stored and was not.
   */
  gboolean (*on_event) (Call *call, const Event *event);
  void (*on_sip) (Call *call, gboolean sent, GstClockTime time, GBytes *bytes);
  void (*on_audio) (Call *call, const gint16 *uplink, const gint16 *downlink,
      gsize n_samples);
} UaObserver;

/* If there are several reasons to stop, the later value holds. */
typedef enum {
  UA_RUNNING,
  UA_FINISHED,
  UA_INTERRUPTED,
  UA_FAILED
} UaState;

/* Only user-agent.c changes this. */
struct UserAgent {
  const Role *role;
  const UaConfig *config;
  const UaObserver *observer;

  /* The Codecs to offer or accept, best first. */
  GArray *codecs;
  /* NULL on sound devices. */
  SipStack *stack;
  /* Each may be NULL. @hop, where requests go, is one of these or the callee.
   */
  SipUri *record, *proxy, *hop;
  Registration *registration;

  GMainLoop *loop;
  guint signal_handlers[2];
  GPtrArray *calls;
  guint n_begun, n_ended, n_succeeded;
  UaState state;
  gint64 stop_deadline_us;
};

/* Fails if an address or a codec in @config is wrong as it is written. */
UserAgent *user_agent_new (const Role *role, const UaConfig *config,
    const UaObserver *observer, GError **error);
void user_agent_free (UserAgent *ua);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (UserAgent, user_agent_free)

/* Binds the SIP ports, unless the calls are on sound devices. */
gboolean user_agent_listen (UserAgent *ua, GError **error);

/* Returns once the calls are done, or after user_agent_stop(). */
void user_agent_run (UserAgent *ua);

/* Hangs up, unregisters, and then leaves the main loop. */
void user_agent_stop (UserAgent *ua, UaState reason);

/* These are for call.c. The first returns the call's number, from 1. */
guint user_agent_add_call (UserAgent *ua, Call *call);
void user_agent_remove_call (UserAgent *ua, Call *call, gboolean succeeded);

#endif
