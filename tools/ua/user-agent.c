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
  Station *station = user_data;

  if (station->calls->len > 0 ||
      (station->registration != NULL &&
          registration_is_busy (station->registration) &&
          g_get_monotonic_time () < station->quit_deadline))
    return G_SOURCE_CONTINUE;
  g_main_loop_quit (station->loop);
  return G_SOURCE_REMOVE;
}

void
station_quit (Station *station)
{
  if (station->quitting)
    return;
  station->quitting = TRUE;
  station->quit_deadline = g_get_monotonic_time () + QUIT_PATIENCE_US;
  for (guint i = 0; i < station->calls->len; i++)
    call_end (station->calls->pdata[i], WE_HUNG_UP);
  if (station->registration != NULL)
    registration_withdraw (station->registration);
  g_timeout_add (QUIT_POLL_MS, leave_when_done, station);
}

const Scenario *
station_next_scenario (const Station *station)
{
  return station->scenarios != NULL &&
          station->n_begun < station->scenarios->len
      ? station->scenarios->pdata[station->n_begun]
      : &no_scenario;
}

static void
offer (Station *station)
{
  const Scenario *scenario = station_next_scenario (station);
  const gboolean is_psap = station->role->is_psap;

  if (scenario->name != NULL) {
    g_autoptr (GstStructure) event =
        gst_structure_new ("ecall-scenario", "scenario", G_TYPE_STRING,
            scenario->name, "number", G_TYPE_UINT, station->n_begun + 1,
            "detail", G_TYPE_STRING, scenario->provocation, NULL);

    if (station->options->json)
      print_json (event, TRUE);
    else
      printf ("\nScenario %u of %u, %s: we will %s.%s\n", station->n_begun + 1,
          station->scenarios->len, scenario->name, scenario->provocation,
          is_psap ? " Trigger an eCall now." : "");
  }
  station->role->offer (station);
}

void
station_count_end (Station *station, gboolean succeeded)
{
  station->n_succeeded += (guint) succeeded;
  if (++station->n_ended == station->n_calls_wanted)
    station_quit (station);
  if (!station->quitting && station->calls->len == 0)
    offer (station);
}

static gboolean
on_signal (gpointer user_data)
{
  Station *station = user_data;

  station->interrupted = TRUE;
  station_quit (station);
  return G_SOURCE_CONTINUE;
}

static gint
on_invite (nta_incoming_t *request, const sip_t *sip, gpointer user_data)
{
  Station *station = user_data;
  guint n_up = 0;

  if (!station->role->is_psap)
    return 486;
  for (guint i = 0; i < station->calls->len; i++)
    n_up += !((Call *) station->calls->pdata[i])->ending;
  /* Those that are being cleared have a limit too. */
  if (station->quitting ||
      (station->scenarios != NULL &&
          station->n_begun == station->scenarios->len) ||
      n_up >= station->max_calls ||
      station->calls->len >= 4 * station->max_calls + 64)
    return 503;
  return session_answer (station, request, sip);
}

static void
announce (const Station *station, const gchar *name, const gchar *words,
    const gchar *address)
{
  g_autoptr (GstStructure) event =
      gst_structure_new (name, "address", G_TYPE_STRING, address, NULL);

  if (station->options->json)
    print_json (event, TRUE);
  else
    printf ("%s %s\n", words, address);
}

static void
on_registered (const GError *error, gpointer user_data)
{
  Station *station = user_data;

  if (error != NULL) {
    station->failed = tool_fail (error) != STATUS_OK;
    station_quit (station);
    return;
  }
  announce (station, "ecall-registered", "Registered as", station->record->uri);
  offer (station);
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
    const gchar *option, const gchar *text, Address **address, GError **error)
{
  if (text == NULL || (*address = address_new (text, error)) != NULL)
    return TRUE;
  g_prefix_error (error, "%s: ", option);
  return FALSE;
}

static gboolean
read_scenarios (Station *station, GError **error)
{
  const LiveOptions *options = station->options;

  if (options->via == VIA_SIP)
    return gst_ecall_refuse (
        error, "scenarios need the in-band modem too; leave out --via sip");
  station->scenarios =
      scenarios_choose (options->scenarios, station->role->is_psap,
          options->source == NULL && options->via == VIA_AUTO, error);
  if (station->scenarios == NULL)
    return FALSE;
  if (station->role->is_psap && station->n_calls_wanted > 0 &&
      station->n_calls_wanted < station->scenarios->len)
    g_ptr_array_set_size (station->scenarios, (gint) station->n_calls_wanted);
  station->n_calls_wanted = station->scenarios->len;
  return TRUE;
}

