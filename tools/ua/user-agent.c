/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "ua/user-agent.h"

#include <glib-unix.h>
#include <sys/resource.h>

#include "commands/common/console.h"
#include "report/text.h"
#include "ua/network.h"
#include "ua/rtp-codecs.h"
#include "ua/sip-dialog.h"

#define MAX_PASSWORD_BYTES 1024
#define QUIT_POLL_MS 20
#define QUIT_PATIENCE_US (5 * G_TIME_SPAN_SECOND)

static gboolean
leave_when_done (gpointer user_data)
{
  UserAgent *ua = user_data;

  if (ua->calls->len > 0 ||
      (ua->registration != NULL && registration_is_busy (ua->registration) &&
          g_get_monotonic_time () < ua->quit_deadline))
    return G_SOURCE_CONTINUE;
  g_main_loop_quit (ua->loop);
  return G_SOURCE_REMOVE;
}

void
user_agent_quit (UserAgent *ua)
{
  if (ua->quitting)
    return;
  ua->quitting = TRUE;
  ua->quit_deadline = g_get_monotonic_time () + QUIT_PATIENCE_US;
  for (guint i = 0; i < ua->calls->len; i++)
    call_end (ua->calls->pdata[i], WE_HUNG_UP);
  if (ua->registration != NULL)
    registration_withdraw (ua->registration);
  g_timeout_add (QUIT_POLL_MS, leave_when_done, ua);
}

const Scenario *
user_agent_next_scenario (const UserAgent *ua)
{
  return ua->scenarios != NULL && ua->n_begun < ua->scenarios->len
      ? ua->scenarios->pdata[ua->n_begun]
      : &no_scenario;
}

static void
offer (UserAgent *ua)
{
  const Scenario *scenario = user_agent_next_scenario (ua);
  const gboolean is_psap = ua->role->is_psap;

  if (scenario->name != NULL) {
    g_autoptr (GstStructure) event = gst_structure_new ("ecall-scenario",
        "scenario", G_TYPE_STRING, scenario->name, "number", G_TYPE_UINT,
        ua->n_begun + 1, "detail", G_TYPE_STRING, scenario->provocation, NULL);

    if (ua->options->json)
      print_json (event, TRUE);
    else
      printf ("\nScenario %u of %u, %s: we will %s.%s\n", ua->n_begun + 1,
          ua->scenarios->len, scenario->name, scenario->provocation,
          is_psap ? " Trigger an eCall now." : "");
  }
  ua->role->offer (ua);
}

void
user_agent_count_end (UserAgent *ua, gboolean succeeded)
{
  ua->n_succeeded += (guint) succeeded;
  if (++ua->n_ended == ua->n_calls_wanted)
    user_agent_quit (ua);
  if (!ua->quitting && ua->calls->len == 0)
    offer (ua);
}

static gboolean
on_signal (gpointer user_data)
{
  UserAgent *ua = user_data;

  ua->interrupted = TRUE;
  user_agent_quit (ua);
  return G_SOURCE_CONTINUE;
}

static gint
on_invite (nta_incoming_t *request, const sip_t *sip, gpointer user_data)
{
  UserAgent *ua = user_data;
  guint n_up = 0;

  if (!ua->role->is_psap)
    return 486;
  for (guint i = 0; i < ua->calls->len; i++)
    n_up += !((Call *) ua->calls->pdata[i])->ending;
  /* Those that are being cleared have a limit too. */
  if (ua->quitting ||
      (ua->scenarios != NULL && ua->n_begun == ua->scenarios->len) ||
      n_up >= ua->max_calls || ua->calls->len >= 4 * ua->max_calls + 64)
    return 503;
  return sip_dialog_answer (ua, request, sip);
}

static void
announce (const UserAgent *ua, const gchar *name, const gchar *words,
    const gchar *address)
{
  g_autoptr (GstStructure) event =
      gst_structure_new (name, "address", G_TYPE_STRING, address, NULL);

  if (ua->options->json)
    print_json (event, TRUE);
  else
    printf ("%s %s\n", words, address);
}

