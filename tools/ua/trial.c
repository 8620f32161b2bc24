/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/trial.h"

struct LiveTrial {
  TestRun *test_run;
  Audition *audition;
  CallLog *call;
};

LiveTrial *
live_trial_new (
    TestRun *test_run, guint number, const gchar *id, const gchar *peer)
{
  g_autofree gchar *name = g_strdup_printf ("Call %u", number);
  Audition *audition = test_run_audition (test_run, name);
  CallLog *call = recording_add_call (audition->recording);

  call->id = g_strdup (id);
  call->title = g_strdup (peer);
  g_ptr_array_add (call->channels, recording_add_channel (audition->recording));
  g_ptr_array_add (call->channels, recording_add_channel (audition->recording));
  return g_memdup2 (
      &(LiveTrial){ test_run, audition, call }, sizeof (LiveTrial));
}

void
live_trial_add_audio (LiveTrial *trial, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples)
{
  recording_add_audio (trial->audition->recording,
      trial->call->channels->pdata[0], uplink, n_samples);
  recording_add_audio (trial->audition->recording,
      trial->call->channels->pdata[1], downlink, n_samples);
}

void
live_trial_add_sip (LiveTrial *trial, const sip_t *sip, const GPtrArray *events,
    GstClockTime time)
{
  for (guint i = 0; i < events->len; i++) {
    GstStructure *event = gst_structure_copy (events->pdata[i]);

    gst_structure_set (event, "stream-time", G_TYPE_UINT64, time, "file",
        G_TYPE_STRING, trial->audition->recording->name, NULL);
    g_ptr_array_add (trial->call->events, event);
  }
  g_ptr_array_add (trial->call->details, sip_detail_new (sip, time));
}

void
live_trial_add_hang_up (LiveTrial *trial, GstClockTime time)
{
  g_ptr_array_add (trial->call->details, detail_new (DETAIL_HANG_UP, time));
}

void
live_trial_finish (LiveTrial *trial, Party party, const Scenario *scenario)
{
  audition_finish (trial->audition);
  test_run_add_calls (trial->test_run, trial->audition, party, scenario);
  audition_free (trial->audition);
  g_free (trial);
}
