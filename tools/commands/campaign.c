/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 campaign */
#include <stdio.h>
#include <unistd.h>

#include "channel/random.h"
#include "commands/common/sim-options.h"
#include "report/campaign-report.h"
#include "report/json.h"
#include "sim/channel.h"

#define DEFAULT_CALLS 20
#define MAX_CALLS 100000
#define MAX_JOBS 256
#define PROGRESS_INTERVAL_US (100 * G_TIME_SPAN_MILLISECOND)

static const gchar *const default_channels[] = { "none", "gsm", "amr-12.2",
  "amr-10.2", "amr-7.95", "amr-7.4", "amr-6.7", "amr-5.9", "amr-5.15",
  "amr-4.75", "amr-12.2,frame-loss=0.15", "amr-7.4,frame-loss=0.1",
  "amr-4.75,frame-loss=0.1", "amr-12.2+gsm", "amr-5.9+amr-5.9", NULL };

typedef struct {
  gboolean delivered, wrong;
  gdouble seconds, muted_seconds;
} Delivery;

typedef struct {
  SimOptions options;
  const gchar *const *channels;
  gint n_calls, n_jobs, msd_bytes;
  gchar *report;
  /* There is one for each call, which only that call's job writes. */
  Delivery *deliveries;

  /* Guards the two below. */
  GMutex lock;
  guint n_done;
  GError *error;
} Campaign;

/* The receiver measures from the last sync frame. Any time that the vehicle
 * spent on earlier ones is added, so that a restart counts as a delay. */
static gdouble
time_to_msd (const CallLog *log, const Event *msd)
{
  const GPtrArray *syncs = call_log_all (log, EVENT_UPLINK_SYNC);
  gdouble first = -1, last = -1;

  for (guint i = 0; i < syncs->len; i++) {
    const Event *sync = syncs->pdata[i];

    if (event_has (sync, FLAG_SENT) &&
        sync->seconds <
            msd->seconds - msd->transfer_seconds + MESSAGE_SECONDS) {
      first = first < 0 ? sync->seconds : first;
      last = sync->seconds;
    }
  }
  return msd->transfer_seconds + last - first;
}

/* A call depends on the seed and its number alone, whatever thread runs it. */
static Delivery
run_call (const Campaign *campaign, guint index, GError **error)
{
  EcallRandom random = { (guint64) campaign->options.seed << 32 |
    index % (guint) campaign->n_calls };
  SimCall call = { .config = &campaign->options.config,
    .channel = campaign->channels[index / (guint) campaign->n_calls],
    .stop_at_msd = campaign->options.acks == NULL };
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  call.seed = ecall_random_next (&random);
  call.grid_samples = ecall_random_int (&random, 0, ECALL_FRAME_SAMPLES - 1);
  while (call.msd.n_bytes < (gsize) campaign->msd_bytes)
    call.msd.bytes[call.msd.n_bytes++] = (guint8) ecall_random_next (&random);
  ecall_hex_format (call.msd.bytes, ECALL_MSD_BYTES, hex);

  g_autoptr (CallLog) log = sim_call_run (&call, error);
  const Event *msd =
      log != NULL ? call_log_find (log, EVENT_MSD, FLAG_RECEIVED) : NULL;

  if (msd == NULL)
    return (Delivery){ .delivered = FALSE };

  const gboolean is_right = g_str_equal (msd->msd_hex, hex);

  return (Delivery){ is_right, !is_right, time_to_msd (log, msd),
    call.stop_at_msd ? 0 : call_log_muted_seconds (log) };
}

static void
run_job (gpointer number, gpointer user_data)
{
  Campaign *campaign = user_data;
  const guint index = GPOINTER_TO_UINT (number) - 1;
  g_autoptr (GError) error = NULL;

  campaign->deliveries[index] = run_call (campaign, index, &error);
  g_mutex_lock (&campaign->lock);
  campaign->n_done++;
  if (campaign->error == NULL)
    campaign->error = g_steal_pointer (&error);
  g_mutex_unlock (&campaign->lock);
}

static void
run_all (Campaign *campaign, guint n_total)
{
  GThreadPool *pool =
      g_thread_pool_new (run_job, campaign, campaign->n_jobs, FALSE, NULL);
  const gboolean on_terminal = isatty (STDERR_FILENO);

  for (guint i = 0; i < n_total; i++)
    g_thread_pool_push (pool, GUINT_TO_POINTER (i + 1), NULL);
  for (gboolean finished = FALSE; !finished;) {
    g_usleep (PROGRESS_INTERVAL_US);
    g_mutex_lock (&campaign->lock);
    finished = campaign->n_done == n_total || campaign->error != NULL;
    if (on_terminal)
      fprintf (stderr, finished ? "\r\033[K" : "\r%u of %u calls",
          campaign->n_done, n_total);
    g_mutex_unlock (&campaign->lock);
  }
  g_thread_pool_free (pool, TRUE, TRUE);
}

