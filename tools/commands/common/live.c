/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/live.h"

#include "commands/common/console.h"
#include "report/call-folder.h"
#include "report/call-store.h"
#include "report/text.h"
#include "ua/speech.h"

/* These are NULL unless calls are judged, and unless they are scenarios. A
 * call's observer_data is its CallStore, or NULL. */
static TestRun *test_run;
static GPtrArray *scenarios;
/* Says for each scenario whether it has been judged. */
static gboolean *is_played;

static void
print_address (const gchar *name, const gchar *words, const gchar *address)
{
  print_record (
      gst_structure_new (name, "address", G_TYPE_STRING, address, NULL), TRUE,
      "%s %s\n", words, address);
}

static void
on_registered (UserAgent *ua)
{
  print_address ("ecall-registered", "Registered as", ua->record->uri);
}

static void
on_idle (UserAgent *ua)
{
  if (scenarios == NULL || ua->n_begun == ua->config->provocations->len)
    return;

  const Scenario *scenario = scenarios->pdata[ua->n_begun];
  GstStructure *message = gst_structure_new ("ecall-scenario", "scenario",
      G_TYPE_STRING, scenario->name, "number", G_TYPE_UINT, ua->n_begun + 1,
      "detail", G_TYPE_STRING, scenario->description, NULL);

  print_record (message, TRUE, "\nScenario %u of %u, %s: we will %s.%s\n",
      ua->n_begun + 1, scenarios->len, scenario->name, scenario->description,
      ua->role->is_psap ? " Trigger an eCall now." : "");
}

/* Returns an ecall-call line, which has been given to the store. */
static GstStructure *
store_state (Call *call, const gchar *state, const gchar *detail)
{
  GstStructure *message =
      gst_structure_new ("ecall-call", "call", G_TYPE_STRING, call->log->id,
          "side", G_TYPE_STRING, call->ua->role->is_psap ? "psap" : "ivs",
          "stream-time", G_TYPE_UINT64, call_now (call), "state", G_TYPE_STRING,
          state, "number", G_TYPE_UINT, call->number, "peer", G_TYPE_STRING,
          call->log->title, "msds", G_TYPE_UINT, call->n_msds, NULL);

  if (call->from != NULL && !g_str_equal (call->from, call->log->title))
    gst_structure_set (message, "from", G_TYPE_STRING, call->from, NULL);
  if (call->kind == CALL_CALL_BACK)
    gst_structure_set (message, "call-back", G_TYPE_BOOLEAN, TRUE, NULL);
  if (detail != NULL)
    gst_structure_set (message, "detail", G_TYPE_STRING, detail, NULL);
  if (call->observer_data != NULL)
    call_store_add_message (call->observer_data, message);
  return message;
}

/* Takes @message. A call that is turned away has no other line to name its
 * peer.
 */
static void
print_state (const Call *call, GstStructure *message)
{
  const gchar *detail = gst_structure_get_string (message, "detail");
  const gboolean names_both = call->kind == CALL_TURNED_AWAY;
  guint64 time = 0;

  gst_structure_get_uint64 (message, "stream-time", &time);
  print_record (message, TRUE, "call %u %8.2f s  %s: %s%s%s%s\n", call->number,
      (gdouble) time / GST_SECOND, gst_structure_get_string (message, "state"),
      detail == NULL || names_both ? call->log->title : "",
      names_both ? ", with " : "", detail != NULL ? detail : "",
      detail == NULL && call->kind == CALL_CALL_BACK ? " (call-back)" : "");
}

void
live_report_call (Call *call, const gchar *state, const gchar *detail)
{
  print_state (call, store_state (call, state, detail));
}

/* Of the two calls of a scenario with a call-back, the second is judged as that
 * scenario, and the first as an ordinary call. */
static const Scenario *
scenario_of (const Call *call)
{
  return call->turn > 0 &&
          call->provocation->calls_back == (call->kind == CALL_CALL_BACK)
      ? scenarios->pdata[call->turn - 1]
      : NULL;
}

static void
on_progress (Call *call, CallProgress progress, const gchar *detail)
{
  static const gchar *const names[] = { [PROGRESS_BEGUN] = "begun",
    [PROGRESS_CONNECTED] = "connected",
    [PROGRESS_HELD] = "held",
    [PROGRESS_RESUMED] = "resumed",
    [PROGRESS_REFUSED] = "refused" };
  const UserAgent *ua = call->ua;

  if (progress == PROGRESS_BEGUN && test_run != NULL &&
      call->kind != CALL_TURNED_AWAY)
    call->log->live_test =
        test_run_describe (test_run, ua->role->is_psap, scenario_of (call));
  if (progress == PROGRESS_BEGUN && live_store != NULL)
    call->observer_data = call_store_open (live_store, call->number, call->log,
        ua->role->is_psap, ua->stack == NULL);
  if (call->kind != CALL_TURNED_AWAY)
    live_report_call (call, names[progress], detail);
}

static void
judge (const Call *call)
{
  if (scenario_of (call) != NULL)
    is_played[call->turn - 1] = TRUE;
  test_run_add_live_call (test_run, call->log, call->number);
}

typedef struct {
  Call *call;
  GstStructure *last_line;
  void (*free_call) (Call *call);
} EndedCall;

static void
on_store_closed (gboolean is_stored, gpointer user_data)
{
  g_autofree EndedCall *ended = user_data;

  print_state (ended->call, ended->last_line);
  if (ended->call->log->live_test != NULL)
    judge (ended->call);
  ended->free_call (ended->call);
}

