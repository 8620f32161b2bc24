/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/live.h"

#include "commands/common/console.h"
#include "report/call-store.h"
#include "report/text.h"

/* This is the user agent's user data. A call's is its CallStore, or NULL. */
typedef struct {
  const LiveOptions *options;
  /* NULL unless calls are judged, and unless they are scenarios. */
  TestRun *test_run;
  GPtrArray *scenarios;
} Live;

/* Prints @message as JSON, or else the text. */
G_GNUC_PRINTF (3, 4)
static void
print_message (
    const UserAgent *ua, const GstStructure *message, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  if (((const Live *) ua->user_data)->options->json)
    print_json (message, TRUE);
  else
    vprintf (format, arguments);
  va_end (arguments);
}

static void
print_address (const UserAgent *ua, const gchar *name, const gchar *words,
    const gchar *address)
{
  g_autoptr (GstStructure) message =
      gst_structure_new (name, "address", G_TYPE_STRING, address, NULL);

  print_message (ua, message, "%s %s\n", words, address);
}

static void
on_registered (UserAgent *ua)
{
  print_address (ua, "ecall-registered", "Registered as", ua->record->uri);
}

static void
on_idle (UserAgent *ua)
{
  const GPtrArray *scenarios = ((const Live *) ua->user_data)->scenarios;

  if (scenarios == NULL || ua->n_begun == scenarios->len)
    return;

  const Scenario *scenario = scenarios->pdata[ua->n_begun];
  g_autoptr (GstStructure) message = gst_structure_new ("ecall-scenario",
      "scenario", G_TYPE_STRING, scenario->name, "number", G_TYPE_UINT,
      ua->n_begun + 1, "detail", G_TYPE_STRING, scenario->description, NULL);

  print_message (ua, message, "\nScenario %u of %u, %s: we will %s.%s\n",
      ua->n_begun + 1, scenarios->len, scenario->name, scenario->description,
      ua->role->is_psap ? " Trigger an eCall now." : "");
}

void
live_report_call (Call *call, const gchar *state, const gchar *detail)
{
  const GstClockTime now = call_now (call);
  g_autoptr (GstStructure) message =
      gst_structure_new ("ecall-call", "call", G_TYPE_STRING, call->log->id,
          "side", G_TYPE_STRING, call->ua->role->is_psap ? "psap" : "ivs",
          "stream-time", G_TYPE_UINT64, now, "state", G_TYPE_STRING, state,
          "number", G_TYPE_UINT, call->number, "peer", G_TYPE_STRING,
          call->log->title, "msds", G_TYPE_UINT, call->n_msds, NULL);

  if (detail != NULL)
    gst_structure_set (message, "detail", G_TYPE_STRING, detail, NULL);
  if (call->user_data != NULL)
    call_store_add_message (call->user_data, message);
  print_message (call->ua, message, "call %u %8.2f s  %s: %s\n", call->number,
      (gdouble) now / GST_SECOND, state,
      detail != NULL ? detail : call->log->title);
}

static void
on_state (Call *call, const gchar *detail)
{
  static const gchar *const names[] = { [CALL_CONNECTING] = "begun",
    [CALL_CONNECTED] = "connected",
    [CALL_ENDED] = "ended" };
  const Live *live = call->ua->user_data;
  const gboolean is_psap = call->ua->role->is_psap;

  if (call->state == CALL_CONNECTING && live->options->store != NULL)
    call->user_data = call_store_open (
        live->options->store, call->number, call->log, is_psap);
  live_report_call (call, names[call->state], detail);
  if (call->state != CALL_ENDED)
    return;
  if (live->test_run != NULL)
    test_run_add_live_call (live->test_run, call->log, call->number,
        is_psap ? PARTY_VEHICLE : PARTY_PSAP,
        live->scenarios != NULL ? live->scenarios->pdata[call->number - 1]
                                : NULL);
  g_clear_pointer (&call->user_data, call_store_close);
}

static gboolean
on_event (Call *call, const Event *event)
{
  const gboolean is_msd = event_is (event, EVENT_MSD, FLAG_RECEIVED);
  g_autoptr (GString) text = g_string_new (NULL);

  if (event->type == EVENT_VOICE)
    g_string_printf (text, "%8.2f s  voice %s\n", event->seconds,
        event_has (event, FLAG_MUTED) ? "off" : "on");
  else
    append_run (text, &(EventRun){ event, event, 1 }, LABEL_BY_SIDE);
  if (is_msd)
    append_msd (text, event->message);

  const gboolean is_saved = call->user_data == NULL ||
      (is_msd ? call_store_add_msd (call->user_data, event)
              : call_store_add_message (call->user_data, event->message));

  print_message (
      call->ua, event->message, "call %u %s", call->number, text->str);
  return is_saved;
}