static gint
compare_seconds (gconstpointer a, gconstpointer b)
{
  return (*(const gdouble *) a > *(const gdouble *) b) -
      (*(const gdouble *) a < *(const gdouble *) b);
}

static ChannelSummary
summarize (const gchar *channel, const Delivery *deliveries, guint n_calls)
{
  g_autoptr (GArray) times = g_array_new (FALSE, FALSE, sizeof (gdouble));
  ChannelSummary summary = { .channel = channel, .n_calls = n_calls };

  for (guint i = 0; i < n_calls; i++) {
    summary.n_wrong += (guint) deliveries[i].wrong;
    if (deliveries[i].delivered) {
      g_array_append_vals (times, &deliveries[i].seconds, 1);
      summary.mean += deliveries[i].seconds;
      summary.mean_muted += deliveries[i].muted_seconds;
    }
  }
  g_array_sort (times, compare_seconds);
  summary.n_delivered = times->len;
  if (times->len > 0) {
    summary.mean /= times->len;
    summary.mean_muted /= times->len;
    summary.p95 =
        g_array_index (times, gdouble, (times->len * 95 + 99) / 100 - 1);
  }
  return summary;
}

static void
print_summary (const ChannelSummary *summary, gint name_width, gboolean json)
{
  const gdouble rate = (gdouble) summary->n_delivered / summary->n_calls;
  g_autoptr (GstStructure) fields = gst_structure_new ("summary", "channel",
      G_TYPE_STRING, summary->channel, "calls", G_TYPE_UINT, summary->n_calls,
      "delivered", G_TYPE_UINT, summary->n_delivered, "wrong", G_TYPE_UINT,
      summary->n_wrong, "success-rate", G_TYPE_DOUBLE, rate, NULL);

  if (summary->n_delivered > 0)
    gst_structure_set (fields, "mean-seconds", G_TYPE_DOUBLE, summary->mean,
        "p95-seconds", G_TYPE_DOUBLE, summary->p95, NULL);
  if (summary->mean_muted > 0)
    gst_structure_set (
        fields, "mean-muted-seconds", G_TYPE_DOUBLE, summary->mean_muted, NULL);
  if (json) {
    print_json (fields, FALSE);
    return;
  }
  printf ("%-*s %7u %7.1f %% %6u", name_width, summary->channel,
      summary->n_calls, 100 * rate, summary->n_wrong);
  printf (summary->n_delivered > 0 ? " %6.2f s %6.2f s" : "        -        -",
      summary->mean, summary->p95);
  printf (summary->mean_muted > 0 ? " %6.2f s\n" : "\n", summary->mean_muted);
}

/* The channel's name needs no escaping: it has been parsed, so it starts with a
 * codec's name and has no quote in it. */
static void
append_csv (GString *csv, const ChannelSummary *summary)
{
  g_string_append_printf (csv, "\"%s\",%u,%u,%u,%.4f", summary->channel,
      summary->n_calls, summary->n_delivered, summary->n_wrong,
      (gdouble) summary->n_delivered / summary->n_calls);
  g_string_append_printf (csv,
      summary->n_delivered > 0 ? ",%.3f,%.3f\n" : ",,\n", summary->mean,
      summary->p95);
}

static gboolean
write_report (const Campaign *campaign, const GArray *summaries, GError **error)
{
  const SimConfig *config = &campaign->options.config;
  g_autoptr (GstEcallTables) tables =
      gst_ecall_tables_open (config->tables, error);
  g_autoptr (GPtrArray) settings = g_ptr_array_new_with_free_func (g_free);

  g_ptr_array_add (settings, g_strdup ("Calls"));
  g_ptr_array_add (settings,
      g_strdup_printf ("%s mode, modulation %s, %d random bytes, seed %d",
          config->mode != NULL ? config->mode : "push",
          config->modulation != NULL ? config->modulation : "auto",
          campaign->msd_bytes, campaign->options.seed));

  g_autoptr (GString) html = tables != NULL
      ? campaign_report_format (summaries, tables, settings)
      : NULL;

  return html != NULL &&
      tool_write_file (campaign->report, html->str, html->len, error);
}

