/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "ua/user-agent.h"

#include <glib-unix.h>
#include <sys/resource.h>

#include "ua/network.h"
#include "ua/rtp-codecs.h"
#include "ua/sip-dialog.h"

#define MAX_PASSWORD_BYTES 1024
#define STOP_POLL_MS 20
#define UNREGISTER_TIMEOUT_US (5 * G_TIME_SPAN_SECOND)

static gboolean
leave_when_done (gpointer user_data)
{
  UserAgent *ua = user_data;

  if (ua->calls->len > 0 ||
      (ua->registration != NULL && registration_is_busy (ua->registration) &&
          g_get_monotonic_time () < ua->stop_deadline_us))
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
  ua->stop_deadline_us = g_get_monotonic_time () + UNREGISTER_TIMEOUT_US;
  for (guint i = 0; i < ua->calls->len; i++)
    call_end (ua->calls->pdata[i], WE_HUNG_UP);
  if (ua->registration != NULL)
    registration_withdraw (ua->registration);
  g_timeout_add (STOP_POLL_MS, leave_when_done, ua);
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
  return ++ua->n_begun;
}

void
user_agent_remove_call (UserAgent *ua, Call *call, gboolean succeeded)
{
  g_ptr_array_remove (ua->calls, call);
  ua->n_succeeded += (guint) succeeded;
  if (++ua->n_ended == ua->config->n_calls)
    user_agent_stop (ua, UA_FINISHED);
  if (ua->state == UA_RUNNING && ua->calls->len == 0)
    await_next_call (ua);
}

static gboolean
on_signal (gpointer ua)
{
  user_agent_stop (ua, UA_INTERRUPTED);
  return G_SOURCE_CONTINUE;
}

static gint
on_invite (nta_incoming_t *request, const sip_t *sip, gpointer user_data)
{
  UserAgent *ua = user_data;
  const UaConfig *config = ua->config;
  guint n_up = 0;

  if (!ua->role->is_psap)
    return 486;
  for (guint i = 0; i < ua->calls->len; i++)
    n_up += (guint) call_is_up (ua->calls->pdata[i]);
  /* Calls that are ending still use memory, so they have a limit too. */
  if (ua->state != UA_RUNNING ||
      (config->provocations != NULL &&
          ua->n_begun == config->provocations->len) ||
      n_up >= config->max_calls || ua->calls->len >= 4 * config->max_calls + 64)
    return 503;
  return sip_dialog_answer (ua, request, sip);
}

static void
on_registered (const GError *error, gpointer user_data)
{
  UserAgent *ua = user_data;

  if (error != NULL) {
    tool_print_error (error);
    user_agent_stop (ua, UA_FAILED);
    return;
  }
  ua->observer->on_registered (ua);
  await_next_call (ua);
}

/* The password is the file's first line, in any encoding that an editor saves.
 */
static gboolean
read_password (const UaConfig *config, gchar **password, GError **error)
{
  if (config->password_file == NULL) {
    *password = g_strdup (g_getenv (PASSWORD_VARIABLE));
    return TRUE;
  }

  g_autoptr (GBytes) file =
      gst_ecall_file_read (config->password_file, MAX_PASSWORD_BYTES, error);
  gsize n_bytes = 0;
  const gchar *bytes = file != NULL ? g_bytes_get_data (file, &n_bytes) : NULL;

  if (file == NULL)
    return FALSE;

  const gboolean is_utf16 = n_bytes >= 2 &&
      (memcmp (bytes, "\xFF\xFE", 2) == 0 ||
          memcmp (bytes, "\xFE\xFF", 2) == 0);
  g_autofree gchar *text = is_utf16
      ? g_convert (bytes, (gssize) n_bytes, "UTF-8", "UTF-16", NULL, NULL, NULL)
      : g_strndup (n_bytes > 0 ? bytes : "", n_bytes);
  const gchar *start = text == NULL             ? ""
      : g_str_has_prefix (text, "\xEF\xBB\xBF") ? text + 3
                                                : text;

  *password = g_strndup (start, strcspn (start, "\r\n"));
  if (**password != '\0' && n_bytes <= MAX_PASSWORD_BYTES)
    return TRUE;
  gst_ecall_refuse (error,
      "the first line must be the password, in a file of up to %d bytes",
      MAX_PASSWORD_BYTES);
  return gst_ecall_prefix_file_name (error, config->password_file);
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
  ua->hop = ua->proxy != NULL ? ua->proxy
      : config->callee != NULL &&
          (config->callee->host_port != NULL || ua->record == NULL)
      ? config->callee
      : ua->record;
  if (ua->hop != NULL && ua->hop->host_port == NULL)
    return tool_usage_error (
        error, "%s names no host; give --proxy", ua->hop->uri);
  ua->codecs = codecs_choose (config->codecs, error);
  return ua->codecs != NULL;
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
  if ((ua->hop != NULL && !sip_uri_resolve (ua->hop, error)) ||
      (registrar != NULL && !sip_uri_resolve (registrar, error)) ||
      (config->advertise != NULL &&
          !network_resolve (config->advertise, 0, &advertised, error)))
    return FALSE;
  if (!(config->listen != NULL || ua->hop == NULL || is_psap
              ? network_resolve (
                    config->listen != NULL ? config->listen : "127.0.0.1",
                    is_psap ? USUAL_SIP_PORT : 0, &listen, error)
              : network_find_own (&ua->hop->endpoint, &listen, error)))
    return FALSE;
  ua->stack = sip_stack_new (&listen,
      config->advertise != NULL ? &advertised : NULL, on_invite, ua, error);
  if (ua->stack == NULL ||
      (ua->record != NULL &&
          !read_password (config, &ua->stack->password, error)))
    return FALSE;
  if (ua->record == NULL)
    return TRUE;
  ua->stack->user = g_strdup (ua->record->user);
  ua->registration =
      registration_new (ua->stack, ua->record, registrar, on_registered, ua);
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
  g_clear_pointer (&ua->registration, registration_free);
  g_clear_pointer (&ua->stack, sip_stack_free);
  g_clear_pointer (&ua->record, sip_uri_free);
  g_clear_pointer (&ua->proxy, sip_uri_free);
  g_clear_pointer (&ua->codecs, g_array_unref);
  g_ptr_array_unref (ua->calls);
  g_main_loop_unref (ua->loop);
  g_free (ua);
}
