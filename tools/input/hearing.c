/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "input/hearing.h"

#include "gstecallmessage.h"
#include "judge/timeline.h"
#include "protocol/receiver.h"

struct Hearing {
  const Candidates *candidates;
  gchar *file_name;
  /* For each channel: its uplink with every profile, and then its downlink,
   * since either direction can be on any. */
  GPtrArray *listeners;
};

typedef struct {
  const Hearing *hearing;
  guint channel, candidate;
  gboolean uplink;
  EcallReceiver *receiver;
  GPtrArray *events;
  guint n_msds, n_parsing, n_messages;
} Listener;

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

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  Listener *listener = user_data;
  const Hearing *hearing = listener->hearing;
  const GstEcallOrigin origin = { "default", listener->uplink ? "psap" : "ivs",
    FALSE, hearing->candidates->each[listener->candidate].name };
  GstStructure *structure = gst_ecall_message_from_event (
      event, &origin, event->position * GST_ECALL_SAMPLE_TIME);

  gst_structure_set (structure, "file", G_TYPE_STRING, hearing->file_name,
      "channel", G_TYPE_UINT, listener->channel + 1, NULL);
  g_ptr_array_add (listener->events, structure);
  listener->n_messages +=
      event->type <= ECALL_EVENT_HLACK && !event->unreliable;
  listener->n_msds += event->type == ECALL_EVENT_MSD;
  listener->n_parsing += event->type == ECALL_EVENT_MSD &&
      !gst_structure_has_field (structure, "msd-error");
}

static void
listener_free (gpointer listener)
{
  g_free (((Listener *) listener)->receiver);
  g_ptr_array_unref (((Listener *) listener)->events);
  g_free (listener);
}

Hearing *
hearing_new (const Candidates *candidates, const gchar *file_name)
{
  return g_memdup2 (&(Hearing){ candidates, g_strdup (file_name),
                        g_ptr_array_new_with_free_func (listener_free) },
      sizeof (Hearing));
}

void
hearing_free (Hearing *hearing)
{
  g_ptr_array_unref (hearing->listeners);
  g_free (hearing->file_name);
  g_free (hearing);
}

static void
add_listener (Hearing *hearing)
{
  const guint n_profiles = hearing->candidates->n_profiles,
              index = hearing->listeners->len;
  Listener *listener = g_new (Listener, 1);

  *listener = (Listener){ hearing, index / (2 * n_profiles), index % n_profiles,
    index / n_profiles % 2 == 0, .events = timeline_new () };
  listener->receiver = recording_receiver_new (listener->uplink,
      &hearing->candidates->each[listener->candidate].profile, on_event,
      listener);
  g_ptr_array_add (hearing->listeners, listener);
}

void
hearing_feed (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer user_data)
{
  Hearing *hearing = user_data;
  const guint n_each = 2 * hearing->candidates->n_profiles;

  while (hearing->listeners->len < (channel + 1) * n_each)
    add_listener (hearing);
  for (guint i = channel * n_each; i < (channel + 1) * n_each; i++)
    recording_feed (((Listener *) hearing->listeners->pdata[i])->receiver,
        samples, n_samples);
}

/* Two profiles can both pass the CRC, or both hear a higher-layer ACK, and yet
 * read it differently. @file_msds counts each profile's MSDs on all channels.
 */
static gboolean
fits_better (const Listener *a, const Listener *b, const guint *file_msds)
{
  const gint leads[] = { (gint) (a->n_msds - b->n_msds),
    (gint) (a->n_parsing - b->n_parsing),
    (gint) (a->n_messages - a->receiver->n_astray) -
        (gint) (b->n_messages - b->receiver->n_astray),
    (gint) (file_msds[a->candidate] - file_msds[b->candidate]) };

  for (gsize i = 0; i < G_N_ELEMENTS (leads); i++) {
    if (leads[i] != 0)
      return leads[i] > 0;
  }
  return FALSE;
}

/* The events of each channel's uplink and downlink, in turn. */
static GPtrArray *
choose_profiles (const Hearing *hearing)
{
  const guint n_profiles = hearing->candidates->n_profiles;
  Listener **listeners = (Listener **) hearing->listeners->pdata;
  GPtrArray *chosen = g_ptr_array_new ();
  guint file_msds[MAX_PROFILES] = { 0 };

  for (guint i = 0; i < hearing->listeners->len; i++)
    file_msds[listeners[i]->candidate] +=
        listeners[i]->n_msds + listeners[i]->n_parsing;
  for (guint first = 0; first < hearing->listeners->len; first += n_profiles) {
    const Listener *best = listeners[first];

    for (guint i = first + 1; i < first + n_profiles; i++)
      best = fits_better (listeners[i], best, file_msds) ? listeners[i] : best;
    g_ptr_array_add (chosen, best->events);
  }
  return chosen;
}

/* Mono saved as stereo, or crosstalk, puts one signal on several channels. It
 * is reported on the one that heard most of it. */
static gboolean
is_copy (const GPtrArray *chosen, guint index)
{
  const GPtrArray *events = chosen->pdata[index];

  for (guint i = index % 2; i < chosen->len; i += 2) {
    const GPtrArray *others = chosen->pdata[i];

    if ((others->len > events->len || i < index) &&
        timeline_contains (others, events))
      return TRUE;
  }
  return FALSE;
}

GPtrArray *
hearing_finish (Hearing *hearing)
{
  GPtrArray *timeline = timeline_new ();

  for (guint i = 0; i < hearing->listeners->len; i++)
    ecall_receiver_finish (
        ((Listener *) hearing->listeners->pdata[i])->receiver);

  g_autoptr (GPtrArray) chosen = choose_profiles (hearing);

  for (guint i = 0; i < chosen->len; i++) {
    const GPtrArray *events = chosen->pdata[i];
    const guint n_kept = is_copy (chosen, i) ? 0 : events->len;

    for (guint k = 0; k < n_kept; k++)
      g_ptr_array_add (timeline, gst_structure_copy (events->pdata[k]));
  }
  timeline_sort (timeline);
  return timeline;
}
