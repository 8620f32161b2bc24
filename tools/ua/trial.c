/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/trial.h"

struct LiveTrial {
  Dossier *dossier;
  Audition *audition;
  RecordedCall *call;
};

LiveTrial *
live_trial_new (
    Dossier *dossier, guint number, const gchar *id, const gchar *peer)
{
  g_autofree gchar *name = g_strdup_printf ("Call %u", number);
  Audition *audition = dossier_audition (dossier, name);
  RecordedCall *call = inventory_add_call (audition->inventory);

  call->id = g_strdup (id);
  call->title = g_strdup (peer);
  g_ptr_array_add (call->channels, inventory_add_channel (audition->inventory));
  g_ptr_array_add (call->channels, inventory_add_channel (audition->inventory));
  return g_memdup2 (
      &(LiveTrial){ dossier, audition, call }, sizeof (LiveTrial));
}

void
live_trial_add_audio (LiveTrial *trial, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples)
{
  inventory_play (trial->audition->inventory, trial->call->channels->pdata[0],
      uplink, n_samples);
  inventory_play (trial->audition->inventory, trial->call->channels->pdata[1],
      downlink, n_samples);
}

void
live_trial_add_sip (LiveTrial *trial, const sip_t *sip, const GPtrArray *events,
    GstClockTime time)
{
  for (guint i = 0; i < events->len; i++) {
    GstStructure *event = gst_structure_copy (events->pdata[i]);

    gst_structure_set (event, "stream-time", G_TYPE_UINT64, time, "file",
        G_TYPE_STRING, trial->audition->inventory->name, NULL);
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
  dossier_add_calls (trial->dossier, trial->audition, party, scenario);
  audition_free (trial->audition);
  g_free (trial);
}
