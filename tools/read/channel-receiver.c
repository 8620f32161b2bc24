/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/channel-receiver.h"

#include "core/call-log.h"
#include "core/receiver.h"
#include "gstecallmessage.h"
#include "standard.h"

/* Among more, equal signals are other calls. */
#define MAX_CHANNELS_WITH_COPIES 64

/* A sync is told some time after its frame began. */
#define N_RECENT_LOSSES 32

#define SAME_MSD_SECONDS 2.0
/* Longer than between two fragments and a restart's sync frame. */
#define SIGNAL_GAP_SAMPLES ((guint64) 2 * ECALL_SAMPLE_RATE)
#define STEP_SAMPLES 2000

typedef struct Ear Ear;

typedef struct {
  const Ear *ear;
  guint candidate;
  gboolean uplink;
  /* NULL while the channel rests. */
  EcallReceiver *receiver;
  GPtrArray *events;
  guint n_msds, n_parsing, n_messages, n_astray;
  /* Where the uplink's last sync frame began, and how much is missing since. */
  guint64 sync_position, n_lost;
  /* Of each stretch of the uplink's signal, in samples. */
  GArray *signal_ends;
} Listener;

/* For one channel. Either direction can be on any. */
struct Ear {
  const Hearing *hearing;
  guint channel;
  /* Where its receivers started, and where it is now. */
  guint64 start, position;
  /* Where its first audio was. */
  guint64 first_sound;
  gboolean has_sound;
  struct {
    guint64 end, n_samples;
  } losses[N_RECENT_LOSSES];
  guint n_losses;
  /* By uplink or downlink, and then by profile. */
  Listener listeners[2][MAX_PROFILES];
};

struct Hearing {
  const Candidates *candidates;
  gchar *file_name;
  GPtrArray *ears;
};

Candidates
candidates_for (const GstEcallTables *tables)
{
  Candidates candidates = { 1, { { *tables->profile, tables->name } } };

  /* Recordings made with such a file's tables alone must still open. */
  if (tables->is_source || tables->reason == GST_ECALL_TABLES_COMPILED) {
    candidates.each[1] = candidates.each[0];
    candidates.each[candidates.n_profiles++].profile.conventions =
        &ecall_assumed_conventions;
  }
  if (tables->reason == GST_ECALL_TABLES_INSTALLED ||
      tables->reason == GST_ECALL_TABLES_COMPILED) {
    candidates.each[candidates.n_profiles].profile = *ecall_profile_lab ();
    candidates.each[candidates.n_profiles++].name = "lab";
  }
  return candidates;
}

static guint64
count_lost_since (const Ear *ear, guint64 position)
{
  guint64 n_lost = 0;

  for (guint i = 0; i < N_RECENT_LOSSES; i++)
    n_lost += MIN (ear->losses[i].n_samples,
        MAX (ear->losses[i].end, position) - position);
  return n_lost;
}

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  Listener *listener = user_data;
  const Hearing *hearing = listener->ear->hearing;
  const GstEcallOrigin origin = { "default", listener->uplink ? "psap" : "ivs",
    FALSE, hearing->candidates->each[listener->candidate].name };
  GstStructure *structure = gst_ecall_message_from_event (event, &origin,
      (listener->ear->start + event->position) * GST_ECALL_SAMPLE_TIME);

  gst_structure_set (structure, "file", G_TYPE_STRING, hearing->file_name,
      "channel", G_TYPE_UINT, listener->ear->channel + 1, NULL);
  if (event->type == ECALL_EVENT_SYNC) {
    listener->sync_position =
        MAX (event->position, ECALL_SYNC_SAMPLES) - ECALL_SYNC_SAMPLES;
    listener->n_lost = count_lost_since (
        listener->ear, listener->ear->start + listener->sync_position);
  }
  if (event->type == ECALL_EVENT_SYNC_LOST && listener->uplink &&
      listener->n_lost > 0)
    gst_structure_set (structure, "missing-time", G_TYPE_UINT64,
        MIN (listener->n_lost, event->position - listener->sync_position) *
            GST_ECALL_SAMPLE_TIME,
        NULL);
  timeline_add (listener->events, structure);
  listener->n_messages +=
      event->type <= ECALL_EVENT_HLACK && !event->unreliable;
  listener->n_msds += event->type == ECALL_EVENT_MSD;
  listener->n_parsing += event->type == ECALL_EVENT_MSD &&
      !gst_structure_has_field (structure, "msd-error");
}

static guint
count_listeners (const Ear *ear)
{
  return 2 * ear->hearing->candidates->n_profiles;
}

