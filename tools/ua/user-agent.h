/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A running answering point or vehicle: its SIP stack or sound devices, its
 * calls and its main loop. Everything in ua/ runs in that loop, apart from the
 * pipelines' threads. */
#ifndef UA_USER_AGENT_H
#define UA_USER_AGENT_H

#include "ua/config.h"
#include "ua/sip-context.h"
#include "ua/sip-registration.h"

typedef struct Call Call;
typedef struct CallBacks CallBacks;
typedef struct UserAgent UserAgent;

/* What makes a call an answering point's (psap.c) or a vehicle's (ivs.c). */
typedef struct {
  gboolean is_psap;
  /* The user agent and each call get this many zeroed bytes as their
   * role_state. */
  gsize ua_state_bytes, state_bytes;
  void (*clear_state) (Call *call);
  /* No call is up, so the role may begin one. */
  void (*on_idle) (UserAgent *ua);
  /* Sets the modem up before it begins: at the start, and after each hold. */
  void (*prepare_modem) (Call *call, GstElement *modem);
  /* Returns what goes into the response to an INVITE that has @events, or NULL.
   * It may set @refusal to a SIP_REFUSAL. A vehicle has no such function. */
  Attachment *(*acknowledge) (Call *call, const GPtrArray *events,
      gboolean is_stored, GError **refusal);
  /* Gets each event of the modem, and each that comes by SIP. @is_stored is
   * FALSE for an MSD that should have been stored and was not. */
  void (*on_event) (Call *call, const Event *event, gboolean is_stored);
  /* The far end has not taken the INFO that had this attachment. */
  void (*on_info_failed) (Call *call, const gchar *attachment_id);
  /* Runs after every 200 ms of audio. */
  void (*on_tick) (Call *call);
  gboolean (*has_delivered_msd) (const Call *call);
} Role;

extern const Role psap_role, ivs_role;

typedef enum {
  PROGRESS_BEGUN,
  /* This comes again when the codec changes. */
  PROGRESS_CONNECTED,
  PROGRESS_HELD,
  PROGRESS_RESUMED,
  PROGRESS_REFUSED
} CallProgress;

/* How the user agent tells its command what happens, to be printed or stored.
 */
typedef struct {
  void (*on_registered) (UserAgent *ua);
  /* It is ready for the next call. */
  void (*on_idle) (UserAgent *ua);
  /* @detail is the codec, the status or the like, or NULL. */
  void (*on_progress) (Call *call, CallProgress progress, const gchar *detail);
  /* The call's log is complete. The observer calls @free_call when it is done
   * with the call, and after any StoredFunc that it still owes. */
  void (*on_end) (Call *call, void (*free_call) (Call *call));
  void (*on_event) (Call *call, const Event *event);
  /* Calls @func once the MSDs so far are on the disk, which may be at once. */
  void (*await_storage) (Call *call, StoredFunc func, gpointer user_data);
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
  /* Each may be NULL. @outbound, where requests go, is one of these or the
   * callee.
   */
  SipUri *record, *proxy, *outbound;
  Registration *registration;
  /* Only an answering point with SIP has this. */
  CallBacks *call_backs;
  gpointer role_state;

  GMainLoop *loop;
  guint signal_handlers[2];
  GPtrArray *calls;
  /* Calls are numbered. The eCalls that have begun are counted, as are
   * the turns that have ended: a turn is a call, or a whole scenario. */
  guint n_numbered, n_begun, n_ended, n_succeeded;
  /* After its own calls a vehicle waits for a call-back, until this timer runs
   * out. */
  guint call_back_timer;
  UaState state;
  gint64 stopped_us;
  /* With UA_FAILED, this says why. */
  gchar *failure;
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
/* Stops with UA_FAILED. The caller has told the user of @error. */
void user_agent_fail (UserAgent *ua, const GError *error);

guint user_agent_count_calls_up (const UserAgent *ua);

/* Whether a vehicle has calls left to make, or the time for a call-back after
 * its last one is still running. */
gboolean user_agent_awaits_call_back (const UserAgent *ua);

/* Counts a turn as ended, and goes on to the next or stops. */
void user_agent_end_turn (UserAgent *ua);

/* These are for call.c. The first returns the call's number, from 1, or 0 for
 * one that is turned away. */
guint user_agent_add_call (UserAgent *ua, Call *call);
void user_agent_remove_call (UserAgent *ua, Call *call, gboolean succeeded);

#endif
