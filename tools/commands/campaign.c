/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 campaign */
#include <stdio.h>
#include <unistd.h>

#include "channel/random.h"
#include "commands/common/sim-options.h"
#include "report/campaign-report.h"
#include "sim/channel.h"

#define DEFAULT_CALLS 20
#define MAX_CALLS 100000
#define MAX_JOBS 256
#define ONE_JOB_A_CORE G_MININT

static const gchar *const default_channels[] = { "none", "gsm", "amr-12.2",
  "amr-10.2", "amr-7.95", "amr-7.4", "amr-6.7", "amr-5.9", "amr-5.15",
  "amr-4.75", "amr-12.2,frame-loss=0.15", "amr-7.4,frame-loss=0.1",
  "amr-4.75,frame-loss=0.1", "amr-12.2+gsm", "amr-5.9+amr-5.9", NULL };

typedef struct {
  gboolean delivered, wrong;
  gdouble seconds, muted_seconds;
  GError *error;
} Delivery;

static const gchar *const *channels;
static gint n_calls = DEFAULT_CALLS, n_jobs = ONE_JOB_A_CORE,
            msd_bytes = ECALL_MSD_BYTES;
static gchar *csv_path;

static const GOptionEntry entries[] = {
  { "channel", 'c', 0, G_OPTION_ARG_STRING_ARRAY, &channels,
      "A channel; repeat for more (default: 15 usual ones)", "CHANNEL" },
  { "calls", 'n', 0, G_OPTION_ARG_INT, &n_calls,
      "Calls a channel (default " G_STRINGIFY (DEFAULT_CALLS) ")", "N" },
  { "msd-bytes", 0, 0, G_OPTION_ARG_INT, &msd_bytes,
      "Random bytes before the zero padding (default 140)", "N" },
  SIM_OPTIONS,
  { "jobs", 0, 0, G_OPTION_ARG_INT, &n_jobs,
      "Calls at a time (default: one a core)", "N" },
  { "csv", 0, 0, G_OPTION_ARG_FILENAME, &csv_path,
      "Write the table as CSV; - for standard output", "FILE" },
  { "report", 0, 0, G_OPTION_ARG_FILENAME, &options.report,
      "Write the table with bars", "FILE.html" },
  { 0 },
};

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
run_call (guint index)
{
  EcallRandom random = { (guint64) sim_seed << 32 | index % (guint) n_calls };
  SimCall call = { .config = &sim_config,
    .channel = channels[index / (guint) n_calls],
    .stop_at_msd = options.acks == NULL };
  GError *error = NULL;
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  call.seed = ecall_random_next (&random);
  call.grid_samples = ecall_random_int (&random, 0, ECALL_FRAME_SAMPLES - 1);
  while (call.msd.n_bytes < (gsize) msd_bytes)
    call.msd.bytes[call.msd.n_bytes++] = (guint8) ecall_random_next (&random);
  ecall_hex_format (call.msd.bytes, ECALL_MSD_BYTES, hex);

  g_autoptr (CallLog) log = sim_call_run (&call, &error);
  const Event *msd =
      log != NULL ? call_log_find (log, EVENT_MSD, FLAG_RECEIVED) : NULL;

  if (msd == NULL)
    return (Delivery){ .error = error };

  const gboolean is_right = g_str_equal (msd->msd_hex, hex);

  return (Delivery){ is_right, !is_right, time_to_msd (log, msd),
    call.stop_at_msd ? 0 : call_log_muted_seconds (log), NULL };
}

typedef struct {
  Delivery *deliveries;
  /* Gets each Delivery once its call is over. */
  GAsyncQueue *finished;
} Jobs;

static void
run_job (gpointer job, gpointer user_data)
{
  const Jobs *jobs = user_data;
  Delivery *delivery = job;

  *delivery = run_call ((guint) (delivery - jobs->deliveries));
  g_async_queue_push (jobs->finished, delivery);
}