/* A script that sees the call's last line finds its folder complete. */
static void
on_end (Call *call, void (*free_call) (Call *call))
{
  EndedCall *ended = NEW (EndedCall, call,
      store_state (call, call->kind == CALL_TURNED_AWAY ? "refused" : "ended",
          call->log->live.end_reason),
      free_call);

  if (call->observer_data != NULL)
    call_store_close (g_steal_pointer (&call->observer_data), call->log,
        on_store_closed, ended);
  else
    on_store_closed (TRUE, ended);
}

static void
await_storage (Call *call, StoredFunc func, gpointer user_data)
{
  if (call->observer_data != NULL)
    call_store_await (call->observer_data, func, user_data);
  else
    func (TRUE, user_data);
}

static void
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
  if (call->observer_data != NULL && is_msd)
    call_store_add_msd (call->observer_data, event->message);
  else if (call->observer_data != NULL)
    call_store_add_message (call->observer_data, event->message);
  print_record (gst_structure_copy (event->message), TRUE, "call %u %s",
      call->number, text->str);
}

static void
on_sip (Call *call, gboolean sent, GstClockTime time, GBytes *bytes)
{
  if (call->observer_data != NULL)
    call_store_add_sip (call->observer_data, sent, time, bytes);
}

static void
on_audio (
    Call *call, const gint16 *uplink, const gint16 *downlink, gsize n_samples)
{
  if (call->observer_data != NULL)
    call_store_add_audio (call->observer_data, uplink, downlink, n_samples);
}

/* Each scenario takes one call, so this sets the number of calls too, unless
 * --calls allows fewer. */
static gboolean
choose_scenarios (UaConfig *config, gboolean is_psap, GError **error)
{
  if (config->via == VIA_SIP)
    return tool_usage_error (
        error, "scenarios need the in-band modem too; leave out --via sip");
  scenarios = scenarios_choose (live_scenarios, is_psap,
      config->source != NULL        ? LINE_SOUND_DEVICES
          : config->via == VIA_AUTO ? LINE_NEXT_GENERATION
                                    : LINE_SIP,
      error);
  if (scenarios == NULL)
    return FALSE;
  if (!is_psap || config->n_calls == 0 || config->n_calls > scenarios->len)
    config->n_calls = scenarios->len;
  is_played = g_new0 (gboolean, scenarios->len);
  config->provocations = g_ptr_array_new ();
  for (guint i = 0; i < config->n_calls; i++)
    g_ptr_array_add (
        config->provocations, &((Scenario *) scenarios->pdata[i])->provocation);
  return TRUE;
}

static gboolean
open_line (UserAgent *ua, const GstEcallTables *tables, GError **error)
{
  const UaConfig *config = ua->config;

  if ((live_store != NULL && !call_folder_prepare (live_store, error)) ||
      !speech_check (config->speech_source, config->speech_sink, error))
    return FALSE;
  if (config->via != VIA_SIP && g_str_equal (tables->name, "lab"))
    tool_warn ("the in-band modem uses the lab code tables, which real "
               "equipment does not understand; see \"tables install\"");
  if (!user_agent_listen (ua, error))
    return FALSE;
  if (ua->stack != NULL && (ua->role->is_psap || config->call_back_ms > 0)) {
    g_autofree gchar *address = endpoint_text (&ua->stack->listen);

    print_address ("ecall-listening", "Listening on", address);
  }
  return TRUE;
}

static gboolean
has_succeeded (const UserAgent *ua)
{
  return ua->state != UA_FAILED &&
      (ua->n_succeeded > 0 ||
          (ua->role->is_psap && ua->state == UA_INTERRUPTED));
}

/* An answering point with no set number of calls can only be stopped, so that
 * is no interruption. */
static gboolean
has_passed (const UserAgent *ua)
{
  const guint n_calls = ua->config->n_calls;

  for (guint i = 0; scenarios != NULL && i < scenarios->len; i++) {
    if (!is_played[i])
      test_run_add_unplayed (test_run, scenarios->pdata[i],
          i < n_calls ? "the scenario was not played"
                      : "the scenario was not played, since --calls allows too "
                        "few calls");
  }
  if (ua->state == UA_FAILED)
    test_run_add_error (test_run, ua->failure);
  else if (ua->state == UA_INTERRUPTED && n_calls > 0)
    test_run_add_error (test_run, "the run was interrupted");
  else if (scenarios == NULL && ua->n_ended < n_calls)
    test_run_add_error (test_run, "the audio ended before the last call");
  return test_run_finish (test_run);
}

gboolean
live_run (const Role *role, GError **error)
{
  static const UaObserver observer = { .on_registered = on_registered,
    .on_idle = on_idle,
    .on_progress = on_progress,
    .on_end = on_end,
    .on_event = on_event,
    .await_storage = await_storage,
    .on_sip = on_sip,
    .on_audio = on_audio };
  const gboolean judges = live_scenarios != NULL || test_run_is_wanted ();

  if (live_scenarios != NULL &&
      !choose_scenarios (&live_config, role->is_psap, error))
    return FALSE;

  g_autoptr (UserAgent) ua =
      user_agent_new (role, &live_config, &observer, error);
  g_autoptr (GstEcallTables) tables =
      ua != NULL ? tool_open_tables (error) : NULL;
  g_autoptr (TestRun) run =
      tables != NULL && judges ? test_run_new (tables, error) : NULL;

  if (tables == NULL || (judges && run == NULL) ||
      !open_line (ua, tables, error))
    return FALSE;
  test_run = run;
  live_config.profile = tables->profile;
  live_config.keeps_events = judges;
  live_config.records_audio = judges || live_store != NULL;
  live_config.is_plotted = options.report != NULL;
  console_start (ua);
  user_agent_run (ua);
  return judges ? has_passed (ua) : has_succeeded (ua);
}