static void
on_sip (Call *call, gboolean sent, GstClockTime time, GBytes *bytes)
{
  if (call->user_data != NULL)
    call_store_add_sip (call->user_data, sent, time, bytes);
}

static void
on_audio (
    Call *call, const gint16 *uplink, const gint16 *downlink, gsize n_samples)
{
  if (call->user_data != NULL)
    call_store_add_audio (call->user_data, uplink, downlink, n_samples);
}

/* Each scenario takes one call, so this sets the number of calls too. */
static GPtrArray *
choose_scenarios (LiveOptions *options, gboolean is_psap, GError **error)
{
  UaConfig *config = &options->ua;

  if (config->via == VIA_SIP) {
    gst_ecall_refuse (
        error, "scenarios need the in-band modem too; leave out --via sip");
    return NULL;
  }

  GPtrArray *scenarios = scenarios_choose (options->scenarios, is_psap,
      config->source == NULL && config->via == VIA_AUTO, error);

  if (scenarios == NULL)
    return NULL;
  if (is_psap && config->n_calls > 0 && config->n_calls < scenarios->len)
    g_ptr_array_set_size (scenarios, (gint) config->n_calls);
  config->n_calls = scenarios->len;
  config->provocations = g_ptr_array_new ();
  for (guint i = 0; i < scenarios->len; i++)
    g_ptr_array_add (
        config->provocations, &((Scenario *) scenarios->pdata[i])->provocation);
  return scenarios;
}

static gboolean
open_line (UserAgent *ua, const LiveOptions *options,
    const GstEcallTables *tables, GError **error)
{
  const UaConfig *config = &options->ua;

  if ((options->store != NULL && !call_store_prepare (options->store, error)) ||
      !media_check_speech (config->speech_source, config->speech_sink, error))
    return FALSE;
  if (config->via != VIA_SIP && g_str_equal (tables->name, "lab"))
    tool_warn ("the in-band modem uses the lab code tables, which real "
               "equipment does not understand; see \"tables install\"");
  if (!user_agent_listen (ua, error))
    return FALSE;
  if (ua->stack != NULL && ua->role->is_psap) {
    g_autofree gchar *address = endpoint_text (&ua->stack->listen);

    print_address (ua, "ecall-listening", "Listening on", address);
  }
  return TRUE;
}

static gboolean
has_succeeded (const UserAgent *ua, const Live *live)
{
  if (live->test_run == NULL)
    return ua->n_succeeded > 0 ||
        (ua->role->is_psap && ua->state == UA_INTERRUPTED);
  for (guint i = ua->n_begun;
       live->scenarios != NULL && i < live->scenarios->len; i++)
    test_run_add_error (live->test_run,
        ((const Scenario *) live->scenarios->pdata[i])->name,
        "the scenario was not played");
  return test_run_close (live->test_run) == STATUS_OK;
}

Status
live_run (const Command *command, const Role *role, LiveOptions *options)
{
  static const UaObserver observer = { on_registered, on_idle, on_state,
    on_event, on_sip, on_audio };
  const TestRunOptions *test = &options->test_run;
  const gboolean judges = options->scenarios != NULL || test->expect != NULL ||
      test->junit != NULL || test->report != NULL;
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) scenarios = options->scenarios != NULL
      ? choose_scenarios (options, role->is_psap, &error)
      : NULL;
  Live live = { options, .scenarios = scenarios };
  g_autoptr (UserAgent) ua = error == NULL
      ? user_agent_new (role, &options->ua, &observer, &live, &error)
      : NULL;

  if (ua == NULL)
    return tool_usage_error (command, "%s", error->message);

  g_autoptr (GstEcallTables) tables =
      tool_open_tables (options->ua.tables, &error);

  if (tables == NULL || !open_line (ua, options, tables, &error))
    return tool_fail (error);
  if (judges &&
      (live.test_run = test_run_new (test, tables, options->json, &error)) ==
          NULL)
    return tool_fail (error);
  options->ua.profile = tables->profile;
  options->ua.records_audio = judges || options->store != NULL;
  options->ua.is_plotted = test->report != NULL;

  Console *console = console_new (ua, options->json);

  user_agent_run (ua);
  console_free (console);
  return has_succeeded (ua, &live) && ua->state != UA_FAILED ? STATUS_OK
                                                             : STATUS_FAILED;
}