static Listener *
listener_at (Ear *ear, guint index)
{
  return &ear->listeners[index % 2][index / 2];
}

static void
ear_free (gpointer ear)
{
  for (guint i = 0; i < count_listeners (ear); i++) {
    g_free (listener_at (ear, i)->receiver);
    g_ptr_array_unref (listener_at (ear, i)->events);
    g_array_unref (listener_at (ear, i)->signal_ends);
  }
  g_free (ear);
}

Hearing *
hearing_new (const Candidates *candidates, const gchar *file_name)
{
  return g_memdup2 (&(Hearing){ candidates, g_strdup (file_name),
                        g_ptr_array_new_with_free_func (ear_free) },
      sizeof (Hearing));
}

void
hearing_free (Hearing *hearing)
{
  g_ptr_array_unref (hearing->ears);
  g_free (hearing->file_name);
  g_free (hearing);
}

static Ear *
ear_of (Hearing *hearing, guint channel)
{
  while (hearing->ears->len <= channel) {
    Ear *ear = g_memdup2 (
        &(Ear){ hearing, .channel = hearing->ears->len }, sizeof *ear);

    for (guint i = 0; i < count_listeners (ear); i++)
      *listener_at (ear, i) =
          (Listener){ ear, i / 2, i % 2 == 0, .events = timeline_new (),
            .signal_ends = g_array_new (FALSE, FALSE, sizeof (guint64)) };
    g_ptr_array_add (hearing->ears, ear);
  }
  return hearing->ears->pdata[channel];
}

static void
note_signal (Listener *listener)
{
  GArray *ends = listener->signal_ends;
  const guint64 fragment = ecall_receiver_signal_end (listener->receiver);
  const guint64 end = listener->ear->start + (guint64) fragment;

  if (fragment == 0)
    return;
  if (ends->len > 0 &&
      end < g_array_index (ends, guint64, ends->len - 1) + SIGNAL_GAP_SAMPLES)
    g_array_set_size (ends, ends->len - 1);
  g_array_append_vals (ends, &end, 1);
}

static void
feed (Listener *listener, const gint16 *samples, guint64 n_samples)
{
  const guint64 step = samples != NULL ? STEP_SAMPLES : n_samples;

  listener->n_lost += samples == NULL ? n_samples : 0;
  for (guint64 done = 0; done < n_samples; done += step) {
    receiver_feed (listener->receiver, samples != NULL ? samples + done : NULL,
        MIN (step, n_samples - done));
    note_signal (listener);
  }
}

void
hearing_feed (
    Hearing *hearing, guint channel, const gint16 *samples, guint64 n_samples)
{
  Ear *ear = ear_of (hearing, channel);

  if (samples == NULL) {
    ear->losses[ear->n_losses % N_RECENT_LOSSES].end =
        ear->position + n_samples;
    ear->losses[ear->n_losses++ % N_RECENT_LOSSES].n_samples = n_samples;
  }
  for (guint i = 0; i < count_listeners (ear); i++) {
    Listener *listener = listener_at (ear, i);

    if (listener->receiver == NULL) {
      ear->start = ear->position;
      listener->receiver = receiver_new (listener->uplink,
          &hearing->candidates->each[listener->candidate].profile, on_event,
          listener);
    }
    feed (listener, samples, n_samples);
  }
  if (!ear->has_sound)
    ear->first_sound = ear->position;
  ear->has_sound |= samples != NULL;
  ear->position += n_samples;
}

void
hearing_rest (Hearing *hearing, guint channel)
{
  Ear *ear = ear_of (hearing, channel);

  for (guint i = 0; i < count_listeners (ear); i++) {
    Listener *listener = listener_at (ear, i);

    if (listener->receiver == NULL)
      continue;
    ecall_receiver_finish (listener->receiver);
    listener->n_astray += ecall_receiver_count_displaced (listener->receiver);
    g_clear_pointer (&listener->receiver, g_free);
  }
}

/* Two profiles can both pass the CRC, or both hear a higher-layer ACK, and yet
 * read it differently. @call_msds counts each profile's MSDs on all channels.
 */
static gboolean
fits_better (const Listener *a, const Listener *b, const guint *call_msds)
{
  const gint leads[] = { (gint) (a->n_msds - b->n_msds),
    (gint) (a->n_parsing - b->n_parsing),
    (gint) (a->n_messages - a->n_astray) - (gint) (b->n_messages - b->n_astray),
    (gint) (call_msds[a->candidate] - call_msds[b->candidate]) };

  for (gsize i = 0; i < G_N_ELEMENTS (leads); i++) {
    if (leads[i] != 0)
      return leads[i] > 0;
  }
  return FALSE;
}

