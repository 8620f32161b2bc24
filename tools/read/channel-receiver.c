/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/channel-receiver.h"

#include "core/receiver.h"
#include "gstecallmessage.h"

/* A sync is reported some time after its frame began. The losses in between are
 * therefore remembered. */
#define N_RECENT_LOSSES 32
#define SYNC_FRAME_SAMPLES ((guint64) (SYNC_FRAME_SECONDS * ECALL_SAMPLE_RATE))
/* The signal's end is read this often, which is once for each fragment at
 * least. */
#define STEP_SAMPLES 2000

/* The receiver for one link and one candidate. */
typedef struct {
  const ChannelReceiver *owner;
  Link link;
  guint candidate;
  /* NULL before the first audio, and after channel_receiver_finish(). */
  EcallReceiver *receiver;
  CandidateResult found;
  /* Where the last sync frame began, and how much audio is missing since. */
  guint64 sync_position, n_lost;
  /* Where the last sync fragment in the log ended. */
  guint64 fragment_end;
} LinkReceiver;

/* Positions count samples from the start of the recording. */
struct ChannelReceiver {
  const Candidates *candidates;
  const gchar *file_name;
  guint channel;
  /* Where the present EcallReceivers started, and where the audio is now. */
  guint64 start, position;
  /* Where the first audio came that was not missing. */
  guint64 first_audio;
  gboolean has_audio;
  struct {
    guint64 end, n_samples;
  } losses[N_RECENT_LOSSES];
  guint n_losses;
  /* Those for the uplink and the downlink of each candidate follow in turn. */
  LinkReceiver links[2 * MAX_CANDIDATES];
  guint n_links;
};

ChannelReceiver *
channel_receiver_new (
    const Candidates *candidates, const gchar *file_name, guint channel)
{
  ChannelReceiver *self = NEW (ChannelReceiver, candidates, file_name, channel,
      .n_links = 2 * candidates->length);

  for (guint i = 0; i < self->n_links; i++)
    self->links[i] =
        (LinkReceiver){ self, i % 2, i / 2, .found.log = call_log_new () };
  return self;
}

void
channel_receiver_free (gpointer receiver)
{
  ChannelReceiver *self = receiver;

  for (guint i = 0; i < self->n_links; i++) {
    g_free (self->links[i].receiver);
    call_log_free (self->links[i].found.log);
  }
  g_free (self);
}

static gdouble
to_seconds (guint64 position)
{
  return (gdouble) position / ECALL_SAMPLE_RATE;
}

static guint64
count_lost_since (const ChannelReceiver *self, guint64 position)
{
  guint64 n_lost = 0;

  for (guint i = 0; i < N_RECENT_LOSSES; i++)
    n_lost += MIN (self->losses[i].n_samples,
        MAX (self->losses[i].end, position) - position);
  return n_lost;
}

static void
on_event (const EcallEvent *found, gpointer user_data)
{
  LinkReceiver *link = user_data;
  const ChannelReceiver *self = link->owner;
  const GstEcallOrigin origin = { "default",
    link->link == UPLINK ? "psap" : "ivs", FALSE,
    self->candidates->names[link->candidate] };
  GstStructure *message = gst_ecall_message_from_event (
      found, &origin, (self->start + found->position) * GST_ECALL_SAMPLE_TIME);

  gst_structure_set (message, "file", G_TYPE_STRING, self->file_name, "channel",
      G_TYPE_UINT, self->channel + 1, NULL);
  if (found->type == ECALL_EVENT_SYNC) {
    link->sync_position =
        MAX (found->position, SYNC_FRAME_SAMPLES) - SYNC_FRAME_SAMPLES;
    link->n_lost = count_lost_since (self, self->start + link->sync_position);
  }
  if (found->type == ECALL_EVENT_SYNC_LOST && link->link == UPLINK &&
      link->n_lost > 0)
    gst_structure_set (message, "missing-time", G_TYPE_UINT64,
        MIN (link->n_lost, found->position - link->sync_position) *
            GST_ECALL_SAMPLE_TIME,
        NULL);

  Event *event = event_new (message);

  link->found.n_fitting_messages +=
      event->type <= EVENT_HLACK && !event_has (event, FLAG_UNRELIABLE);
  link->found.n_msds += event->type == EVENT_MSD;
  link->found.n_valid_msds += event->msd != NULL;
  call_log_add (link->found.log, event);
}

static void
log_new_fragment (LinkReceiver *link)
{
  const guint64 since_start = ecall_receiver_signal_end (link->receiver),
                end = link->owner->start + since_start;

  if (since_start == 0 || end == link->fragment_end)
    return;

  Event *fragment = event_new_plain (EVENT_FRAGMENT, to_seconds (end));

  fragment->channel = link->owner->channel + 1;
  link->fragment_end = end;
  call_log_add (link->found.log, fragment);
}

static void
feed_link (LinkReceiver *link, const gint16 *samples, guint64 n_samples)
{
  const guint64 step = samples != NULL ? STEP_SAMPLES : n_samples;

  link->n_lost += samples == NULL ? n_samples : 0;
  for (guint64 done = 0; done < n_samples; done += step) {
    receiver_feed (link->receiver, samples != NULL ? samples + done : NULL,
        MIN (step, n_samples - done));
    log_new_fragment (link);
  }
}

void
channel_receiver_feed (
    ChannelReceiver *self, const gint16 *samples, guint64 n_samples)
{
  if (samples == NULL) {
    const guint slot = self->n_losses++ % N_RECENT_LOSSES;

    self->losses[slot].end = self->position + n_samples;
    self->losses[slot].n_samples = n_samples;
  }
  for (guint i = 0; i < self->n_links; i++) {
    LinkReceiver *link = &self->links[i];

    if (link->receiver == NULL) {
      self->start = self->position;
      link->receiver = receiver_new (link->link == UPLINK,
          self->candidates->profiles[link->candidate], on_event, link);
    }
    feed_link (link, samples, n_samples);
  }
  if (!self->has_audio)
    self->first_audio = self->position;
  self->has_audio |= samples != NULL;
  self->position += n_samples;
}

void
channel_receiver_finish (ChannelReceiver *self)
{
  for (guint i = 0; i < self->n_links; i++) {
    LinkReceiver *link = &self->links[i];

    if (link->receiver == NULL)
      continue;
    ecall_receiver_finish (link->receiver);
    link->found.n_fitting_messages -=
        (gint) ecall_receiver_count_displaced (link->receiver);
    g_clear_pointer (&link->receiver, g_free);
    if (call_log_has_signal (link->found.log))
      call_log_add_audio_span (link->found.log, link->link,
          to_seconds (self->first_audio), to_seconds (self->position));
  }
}

const CandidateResult *
channel_receiver_result (
    const ChannelReceiver *self, Link link, guint candidate)
{
  return &self->links[2 * candidate + link].found;
}
