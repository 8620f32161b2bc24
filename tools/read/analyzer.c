/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/analyzer.h"

#include "core/derived-profile.h"
#include "read/channel-receiver.h"
#include "read/copies.h"

/* A stored MSD and one that is demodulated this close to it are the same. */
#define SAME_MSD_SECONDS 2.0

typedef struct {
  const Recording *recording;
  Candidates candidates;
  /* A ChannelReceiver for each channel that has had audio. */
  GPtrArray *receivers;
} Analyzer;

static void
add_candidate (
    Candidates *candidates, const EcallProfile *profile, const gchar *name)
{
  candidates->profiles[candidates->length] = profile;
  candidates->names[candidates->length++] = name;
}

static ChannelReceiver *
receiver_of (Analyzer *analyzer, guint channel)
{
  while (analyzer->receivers->len <= channel)
    g_ptr_array_add (analyzer->receivers,
        channel_receiver_new (&analyzer->candidates, analyzer->recording->name,
            analyzer->receivers->len));
  return analyzer->receivers->pdata[channel];
}

static void
on_audio (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer analyzer)
{
  channel_receiver_feed (receiver_of (analyzer, channel), samples, n_samples);
}

static void
on_idle (guint channel, gpointer analyzer)
{
  channel_receiver_finish (receiver_of (analyzer, channel));
}

/* Two profiles can both pass the CRC, or both find a higher-layer ACK, and yet
 * read it differently. A tie goes to the one that gave the whole call more
 * MSDs, by @call_lead. */
static gboolean
fits_better (const CandidateResult *a, const CandidateResult *b, gint call_lead)
{
  const gint leads[] = { (gint) (a->n_msds - b->n_msds),
    (gint) (a->n_valid_msds - b->n_valid_msds),
    a->n_fitting_messages - b->n_fitting_messages, call_lead };

  for (gsize i = 0; i < G_N_ELEMENTS (leads); i++) {
    if (leads[i] != 0)
      return leads[i] > 0;
  }
  return FALSE;
}

/* Returns the logs of the best candidates: for the uplink and the downlink of
 * each of the call's channels in turn. */
static GPtrArray *
choose_profiles (Analyzer *analyzer, const CallLog *call)
{
  AudioChannel **channels = (AudioChannel **) call->channels->pdata;
  GPtrArray *chosen = g_ptr_array_new ();
  gint call_msds[MAX_CANDIDATES] = { 0 };

  for (guint i = 0; i < call->channels->len; i++) {
    ChannelReceiver *receiver = receiver_of (analyzer, channels[i]->number);

    channel_receiver_finish (receiver);
    for (guint k = 0; k < analyzer->candidates.length; k++) {
      const CandidateResult *uplink =
          channel_receiver_result (receiver, UPLINK, k);

      call_msds[k] += (gint) (uplink->n_msds + uplink->n_valid_msds);
    }
  }
  for (guint i = 0; i < 2 * call->channels->len; i++) {
    const ChannelReceiver *receiver =
        receiver_of (analyzer, channels[i / 2]->number);
    const Link link = i % 2;
    guint best = 0;

    for (guint k = 1; k < analyzer->candidates.length; k++) {
      if (fits_better (channel_receiver_result (receiver, link, k),
              channel_receiver_result (receiver, link, best),
              call_msds[k] - call_msds[best]))
        best = k;
    }
    g_ptr_array_add (
        chosen, channel_receiver_result (receiver, link, best)->log);
  }
  return chosen;
}

/* A stored call's log already has the MSDs that were received live. */
static gboolean
is_known_msd (const CallLog *call, const Event *event)
{
  for (const Event *known =
           call_log_after (call, EVENT_MSD, event->seconds - SAME_MSD_SECONDS);
       event->type == EVENT_MSD &&
       time_of (known) < event->seconds + SAME_MSD_SECONDS;
       known = call_log_after (call, EVENT_MSD, known->seconds)) {
    if (event_has (known, FLAG_IN_BAND) &&
        g_str_equal (known->msd_hex, event->msd_hex))
      return TRUE;
  }
  return FALSE;
}

/* Adds to @added what one receiver has found, and is new to @call. */
static void
collect_events (CallLog *call, const CallLog *found, GPtrArray *added)
{
  for (guint i = 0; i < found->events->len; i++) {
    Event *event = found->events->pdata[i];

    if (call->id != NULL)
      event_set (event, "call", G_TYPE_STRING, call->id, NULL);
    if (!is_known_msd (call, event))
      g_ptr_array_add (added, event);
  }
  g_ptr_array_extend (
      added, (GPtrArray *) call_log_all (found, EVENT_FRAGMENT), NULL, NULL);
}

static void
complete_call (Analyzer *analyzer, CallLog *call)
{
  g_autoptr (GPtrArray) chosen = choose_profiles (analyzer, call);
  /* These are added last, since is_known_msd() needs a sorted log. */
  g_autoptr (GPtrArray) added = g_ptr_array_new ();

  call_log_sort (call);
  copies_remove (chosen, call->channels);
  for (guint i = 0; i < chosen->len; i++) {
    const CallLog *found = chosen->pdata[i];
    const AudioChannel *channel = call->channels->pdata[i / 2];
    const Link link = i % 2;

    if (found == NULL)
      continue;
    call_log_add_audio_span (
        call, link, found->audio[link].start, found->audio[link].end);
    collect_events (call, found, added);
    call->has_echo |= channel->echo_of > 0 || channel->copy_of > 0;
    call->is_mixed |= link == DOWNLINK && chosen->pdata[i - 1] != NULL;
  }
  for (guint i = 0; i < added->len; i++)
    call_log_add (call, event_ref (added->pdata[i]));
  call->has_unread |= analyzer->recording->has_unread;
  call->is_mixed |= call_log_has_link_twice (call);
  call_log_sort (call);
}

Recording *
analyze_input (const gchar *path, const RawOptions *raw,
    const GstEcallTables *tables, AnalyzerOptions options, GError **error)
{
  g_autofree EcallProfile *tables_alone =
      profile_new_with_lab_conventions (tables->profile);
  g_autoptr (GPtrArray) receivers =
      g_ptr_array_new_with_free_func (channel_receiver_free);
  Analyzer analyzer = { .receivers = receivers };
  g_autoptr (Recording) recording =
      recording_new (path, on_audio, on_idle, &analyzer);
  const gboolean is_compiled = tables->reason == GST_ECALL_TABLES_COMPILED;

  add_candidate (&analyzer.candidates, tables->profile, tables->name);
  /* A recording may have been made with only the tables of such a file. */
  if (tables->is_source || is_compiled)
    add_candidate (&analyzer.candidates, tables_alone, tables->name);
  /* Recordings from before a profile was installed must still open. */
  if (tables->reason == GST_ECALL_TABLES_INSTALLED || is_compiled)
    add_candidate (&analyzer.candidates, ecall_profile_lab (), "lab");
  analyzer.recording = recording;
  recording->is_plotted = options.is_plotted;
  recording->prefers_live_events = options.prefers_live_events;
  if (!input_read (path, NULL, raw, recording, error))
    return NULL;
  for (guint i = 0; i < recording->calls->len; i++)
    complete_call (&analyzer, recording->calls->pdata[i]);
  recording->on_audio = NULL;
  recording->on_idle = NULL;
  recording->user_data = NULL;
  return g_steal_pointer (&recording);
}