static void
on_registered (const GError *error, gpointer user_data)
{
  UserAgent *ua = user_data;

  if (error != NULL) {
    ua->failed = tool_fail (error) != STATUS_OK;
    user_agent_quit (ua);
    return;
  }
  announce (ua, "ecall-registered", "Registered as", ua->record->uri);
  offer (ua);
}

/* A file's first line, as any editor saves it. */
static gboolean
read_password (const LiveOptions *options, gchar **password, GError **error)
{
  if (options->password_file == NULL) {
    *password = g_strdup (g_getenv (PASSWORD_VARIABLE));
    return TRUE;
  }

  g_autoptr (GBytes) file =
      gst_ecall_file_read (options->password_file, MAX_PASSWORD_BYTES, error);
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
  return gst_ecall_prefix_file_name (error, options->password_file);
}

static gboolean
read_address (
    const gchar *option, const gchar *text, SipUri **address, GError **error)
{
  if (text == NULL || (*address = sip_uri_new (text, error)) != NULL)
    return TRUE;
  g_prefix_error (error, "%s: ", option);
  return FALSE;
}

static gboolean
read_scenarios (UserAgent *ua, GError **error)
{
  const LiveOptions *options = ua->options;

  if (options->via == VIA_SIP)
    return gst_ecall_refuse (
        error, "scenarios need the in-band modem too; leave out --via sip");
  ua->scenarios = scenarios_choose (options->scenarios, ua->role->is_psap,
      options->source == NULL && options->via == VIA_AUTO, error);
  if (ua->scenarios == NULL)
    return FALSE;
  if (ua->role->is_psap && ua->n_calls_wanted > 0 &&
      ua->n_calls_wanted < ua->scenarios->len)
    g_ptr_array_set_size (ua->scenarios, (gint) ua->n_calls_wanted);
  ua->n_calls_wanted = ua->scenarios->len;
  return TRUE;
}

/* What is wrong with the options as they are written. */
static gboolean
read_options (UserAgent *ua, GError **error)
{
  const LiveOptions *options = ua->options;

  if (options->scenarios != NULL && !read_scenarios (ua, error))
    return FALSE;
  if (options->source != NULL)
    return TRUE;
  if (!read_address ("--register", options->record, &ua->record, error) ||
      !read_address ("--proxy", options->proxy, &ua->proxy, error))
    return FALSE;
  if (ua->record != NULL && ua->record->user == NULL)
    return gst_ecall_refuse (
        error, "--register needs an address such as sip:USER@HOST");
  ua->hop = ua->proxy != NULL ? ua->proxy
      : ua->callee != NULL &&
          (ua->callee->host_port != NULL || ua->record == NULL)
      ? ua->callee
      : ua->record;
  if (ua->hop != NULL && ua->hop->host_port == NULL)
    return gst_ecall_refuse (
        error, "%s names no host; give --proxy", ua->hop->uri);
  ua->codecs = codecs_choose (options->codecs, error);
  return ua->codecs != NULL;
}

static gboolean
open_sip (UserAgent *ua, GError **error)
{
  const LiveOptions *options = ua->options;
  const gboolean is_psap = ua->role->is_psap;
  SipUri *registrar = ua->proxy != NULL ? ua->proxy : ua->record;
  Endpoint listen, advertised;

  if ((ua->hop != NULL && !sip_uri_resolve (ua->hop, error)) ||
      (registrar != NULL && !sip_uri_resolve (registrar, error)) ||
      (options->advertise != NULL &&
          !network_resolve (options->advertise, 0, &advertised, error)))
    return FALSE;
  if (!(options->listen != NULL || ua->hop == NULL || is_psap
              ? network_resolve (
                    options->listen != NULL ? options->listen : "127.0.0.1",
                    is_psap ? USUAL_SIP_PORT : 0, &listen, error)
              : network_find_own (&ua->hop->endpoint, &listen, error)))
    return FALSE;
  ua->stack = sip_stack_new (&listen,
      options->advertise != NULL ? &advertised : NULL, on_invite, ua, error);
  if (ua->stack == NULL ||
      (ua->record != NULL &&
          !read_password (options, &ua->stack->password, error)))
    return FALSE;

  g_autofree gchar *address = endpoint_text (&ua->stack->listen);

  if (is_psap)
    announce (ua, "ecall-listening", "Listening on", address);
  if (ua->record == NULL)
    return TRUE;
  ua->stack->user = g_strdup (ua->record->user);
  ua->registration =
      registration_new (ua->stack, ua->record, registrar, on_registered, ua);
  return TRUE;
}