/* Stops at the first call that gives an error. */
static gboolean
run_all (Delivery *deliveries, guint n_total, GError **error)
{
  g_autoptr (GAsyncQueue) finished = g_async_queue_new ();
  Jobs jobs = { deliveries, finished };
  GThreadPool *pool = g_thread_pool_new (run_job, &jobs, n_jobs, FALSE, NULL);
  const gboolean on_terminal = isatty (STDERR_FILENO);

  for (guint i = 0; i < n_total; i++)
    g_thread_pool_push (pool, &deliveries[i], NULL);
  for (guint n_done = 0; n_done < n_total && *error == NULL; n_done++) {
    if (on_terminal)
      fprintf (stderr, "\r%u of %u calls", n_done, n_total);
    *error =
        g_steal_pointer (&((Delivery *) g_async_queue_pop (finished))->error);
  }
  if (on_terminal)
    fputs ("\r\033[K", stderr);
  g_thread_pool_free (pool, TRUE, TRUE);
  for (guint i = 0; i < n_total; i++)
    g_clear_error (&deliveries[i].error);
  return *error == NULL;
}

static gint
compare_seconds (gconstpointer a, gconstpointer b)
{
  return (*(const gdouble *) a > *(const gdouble *) b) -
      (*(const gdouble *) a < *(const gdouble *) b);
}

static ChannelSummary
summarize (const gchar *channel, const Delivery *deliveries)
{
  g_autoptr (GArray) times = g_array_new (FALSE, FALSE, sizeof (gdouble));
  ChannelSummary summary = { .channel = channel, .n_calls = (guint) n_calls };

  for (gint i = 0; i < n_calls; i++) {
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

static gboolean
write_reports (
    const GArray *summaries, const GstEcallTables *tables, GError **error)
{
  GString *csv = campaign_format_csv (summaries);
  g_autofree gchar *settings =
      g_strdup_printf ("%s mode, modulation %s, %d random bytes, seed %d",
          sim_config.mode, sim_config.modulation, msd_bytes, sim_seed);
  const gboolean csv_only = g_strcmp0 (csv_path, "-") == 0;

  if (csv_only)
    fputs (csv->str, stdout);
  else
    campaign_print (summaries, options.acks != NULL, options.json);
  return tool_write_text (csv_only ? NULL : csv_path, csv, error) &&
      tool_write_text (options.report,
          campaign_format_html (summaries, tables, settings), error);
}

static gboolean
run (gchar **arguments, GError **error)
{
  if (channels == NULL)
    channels = default_channels;
  if (n_jobs == ONE_JOB_A_CORE)
    n_jobs = (gint) MIN (g_get_num_processors (), MAX_JOBS);
  if (n_calls < 1 || n_calls > MAX_CALLS)
    return tool_usage_error (error, "--calls is 1 to %d", MAX_CALLS);
  if (n_jobs < 1 || n_jobs > MAX_JOBS)
    return tool_usage_error (error, "--jobs is 1 to %d", MAX_JOBS);
  if (msd_bytes < 1 || msd_bytes > ECALL_MSD_BYTES)
    return tool_usage_error (error, "--msd-bytes is 1 to %d", ECALL_MSD_BYTES);

  g_autoptr (GstEcallTables) tables = sim_options_check (channels, error);
  const guint n_total = g_strv_length ((gchar **) channels) * (guint) n_calls;
  g_autofree Delivery *deliveries = g_new0 (Delivery, n_total);
  g_autoptr (GArray) summaries =
      g_array_new (FALSE, FALSE, sizeof (ChannelSummary));
  guint n_delivered = 0, n_wrong = 0;

  if (tables == NULL || !run_all (deliveries, n_total, error))
    return FALSE;
  for (gsize i = 0; channels[i] != NULL; i++) {
    const ChannelSummary summary =
        summarize (channels[i], deliveries + i * (gsize) n_calls);

    g_array_append_val (summaries, summary);
    n_delivered += summary.n_delivered;
    n_wrong += summary.n_wrong;
  }
  return write_reports (summaries, tables, error) && n_delivered > 0 &&
      n_wrong == 0;
}

const Command campaign_command = { "campaign", "",
  "Run many seeded calls over many channels, and print statistics",
  "Times run from the start of the first sync frame to the "
  "MSD.\nWith --acks the calls run to their end, and muted is the mean time "
  "for which\nnobody could talk.\n\n" CHANNEL_HELP "\nExamples:\n"
  "  " TOOL_NAME " campaign --calls 5\n"
  "  " TOOL_NAME
  " campaign -c amr-7.4,drift=300 -c gsm,noise=-27 --csv results.csv\n",
  { entries }, .run = run };
