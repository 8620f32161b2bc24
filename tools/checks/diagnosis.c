/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/diagnosis.h"

/* The first or the last that a receiver of the modem heard, or NULL. */
static const GstStructure *
find_heard (const GPtrArray *timeline, const gchar *side, const gchar *name,
    gboolean last)
{
  const GstStructure *found = NULL;

  for (guint i = 0; i < timeline->len && (last || found == NULL); i++) {
    const GstStructure *event = timeline->pdata[i];

    if (gst_structure_has_name (event, name) &&
        event_has (event, "side", side) &&
        event_has (event, "direction", "received") &&
        !event_has (event, "via", "sip"))
      found = event;
  }
  return found;
}

static const GstStructure *
find_ack (const GPtrArray *timeline)
{
  const GstStructure *ack = find_heard (timeline, "ivs", "ecall-ack", FALSE);

  return ack != NULL ? ack : find_heard (timeline, "ivs", "ecall-hlack", FALSE);
}

static gboolean
share_a_channel (const GstStructure *a, const GstStructure *b)
{
  guint first, second;

  return b != NULL && gst_structure_get_uint (a, "channel", &first) &&
      gst_structure_get_uint (b, "channel", &second) && first == second;
}

/* Enough came through for a CRC to pass: the receiver says so, or the answering
 * point acknowledged what we heard too. */
static gboolean
was_enough (const GstStructure *loss, const GstStructure *ack)
{
  gboolean suspect = FALSE;

  gst_structure_get_boolean (loss, "tables-suspect", &suspect);
  return suspect ||
      (ack != NULL &&
          event_seconds (loss, "stream-time") >=
              event_seconds (ack, "stream-time"));
}

static gchar *
diagnose_uplink (const GPtrArray *timeline, const GstStructure *sync)
{
  const GstStructure *loss =
                         find_heard (timeline, "psap", "ecall-sync-lost", TRUE),
                     *ack = find_ack (timeline);
  gboolean enough = FALSE;
  gdouble missing = 0;

  for (guint i = 0; i < timeline->len; i++) {
    const GstStructure *event = timeline->pdata[i];

    if (!gst_structure_has_name (event, "ecall-sync-lost") ||
        !event_has (event, "side", "psap"))
      continue;
    missing += event_seconds (event, "missing-time");
    enough |= was_enough (event, ack) &&
        !gst_structure_has_field (event, "missing-time");
  }
  if (missing > 0 && !enough)
    return g_strdup_printf ("The vehicle sent its MSD, but %.2f s of that "
                            "audio is missing, and no CRC passed on the rest.",
        missing);
  if (share_a_channel (sync, find_heard (timeline, "ivs", "ecall-sync", TRUE)))
    return g_strdup ("The vehicle sent its MSD, but no CRC passed. Both "
                     "directions are mixed on one channel, so the downlink may "
                     "have drowned it. Record them apart.");
  if (enough || (loss == NULL && ack != NULL))
    return g_strdup (
        "The vehicle sent its MSD and enough of it arrived, but no CRC passed. "
        "Most likely the code tables differ: real equipment needs a profile, "
        "from \"tables install\" or --tables.");
  if (loss != NULL && event_has (loss, "reason", "ended"))
    return g_strdup ("The vehicle began to send its MSD and sync was found, "
                     "but the audio ends before enough had arrived. The call "
                     "or the recording was cut short.");
  if (loss != NULL && event_has (loss, "reason", "tracking"))
    return g_strdup ("The vehicle began to send its MSD, but sync was lost. "
                     "The signal broke off, or something such as an echo "
                     "canceller or a jitter buffer disturbed it.");
  return g_strdup ("The vehicle sent its MSD, but no CRC passed. The signal is "
                   "too distorted, or the code tables differ.");
}

static const gchar *
diagnose_without_uplink (const GPtrArray *timeline, gboolean whole)
{
  if (find_ack (timeline) != NULL ||
      find_heard (timeline, "ivs", "ecall-nack", TRUE) != NULL) {
    if (whole && find_heard (timeline, "psap", "ecall-push", TRUE) == NULL)
      return "The answering point's feedback on the downlink shows that it "
             "heard the vehicle, but the uplink with the MSD is not in this "
             "audio.";
    return "The answering point's feedback on the downlink shows that it heard "
           "the vehicle, but no sync frame of the uplink was found.";
  }
  if (find_heard (timeline, "ivs", "ecall-start", TRUE) != NULL)
    return "The answering point asked for the MSD with START, but no sync "
           "frame followed on the uplink. The vehicle did not hear it, or the "
           "uplink is dead or not in this audio.";
  if (find_heard (timeline, "psap", "ecall-push", TRUE) != NULL)
    return "The vehicle sent its push, but no START was heard in answer. The "
           "answering point did not react, or the downlink is dead or not in "
           "this audio.";
  if (find_heard (timeline, "ivs", "ecall-sync", TRUE) != NULL)
    return "The downlink has the modem's timing, but none of its messages "
           "could be read.";
  if (whole)
    return "No eCall modem signal was found: no push, no START and no sync. "
           "The audio is silent, too distorted, at another sample rate than it "
           "claims, or from a call without the modem.";
  return "No eCall modem signal was found in the audio that could be read.";
}

gchar *
diagnose (const GPtrArray *timeline, const Shortfall *shortfall)
{
  const GstStructure *sync = find_heard (timeline, "psap", "ecall-sync", TRUE);
  g_autofree gchar *finding = shortfall->no_audio
      ? g_strdup ("None was found in the call's SIP messages, and there is no "
                  "audio to search.")
      : sync != NULL
      ? diagnose_uplink (timeline, sync)
      : g_strdup (diagnose_without_uplink (timeline,
            !shortfall->has_unread && shortfall->missing_seconds == 0));
  g_autofree gchar *missing = sync == NULL && shortfall->missing_seconds > 0
      ? g_strdup_printf (
            " Of the audio, %.2f s is missing.", shortfall->missing_seconds)
      : g_strdup ("");

  return g_strconcat (finding, missing,
      shortfall->has_unread
          ? " Part of the input was not read: see the warnings."
          : "",
      NULL);
}
