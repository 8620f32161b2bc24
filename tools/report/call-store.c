/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/call-store.h"

#include "report/call-folder.h"

/* If the disk falls this far behind, the rest of the call's audio is given up.
 */
#define MAX_BACKLOG_SECONDS 300

typedef enum {
  JOB_OPEN,
  JOB_MESSAGE,
  JOB_MSD,
  JOB_SIP,
  JOB_AUDIO,
  JOB_AWAIT,
  JOB_CLOSE
} JobKind;

/* A job has only the members that its kind needs. */
typedef struct {
  JobKind kind;
  GstStructure *message;
  GBytes *sip;
  gboolean sent;
  GstClockTime time;
  gint16 *uplink, *downlink;
  gsize n_samples;
  CallStoreFunc func;
  gpointer user_data;
  gboolean is_stored;
} Job;

struct CallStore {
  gchar *root;
  CallManifest manifest;
  gboolean blocks, has_dropped_audio;

  /* Only the thread that runs the jobs uses these two. */
  CallFolder *folder;
  gboolean has_lost_msd;

  /* The lock guards the rest. @is_running says that a thread has the store. */
  GMutex lock;
  GQueue jobs;
  gsize n_queued_samples;
  gboolean is_running;
};

static void
job_free (gpointer data)
{
  Job *job = data;

  gst_clear_structure (&job->message);
  g_clear_pointer (&job->sip, g_bytes_unref);
  g_free (job->uplink);
  g_free (job->downlink);
  g_free (job);
}

static gboolean
report (gpointer data)
{
  const Job *job = data;

  job->func (job->is_stored, job->user_data);
  return G_SOURCE_REMOVE;
}

static void
store_free (CallStore *store)
{
  g_clear_pointer (&store->manifest.test, live_test_free);
  g_date_time_unref (store->manifest.began);
  g_free (store->manifest.id);
  g_free (store->manifest.peer);
  g_free (store->root);
  g_mutex_clear (&store->lock);
  g_free (store);
}

/* After JOB_CLOSE the store is gone. */
static void
run_job (CallStore *store, Job *job)
{
  switch (job->kind) {
    case JOB_OPEN:
      store->folder = call_folder_open (store->root, &store->manifest);
      break;
    case JOB_MESSAGE:
      call_folder_add_message (store->folder, job->message);
      break;
    case JOB_MSD:
      store->has_lost_msd |= !call_folder_add_msd (store->folder, job->message);
      break;
    case JOB_SIP:
      call_folder_add_sip (store->folder, job->sent, job->time, job->sip);
      break;
    case JOB_AUDIO:
      call_folder_add_audio (
          store->folder, job->uplink, job->downlink, job->n_samples);
      break;
    case JOB_AWAIT:
      job->is_stored = !store->has_lost_msd;
      store->has_lost_msd = FALSE;
      break;
    case JOB_CLOSE:
      call_folder_close (store->folder, job->message);
      store_free (store);
      break;
  }
}

static Job *
take_job (CallStore *store)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&store->lock);
  Job *job = g_queue_pop_head (&store->jobs);

  store->is_running = job != NULL;
  if (job != NULL)
    store->n_queued_samples -= job->n_samples;
  return job;
}

static void
run_jobs (gpointer store, gpointer unused)
{
  gboolean is_closed = FALSE;

  for (Job *job; !is_closed && (job = take_job (store)) != NULL;) {
    is_closed = job->kind == JOB_CLOSE;
    run_job (store, job);
    if (job->func != NULL)
      g_idle_add_full (G_PRIORITY_DEFAULT, report, job, job_free);
    else
      job_free (job);
  }
}

/* The pool has no limit, so that no call waits for another's thread. Each call
 * uses one at most. */
static void
add_job (CallStore *store, Job *job)
{
  static GThreadPool *pool;

  if (store->blocks) {
    run_job (store, job);
    if (job->func != NULL)
      report (job);
    job_free (job);
    return;
  }
  if (pool == NULL)
    pool = g_thread_pool_new (run_jobs, NULL, -1, FALSE, NULL);
  g_mutex_lock (&store->lock);

  const gboolean needs_thread = !store->is_running;

  g_queue_push_tail (&store->jobs, job);
  store->n_queued_samples += job->n_samples;
  store->is_running = TRUE;
  g_mutex_unlock (&store->lock);
  if (needs_thread)
    g_thread_pool_push (pool, store, NULL);
}

CallStore *
call_store_open (const gchar *root, guint number, const CallLog *log,
    gboolean at_psap, gboolean blocks)
{
  CallStore *store = NEW (CallStore, g_strdup (root),
      { number, g_strdup (log->id), g_strdup (log->title), at_psap,
          g_date_time_new_now_utc (),
          log->live_test != NULL ? live_test_copy (log->live_test) : NULL },
      .blocks = blocks);

  g_mutex_init (&store->lock);
  add_job (store, NEW (Job, .kind = JOB_OPEN));
  return store;
}

void
call_store_add_message (CallStore *store, const GstStructure *message)
{
  add_job (
      store, NEW (Job, JOB_MESSAGE, .message = gst_structure_copy (message)));
}

void
call_store_add_msd (CallStore *store, const GstStructure *message)
{
  add_job (store, NEW (Job, JOB_MSD, .message = gst_structure_copy (message)));
}

void
call_store_add_sip (
    CallStore *store, gboolean sent, GstClockTime time, GBytes *message)
{
  add_job (store,
      NEW (Job, JOB_SIP, .sip = g_bytes_ref (message), .sent = sent,
          .time = time));
}

static gboolean
is_far_behind (CallStore *store)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&store->lock);

  return store->n_queued_samples >
      (gsize) MAX_BACKLOG_SECONDS * ECALL_SAMPLE_RATE;
}

/* Once audio has been dropped no more is added, since a hole would shift the
 * rest. */
void
call_store_add_audio (CallStore *store, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples)
{
  if (!store->has_dropped_audio && is_far_behind (store)) {
    store->has_dropped_audio = TRUE;
    tool_warn ("call %u: the disk is %d s behind, so the rest of the audio is "
               "not stored",
        store->manifest.number, MAX_BACKLOG_SECONDS);
  }
  if (!store->has_dropped_audio)
    add_job (store,
        NEW (Job, JOB_AUDIO,
            .uplink = g_memdup2 (uplink, n_samples * sizeof *uplink),
            .downlink = g_memdup2 (downlink, n_samples * sizeof *downlink),
            .n_samples = n_samples));
}

void
call_store_await (CallStore *store, CallStoreFunc func, gpointer user_data)
{
  add_job (store, NEW (Job, JOB_AWAIT, .func = func, .user_data = user_data));
}

void
call_store_close (CallStore *store, const CallLog *log, CallStoreFunc func,
    gpointer user_data)
{
  add_job (store,
      NEW (Job, JOB_CLOSE, call_folder_describe_ending (log), .func = func,
          .user_data = user_data));
}
