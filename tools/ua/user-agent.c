/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "ua/user-agent.h"

#include <glib-unix.h>
#include <sys/resource.h>

#include "ua/admission.h"
#include "ua/call-back.h"
#include "ua/network.h"
#include "ua/password.h"
#include "ua/rtp-codecs.h"

#define STOP_POLL_MS 20
/* When we stop, a BYE waits only this long for the far end's ACK. */
#define ACK_TIMEOUT_US (2 * G_TIME_SPAN_SECOND)
#define UNREGISTER_TIMEOUT_US (5 * G_TIME_SPAN_SECOND)

static gboolean
leave_when_done (gpointer user_data)
{
  UserAgent *ua = user_data;
  const gint64 waited_us = g_get_monotonic_time () - ua->stopped_us;

  for (guint i = 0; waited_us >= ACK_TIMEOUT_US && i < ua->calls->len; i++) {
    const Call *call = ua->calls->pdata[i];

    if (call->sip != NULL)
      sip_call_stop_waiting (call->sip);
  }
  if (ua->calls->len > 0 ||
      (ua->registration != NULL && registration_is_busy (ua->registration) &&
          waited_us < UNREGISTER_TIMEOUT_US))
    return G_SOURCE_CONTINUE;
  g_main_loop_quit (ua->loop);
  return G_SOURCE_REMOVE;
}

void
user_agent_stop (UserAgent *ua, UaState reason)
{
  const gboolean was_running = ua->state == UA_RUNNING;

  ua->state = MAX (ua->state, reason);
  if (!was_running)
    return;
  ua->stopped_us = g_get_monotonic_time ();
  g_clear_handle_id (&ua->call_back_timer, g_source_remove);
  for (guint i = 0; i < ua->calls->len; i++)
    call_end (ua->calls->pdata[i], ENDING_CUT_SHORT, WE_HUNG_UP);
  if (ua->registration != NULL)
    registration_withdraw (ua->registration);
  g_timeout_add (STOP_POLL_MS, leave_when_done, ua);
}

void
user_agent_fail (UserAgent *ua, const GError *error)
{
  if (ua->failure == NULL)
    ua->failure = g_strdup (error->message);
  user_agent_stop (ua, UA_FAILED);
}

static void
await_next_call (UserAgent *ua)
{
  ua->observer->on_idle (ua);
  ua->role->on_idle (ua);
}

guint
user_agent_add_call (UserAgent *ua, Call *call)
{
  g_ptr_array_add (ua->calls, call);
  ua->n_begun += (guint) (call->kind == CALL_ECALL);
  return call->kind == CALL_TURNED_AWAY ? 0 : ++ua->n_numbered;
}

guint
user_agent_count_calls_up (const UserAgent *ua)
{
  guint n_up = 0;

  for (guint i = 0; i < ua->calls->len; i++)
    n_up += (guint) call_is_up (ua->calls->pdata[i]);
  return n_up;
}

static gboolean
has_had_its_calls (const UserAgent *ua)
{
  return ua->config->n_calls > 0 && ua->n_ended >= ua->config->n_calls;
}

gboolean
user_agent_awaits_call_back (const UserAgent *ua)
{
  return ua->call_back_timer != 0 || !has_had_its_calls (ua);
}

static gboolean
has_calls (const UserAgent *ua)
{
  for (guint i = 0; i < ua->calls->len; i++) {
    if (((const Call *) ua->calls->pdata[i])->kind != CALL_TURNED_AWAY)
      return TRUE;
  }
  return FALSE;
}

/* A vehicle stays for a call-back that is up, but an answering point ends any
 * calls beyond those that it was to take. */
static void
go_on (UserAgent *ua)
{
  if (ua->state != UA_RUNNING || ua->call_back_timer != 0)
    return;
  if (has_had_its_calls (ua) && (ua->role->is_psap || !has_calls (ua)))
    user_agent_stop (ua, UA_FINISHED);
  else if (!has_calls (ua))
    await_next_call (ua);
}

static gboolean
on_call_back_time_over (gpointer user_data)
{
  UserAgent *ua = user_data;

  ua->call_back_timer = 0;
  go_on (ua);
  return G_SOURCE_REMOVE;
}

void
user_agent_end_turn (UserAgent *ua)
{
  if (++ua->n_ended == ua->config->n_calls && ua->config->call_back_ms > 0 &&
      ua->state == UA_RUNNING)
    ua->call_back_timer =
        g_timeout_add (ua->config->call_back_ms, on_call_back_time_over, ua);
  go_on (ua);
}

/* A call-back is a turn if it ends a scenario, or if an answering point that
 * plays none has placed it. */
static gboolean
is_turn (const Call *call)
{
  return call->kind == CALL_ECALL || call->turn > 0 ||
      (call->ua->role->is_psap && call->config->provocations == NULL);
}

void
user_agent_remove_call (UserAgent *ua, Call *call, gboolean succeeded)
{
  g_ptr_array_remove (ua->calls, call);
  if (call->kind == CALL_TURNED_AWAY)
    return;
  ua->n_succeeded += (guint) succeeded;
  if (call->kind == CALL_ECALL && call->provocation->calls_back &&
      ua->state == UA_RUNNING)
    call_backs_schedule (ua->call_backs, call);
  else if (is_turn (call))
    user_agent_end_turn (ua);
  else
    go_on (ua);
}

static gboolean
on_signal (gpointer ua)
{
  user_agent_stop (ua, UA_INTERRUPTED);
  return G_SOURCE_CONTINUE;
}

static void
on_registered (const GError *error, gpointer user_data)
{
  UserAgent *ua = user_data;

  if (error != NULL) {
    tool_print_error (error);
    user_agent_fail (ua, error);
    return;
  }
  ua->observer->on_registered (ua);
  await_next_call (ua);
}