/* What is wrong with the options as they are written. */
static gboolean
read_options (Station *station, GError **error)
{
  const LiveOptions *options = station->options;

  if (options->scenarios != NULL && !read_scenarios (station, error))
    return FALSE;
  if (options->source != NULL)
    return TRUE;
  if (!read_address ("--register", options->record, &station->record, error) ||
      !read_address ("--proxy", options->proxy, &station->proxy, error))
    return FALSE;
  if (station->record != NULL && station->record->user == NULL)
    return gst_ecall_refuse (
        error, "--register needs an address such as sip:USER@HOST");
  station->hop = station->proxy != NULL ? station->proxy
      : station->callee != NULL &&
          (station->callee->host_port != NULL || station->record == NULL)
      ? station->callee
      : station->record;
  if (station->hop != NULL && station->hop->host_port == NULL)
    return gst_ecall_refuse (
        error, "%s names no host; give --proxy", station->hop->uri);
  station->codecs = codecs_choose (options->codecs, error);
  return station->codecs != NULL;
}

static gboolean
open_sip (Station *station, GError **error)
{
  const LiveOptions *options = station->options;
  const gboolean is_psap = station->role->is_psap;
  Address *registrar =
      station->proxy != NULL ? station->proxy : station->record;
  Endpoint listen, advertised;

  if ((station->hop != NULL && !address_resolve (station->hop, error)) ||
      (registrar != NULL && !address_resolve (registrar, error)) ||
      (options->advertise != NULL &&
          !network_resolve (options->advertise, 0, &advertised, error)))
    return FALSE;
  if (!(options->listen != NULL || station->hop == NULL || is_psap
              ? network_resolve (
                    options->listen != NULL ? options->listen : "127.0.0.1",
                    is_psap ? USUAL_SIP_PORT : 0, &listen, error)
              : network_find_own (&station->hop->endpoint, &listen, error)))
    return FALSE;
  station->agent =
      agent_new (&listen, options->advertise != NULL ? &advertised : NULL,
          on_invite, station, error);
  if (station->agent == NULL ||
      (station->record != NULL &&
          !read_password (options, &station->agent->password, error)))
    return FALSE;

  g_autofree gchar *address = endpoint_text (&station->agent->listen);

  if (is_psap)
    announce (station, "ecall-listening", "Listening on", address);
  if (station->record == NULL)
    return TRUE;
  station->agent->user = g_strdup (station->record->user);
  station->registration = registration_new (
      station->agent, station->record, registrar, on_registered, station);
  return TRUE;
}

static gboolean
open_line (Station *station, GError **error)
{
  const LiveOptions *options = station->options;

  station->tables = tool_open_tables (options->tables, error);
  if (station->tables == NULL ||
      (options->store != NULL && !store_prepare (options->store, error)) ||
      !media_check_speech (options->speech_source, options->speech_sink, error))
    return FALSE;
  if (options->via != VIA_SIP && g_str_equal (station->tables->name, "lab"))
    tool_warn ("the in-band modem uses the lab code tables, which real "
               "equipment does not understand; see \"tables install\"");
  if (options->source == NULL && !open_sip (station, error))
    return FALSE;
  if (options->scenarios == NULL && options->dossier.expect == NULL &&
      options->dossier.junit == NULL && options->dossier.report == NULL)
    return TRUE;
  station->dossier =
      dossier_new (&options->dossier, station->tables, options->json, error);
  return station->dossier != NULL;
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
close_dossier (Station *station)
{
  for (guint i = station->n_begun;
       station->scenarios != NULL && i < station->scenarios->len; i++)
    dossier_add_error (station->dossier,
        ((const Scenario *) station->scenarios->pdata[i])->name,
        "the scenario was not played");
  return dossier_close (station->dossier) == STATUS_OK && !station->failed
      ? STATUS_OK
      : STATUS_FAILED;
}

static Status
serve (Station *station)
{
  g_autoptr (GError) error = NULL;

  if (!read_options (station, &error))
    return tool_usage_error (station->command, "%s", error->message);
  if (!open_line (station, &error))
    return tool_fail (error);

  Console *console = console_new (station);

  if (station->registration == NULL)
    offer (station);
  g_main_loop_run (station->loop);
  console_free (console);
  if (station->dossier != NULL)
    return close_dossier (station);
  return !station->failed &&
          (station->n_succeeded > 0 ||
              (station->role->is_psap && station->interrupted))
      ? STATUS_OK
      : STATUS_FAILED;
}

Status
station_run (Station *station)
{
  const guint handlers[] = { g_unix_signal_add (SIGINT, on_signal, station),
    g_unix_signal_add (SIGTERM, on_signal, station) };

  prepare_process ();
  station->loop = g_main_loop_new (NULL, FALSE);
  station->calls = g_ptr_array_new ();

  const Status status = serve (station);

  g_source_remove (handlers[0]);
  g_source_remove (handlers[1]);
  g_clear_pointer (&station->registration, registration_free);
  g_clear_pointer (&station->agent, agent_free);
  g_clear_pointer (&station->record, address_free);
  g_clear_pointer (&station->proxy, address_free);
  g_clear_pointer (&station->scenarios, g_ptr_array_unref);
  g_clear_pointer (&station->codecs, g_array_unref);
  g_clear_pointer (&station->tables, gst_ecall_tables_free);
  g_ptr_array_unref (station->calls);
  g_main_loop_unref (station->loop);
  return status;
}
