/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/diagnosis.h"

/* What the modem's receivers found. Unlike the rules, the diagnosis counts
 * unreliable messages, since they too show how far a call got. */
typedef struct {
  /* The last event of each type, or NULL. Lost sync is that of the uplink. */
  const Event *last[N_EVENT_TYPES];
  /* The first ACK of either layer, or NULL. */
  const Event *ack;
  gboolean has_fragments;
} Progress;

static Progress
find_progress (const CallLog *log)
{
  Progress progress = { .ack = events_find (
                            log->events, EVENT_ACK, FLAG_RECEIVED) };

  progress.has_fragments =
      call_log_all (log, EVENT_FRAGMENT)->len >= MIN_FRAGMENTS;
  if (progress.ack == NULL)
    progress.ack = events_find (log->events, EVENT_HLACK, FLAG_RECEIVED);
  for (guint i = 0; i < log->events->len; i++) {
    const Event *event = log->events->pdata[i];

    if (event_has (event, FLAG_RECEIVED) &&
        (event->type != EVENT_SYNC_LOST || event->link == UPLINK))
      progress.last[event->type] = event;
  }
  return progress;
}

static gchar *
diagnose_uplink (const CallLog *log, const Progress *progress)
{
  const GPtrArray *losses = call_log_all (log, EVENT_SYNC_LOST);
  const Event *loss = progress->last[EVENT_SYNC_LOST],
              *uplink = progress->last[EVENT_UPLINK_SYNC],
              *downlink = progress->last[EVENT_DOWNLINK_SYNC];
  gboolean enough = FALSE;
  gdouble missing = 0;

  for (guint i = 0; i < losses->len; i++) {
    const Event *event = losses->pdata[i];

    missing += event->missing_seconds;
    /* Enough arrived for a CRC to pass if our receiver says so, or if the
     * answering point acknowledged the same signal. */
    enough |= event->link == UPLINK && event->missing_seconds == 0 &&
        (event_has (event, FLAG_TABLES_SUSPECT) ||
            event->seconds >= time_of (progress->ack));
  }
  if (missing > 0 && !enough)
    return g_strdup_printf ("The vehicle sent its MSD, but %.2f s of that "
                            "audio is missing, and no CRC passed on the rest.",
        missing);
  if (downlink != NULL && uplink->channel > 0 &&
      uplink->channel == downlink->channel)
    return g_strdup ("The vehicle sent its MSD, but no CRC passed. Both "
                     "directions are mixed on one channel, so the downlink may "
                     "have drowned it. Record them apart.");
  if (enough || (loss == NULL && progress->ack != NULL))
    return g_strdup (
        "The vehicle sent its MSD and enough of it arrived, but no CRC passed. "
        "Most likely the code tables differ: real equipment needs a profile, "
        "from \"tables install\" or --tables.");
  if (loss != NULL && event_has (loss, FLAG_AUDIO_ENDED))
    return g_strdup ("The vehicle began to send its MSD and sync was found, "
                     "but the audio ends before enough had arrived. The call "
                     "or the recording was cut short.");
  if (loss != NULL && event_has (loss, FLAG_TRACKING_FAILED))
    return g_strdup ("The vehicle began to send its MSD, but sync was lost. "
                     "The signal broke off, or something such as an echo "
                     "canceller or a jitter buffer disturbed it.");
  return g_strdup ("The vehicle sent its MSD, but no CRC passed. The signal is "
                   "too distorted, or the code tables differ.");
}

/* @whole says that no part of the input is missing or unread. */
static const gchar *
diagnose_without_uplink (const Progress *progress, gboolean whole)
{
  if (progress->has_fragments)
    return "The vehicle's signal is in this audio, but not the sync frame that "
           "begins it, without which it cannot be decoded.";
  if (progress->ack != NULL || progress->last[EVENT_NACK] != NULL) {
    if (whole && progress->last[EVENT_PUSH] == NULL)
      return "The answering point's feedback on the downlink shows that it "
             "heard the vehicle, but the uplink with the MSD is not in this "
             "audio.";
    return "The answering point's feedback on the downlink shows that it heard "
           "the vehicle, but no sync frame of the uplink was found.";
  }
  if (progress->last[EVENT_START] != NULL)
    return "The answering point asked for the MSD with START, but no sync "
           "frame followed on the uplink. The vehicle did not hear it, or the "
           "uplink is dead or not in this audio.";
  if (progress->last[EVENT_PUSH] != NULL)
    return "The vehicle sent its push, but no START was heard in answer. The "
           "answering point did not react, or the downlink is dead or not in "
           "this audio.";
  if (progress->last[EVENT_DOWNLINK_SYNC] != NULL)
    return "The downlink has the modem's timing, but none of its messages "
           "could be read.";
  if (whole)
    return "No eCall modem signal was found: no push, no START and no sync. "
           "The audio is silent, too distorted, at another sample rate than it "
           "claims, or from a call without the modem.";
  return "No eCall modem signal was found in the audio that could be read.";
}

gchar *
diagnose (const CallLog *log)
{
  if (call_log_find (log, EVENT_MSD, FLAG_RECEIVED) != NULL)
    return NULL;

  const Progress progress = find_progress (log);
  const gboolean has_sync = progress.last[EVENT_UPLINK_SYNC] != NULL;
  guint64 n_lost = 0;

  for (guint i = 0; i < log->channels->len; i++)
    n_lost = MAX (n_lost, ((AudioChannel *) log->channels->pdata[i])->n_lost);

  g_autofree gchar *cause = log->channels->len == 0
      ? g_strdup ("None was found in the call's SIP messages, and there is no "
                  "audio to search.")
      : has_sync ? diagnose_uplink (log, &progress)
                 : g_strdup (diagnose_without_uplink (
                       &progress, !log->has_unread && n_lost == 0));
  GString *text = g_string_new (cause);

  if (!has_sync && n_lost > 0)
    g_string_append_printf (text, " Of the audio, %.2f s is missing.",
        (gdouble) n_lost / ECALL_SAMPLE_RATE);
  if (log->has_unread)
    g_string_append (
        text, " Part of the input was not read: see the warnings.");
  return g_string_free (text, FALSE);
}