static gboolean
open_line (UserAgent *ua, GError **error)
{
  const LiveOptions *options = ua->options;

  ua->tables = tool_open_tables (options->tables, error);
  if (ua->tables == NULL ||
      (options->store != NULL && !call_store_prepare (options->store, error)) ||
      !media_check_speech (options->speech_source, options->speech_sink, error))
    return FALSE;
  if (options->via != VIA_SIP && g_str_equal (ua->tables->name, "lab"))
    tool_warn ("the in-band modem uses the lab code tables, which real "
               "equipment does not understand; see \"tables install\"");
  if (options->source == NULL && !open_sip (ua, error))
    return FALSE;
  if (options->scenarios == NULL && options->test_run.expect == NULL &&
      options->test_run.junit == NULL && options->test_run.report == NULL)
    return TRUE;
  ua->test_run =
      test_run_new (&options->test_run, ua->tables, options->json, error);
  return ua->test_run != NULL;
}

static void
prepare_process (void)
{
  struct rlimit files;

  /* A call has about a dozen. */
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

static Status
close_test_run (UserAgent *ua)
{
  for (guint i = ua->n_begun; ua->scenarios != NULL && i < ua->scenarios->len;
       i++)
    test_run_add_error (ua->test_run,
        ((const Scenario *) ua->scenarios->pdata[i])->name,
        "the scenario was not played");
  return test_run_close (ua->test_run) == STATUS_OK && !ua->failed
      ? STATUS_OK
      : STATUS_FAILED;
}

static Status
serve (UserAgent *ua)
{
  g_autoptr (GError) error = NULL;

  if (!read_options (ua, &error))
    return tool_usage_error (ua->command, "%s", error->message);
  if (!open_line (ua, &error))
    return tool_fail (error);

  Console *console = console_new (ua);

  if (ua->registration == NULL)
    offer (ua);
  g_main_loop_run (ua->loop);
  console_free (console);
  if (ua->test_run != NULL)
    return close_test_run (ua);
  return !ua->failed &&
          (ua->n_succeeded > 0 || (ua->role->is_psap && ua->interrupted))
      ? STATUS_OK
      : STATUS_FAILED;
}

Status
user_agent_run (UserAgent *ua)
{
  const guint handlers[] = { g_unix_signal_add (SIGINT, on_signal, ua),
    g_unix_signal_add (SIGTERM, on_signal, ua) };

  prepare_process ();
  ua->loop = g_main_loop_new (NULL, FALSE);
  ua->calls = g_ptr_array_new ();

  const Status status = serve (ua);

  g_source_remove (handlers[0]);
  g_source_remove (handlers[1]);
  g_clear_pointer (&ua->registration, registration_free);
  g_clear_pointer (&ua->stack, sip_stack_free);
  g_clear_pointer (&ua->record, sip_uri_free);
  g_clear_pointer (&ua->proxy, sip_uri_free);
  g_clear_pointer (&ua->scenarios, g_ptr_array_unref);
  g_clear_pointer (&ua->codecs, g_array_unref);
  g_clear_pointer (&ua->tables, gst_ecall_tables_free);
  g_ptr_array_unref (ua->calls);
  g_main_loop_unref (ua->loop);
  return status;
}