static Status
report (const Campaign *campaign, const gchar *csv_path, gboolean json)
{
  g_autoptr (GString) csv = g_string_new (
      "channel,calls,delivered,wrong,success_rate,mean_seconds,p95_seconds\n");
  g_autoptr (GError) error = NULL;
  g_autoptr (GArray) summaries =
      g_array_new (FALSE, FALSE, sizeof (ChannelSummary));
  const gboolean csv_only = g_strcmp0 (csv_path, "-") == 0;
  guint n_delivered = 0, n_wrong = 0;
  gint name_width = 7;

  for (guint i = 0; campaign->channels[i] != NULL; i++)
    name_width = MAX (name_width, (gint) strlen (campaign->channels[i]));
  if (!json && !csv_only)
    printf ("%-*s   calls   success  wrong     mean     95th%s\n", name_width,
        "channel", campaign->options.acks != NULL ? "    muted" : "");
  for (gsize i = 0; campaign->channels[i] != NULL; i++) {
    const ChannelSummary summary = summarize (campaign->channels[i],
        campaign->deliveries + i * (gsize) campaign->n_calls,
        (guint) campaign->n_calls);

    if (!csv_only)
      print_summary (&summary, name_width, json);
    append_csv (csv, &summary);
    g_array_append_val (summaries, summary);
    n_delivered += summary.n_delivered;
    n_wrong += summary.n_wrong;
  }
  if (csv_only)
    fputs (csv->str, stdout);
  else if (csv_path != NULL &&
      !tool_write_file (csv_path, csv->str, csv->len, &error))
    return tool_fail (error);
  if (campaign->report != NULL && !write_report (campaign, summaries, &error))
    return tool_fail (error);
  return n_delivered > 0 && n_wrong == 0 ? STATUS_OK : STATUS_FAILED;
}

static Status
check (Campaign *campaign)
{
  if (campaign->n_calls < 1 || campaign->n_calls > MAX_CALLS)
    return tool_usage_error (
        &campaign_command, "--calls is 1 to %d", MAX_CALLS);
  if (campaign->n_jobs < 1 || campaign->n_jobs > MAX_JOBS)
    return tool_usage_error (&campaign_command, "--jobs is 1 to %d", MAX_JOBS);
  if (campaign->msd_bytes < 1 || campaign->msd_bytes > ECALL_MSD_BYTES)
    return tool_usage_error (
        &campaign_command, "--msd-bytes is 1 to %d", ECALL_MSD_BYTES);
  return sim_options_check (
      &campaign_command, &campaign->options, campaign->channels);
}

static Status
run_and_report (Campaign *campaign, const gchar *csv_path, gboolean json)
{
  const guint n_total =
      g_strv_length ((gchar **) campaign->channels) * (guint) campaign->n_calls;
  g_autofree Delivery *deliveries = g_new0 (Delivery, n_total);

  campaign->deliveries = deliveries;
  g_mutex_init (&campaign->lock);
  run_all (campaign, n_total);
  g_mutex_clear (&campaign->lock);

  g_autoptr (GError) error = campaign->error;

  return error != NULL ? tool_fail (error) : report (campaign, csv_path, json);
}

static Status
run (gchar **arguments)
{
  Campaign campaign = { .n_calls = DEFAULT_CALLS,
    .n_jobs = (gint) MIN (g_get_num_processors (), MAX_JOBS),
    .msd_bytes = ECALL_MSD_BYTES };
  g_auto (GStrv) channels = NULL;
  g_autofree gchar *csv_path = NULL;
  gboolean json = FALSE;
  const GOptionEntry entries[] = {
    { "channel", 'c', 0, G_OPTION_ARG_STRING_ARRAY, &channels,
        "A channel; repeat for more (default: 15 usual ones)", "CHANNEL" },
    { "calls", 'n', 0, G_OPTION_ARG_INT, &campaign.n_calls,
        "Calls a channel (default " G_STRINGIFY (DEFAULT_CALLS) ")", "N" },
    { "msd-bytes", 0, 0, G_OPTION_ARG_INT, &campaign.msd_bytes,
        "Random bytes before the zero padding (default 140)", "N" },
    SIM_OPTIONS (&campaign.options),
    { "jobs", 0, 0, G_OPTION_ARG_INT, &campaign.n_jobs,
        "Calls at a time (default: one a core)", "N" },
    { "csv", 0, 0, G_OPTION_ARG_FILENAME, &csv_path,
        "Write the table as CSV; - for standard output", "FILE" },
    { "report", 0, 0, G_OPTION_ARG_FILENAME, &campaign.report,
        "Write the table with bars", "FILE.html" },
    { 0 },
  };
  g_auto (GStrv) rest =
      tool_parse_options (&campaign_command, arguments, entries, &json);
  Status status = STATUS_USAGE;

  campaign.channels =
      channels != NULL ? (const gchar *const *) channels : default_channels;
  if (rest != NULL)
    status = rest[0] != NULL ? tool_usage_error (&campaign_command,
                                   "unexpected argument \"%s\"", rest[0])
                             : check (&campaign);
  if (status == STATUS_OK)
    status = run_and_report (&campaign, csv_path, json);
  sim_options_clear (&campaign.options);
  g_free (campaign.report);
  return status;
}

const Command campaign_command = { "campaign", "",
  "Run many seeded calls over many channels, and print statistics",
  "Times run from the start of the first sync frame to the "
  "MSD.\nWith --acks the calls run to their end, and muted is the mean time "
  "for which\nnobody could talk.\n\n" CHANNEL_HELP "\nExamples:\n"
  "  " TOOL_NAME " campaign --calls 5\n"
  "  " TOOL_NAME
  " campaign -c amr-7.4,drift=300 -c gsm,noise=-27 --csv results.csv\n",
  run };