static gboolean
read_uri (
    const gchar *option, const gchar *text, SipUri **address, GError **error)
{
  if (text == NULL || (*address = sip_uri_new (text, error)) != NULL)
    return TRUE;
  g_prefix_error (error, "%s: ", option);
  return FALSE;
}

static gboolean
read_sip_options (UserAgent *ua, GError **error)
{
  const UaConfig *config = ua->config;

  if (!read_uri ("--register", config->record, &ua->record, error) ||
      !read_uri ("--proxy", config->proxy, &ua->proxy, error))
    return FALSE;
  if (ua->record != NULL && ua->record->user == NULL)
    return tool_usage_error (
        error, "--register needs an address such as sip:USER@HOST");
  ua->outbound = ua->proxy != NULL ? ua->proxy
      : config->callee != NULL &&
          (config->callee->host_port != NULL || ua->record == NULL)
      ? config->callee
      : ua->record;
  if (ua->outbound != NULL && ua->outbound->host_port == NULL)
    return tool_usage_error (
        error, "%s names no host; give --proxy", ua->outbound->uri);
  ua->codecs = codecs_choose (config->codecs, error);
  return ua->codecs != NULL;
}

static void
start_registering (UserAgent *ua, const SipHop *registrar)
{
  const SipUri *record = ua->record;

  ua->stack->user = g_strdup (record->user);
  ua->stack->record =
      g_strdup_printf ("<sip:%s@%s>", record->user, record->host_port);
  ua->registration =
      registration_new (ua->stack, record, registrar, on_registered, ua);
}

gboolean
user_agent_listen (UserAgent *ua, GError **error)
{
  const UaConfig *config = ua->config;
  const gboolean is_psap = ua->role->is_psap;
  SipUri *registrar = ua->proxy != NULL ? ua->proxy : ua->record;
  Endpoint listen, advertised;

  if (config->source != NULL)
    return TRUE;
  if ((ua->outbound != NULL && !sip_uri_resolve (ua->outbound, error)) ||
      (registrar != NULL && !sip_uri_resolve (registrar, error)) ||
      (config->advertise != NULL &&
          !network_resolve (config->advertise, 0, &advertised, error)))
    return FALSE;
  if (!(config->listen != NULL || ua->outbound == NULL || is_psap
              ? network_resolve (
                    config->listen != NULL ? config->listen : "127.0.0.1",
                    is_psap ? USUAL_SIP_PORT : 0, &listen, error)
              : network_find_own (&ua->outbound->hop.endpoint, &listen, error)))
    return FALSE;
  if (ua->outbound != NULL && !endpoint_is_any (&listen) &&
      endpoint_is_ipv6 (&listen) !=
          endpoint_is_ipv6 (&ua->outbound->hop.endpoint))
    return gst_ecall_refuse (error,
        "%s has another IP version than the address that we listen on",
        ua->outbound->host_port);
  ua->stack =
      sip_stack_new (&listen, config->advertise != NULL ? &advertised : NULL,
          admission_handle_request, ua, error);
  if (ua->stack == NULL ||
      !password_read (config->password_file, &ua->stack->password, error))
    return FALSE;
  ua->stack->auth_user = g_strdup (config->auth_user != NULL ? config->auth_user
          : ua->record != NULL                               ? ua->record->user
                               : DEFAULT_SIP_USER);
  if (is_psap)
    ua->call_backs = call_backs_new (ua);
  if (ua->record != NULL)
    start_registering (ua, &registrar->hop);
  return TRUE;
}

static void
prepare_process (void)
{
  struct rlimit files;

  /* Each call needs about a dozen file descriptors. */
  if (getrlimit (RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = MAX (files.rlim_cur, MIN (files.rlim_max, 65536));
    setrlimit (RLIMIT_NOFILE, &files);
  }
  /* None of these may end the calls: a peer that has gone, a file that is too
   * large, and reading the terminal from the background. */
  signal (SIGPIPE, SIG_IGN);
  signal (SIGXFSZ, SIG_IGN);
  signal (SIGTTIN, SIG_IGN);
  setvbuf (stdout, NULL, _IOLBF, 0);
}

UserAgent *
user_agent_new (const Role *role, const UaConfig *config,
    const UaObserver *observer, GError **error)
{
  g_autoptr (UserAgent) ua = g_new (UserAgent, 1);

  *ua = (UserAgent){ role, config, observer,
    .role_state = g_malloc0 (role->ua_state_bytes),
    .loop = g_main_loop_new (NULL, FALSE),
    .signal_handlers = { g_unix_signal_add (SIGINT, on_signal, ua),
        g_unix_signal_add (SIGTERM, on_signal, ua) },
    .calls = g_ptr_array_new () };
  prepare_process ();
  return config->source != NULL || read_sip_options (ua, error)
      ? g_steal_pointer (&ua)
      : NULL;
}

void
user_agent_run (UserAgent *ua)
{
  if (ua->registration == NULL)
    await_next_call (ua);
  g_main_loop_run (ua->loop);
}

void
user_agent_free (UserAgent *ua)
{
  g_source_remove (ua->signal_handlers[0]);
  g_source_remove (ua->signal_handlers[1]);
  g_clear_pointer (&ua->call_backs, call_backs_free);
  g_clear_pointer (&ua->registration, registration_free);
  g_clear_pointer (&ua->stack, sip_stack_free);
  g_clear_pointer (&ua->record, sip_uri_free);
  g_clear_pointer (&ua->proxy, sip_uri_free);
  g_clear_pointer (&ua->codecs, g_array_unref);
  g_ptr_array_unref (ua->calls);
  g_main_loop_unref (ua->loop);
  g_free (ua->failure);
  g_free (ua->role_state);
  g_free (ua);
}