/* The listener for each channel's uplink and downlink, in turn. */
static GPtrArray *
choose_profiles (Hearing *hearing, const GPtrArray *channels)
{
  GPtrArray *chosen = g_ptr_array_new ();
  guint call_msds[MAX_PROFILES] = { 0 };

  for (guint i = 0; i < channels->len; i++) {
    const Ear *ear =
        ear_of (hearing, ((AudioChannel *) channels->pdata[i])->number);

    for (guint k = 0; k < hearing->candidates->n_profiles; k++)
      call_msds[k] +=
          ear->listeners[0][k].n_msds + ear->listeners[0][k].n_parsing;
  }
  for (guint i = 0; i < 2 * channels->len; i++) {
    const Listener *listeners =
        ear_of (hearing, ((AudioChannel *) channels->pdata[i / 2])->number)
            ->listeners[i % 2];
    const Listener *best = listeners;

    for (guint k = 1; k < hearing->candidates->n_profiles; k++)
      best =
          fits_better (&listeners[k], best, call_msds) ? &listeners[k] : best;
    g_ptr_array_add (chosen, (gpointer) best);
  }
  return chosen;
}

/* Mono saved as stereo, crosstalk or a relay puts one signal on several
 * channels. It is reported on the one that heard most of it, whose index this
 * returns. */
static guint
find_original (const GPtrArray *chosen, guint index)
{
  const GPtrArray *events = ((Listener *) chosen->pdata[index])->events;

  for (guint i = index % 2; events->len > 0 &&
       chosen->len <= 2 * MAX_CHANNELS_WITH_COPIES && i < chosen->len;
       i += 2) {
    const GPtrArray *others = ((Listener *) chosen->pdata[i])->events;

    if ((others->len > events->len || i < index) &&
        timeline_contains (others, events))
      return i;
  }
  return index;
}

static void
add_detail (GPtrArray *details, const Listener *listener, const gchar *name,
    guint64 position)
{
  GstStructure *detail = detail_new (name, position * GST_ECALL_SAMPLE_TIME);

  gst_structure_set (
      detail, "side", G_TYPE_STRING, listener->uplink ? "psap" : "ivs", NULL);
  g_ptr_array_add (details, detail);
}

static void
add_details (const Listener *listener, GPtrArray *details)
{
  add_detail (
      details, listener, DETAIL_AUDIO_START, listener->ear->first_sound);
  for (guint i = 0; i < listener->signal_ends->len; i++)
    add_detail (details, listener, DETAIL_SIGNAL_END,
        g_array_index (listener->signal_ends, guint64, i));
  add_detail (details, listener, DETAIL_AUDIO_END, listener->ear->position);
}

/* A stored call comes with its MSDs. */
static gboolean
is_known (const CallLog *call, guint n_known, const GstStructure *event)
{
  for (guint i = 0; i < n_known && event_is_received_msd (event); i++) {
    const GstStructure *known = call->events->pdata[i];

    if (event_has (known, "via", "in-band") &&
        event_has (known, "msd", gst_structure_get_string (event, "msd")) &&
        ABS (event_seconds (known, "stream-time") -
            event_seconds (event, "stream-time")) < SAME_MSD_SECONDS)
      return TRUE;
  }
  return FALSE;
}

void
hearing_finish (Hearing *hearing, CallLog *call)
{
  AudioChannel **channels = (AudioChannel **) call->channels->pdata;
  const guint n_known = call->events->len;

  for (guint i = 0; i < call->channels->len; i++)
    hearing_rest (hearing, channels[i]->number);

  g_autoptr (GPtrArray) chosen = choose_profiles (hearing, call->channels);

  for (guint i = 0; i < chosen->len; i++) {
    const GPtrArray *events = ((Listener *) chosen->pdata[i])->events;
    const guint original = find_original (chosen, i);

    if (original != i)
      channels[i / 2]->copy_of = channels[original / 2]->number + 1;
    else if (call->details != NULL && events->len > 0)
      add_details (chosen->pdata[i], call->details);
    for (guint k = 0; original == i && k < events->len; k++) {
      if (is_known (call, n_known, events->pdata[k]))
        continue;

      GstStructure *event = gst_structure_copy (events->pdata[k]);

      if (call->id != NULL)
        gst_structure_set (event, "call", G_TYPE_STRING, call->id, NULL);
      g_ptr_array_add (call->events, event);
    }
  }
  for (guint i = 0; i < chosen->len; i++)
    g_ptr_array_set_size (((Listener *) chosen->pdata[i])->events, 0);
  timeline_sort (call->events);
}
