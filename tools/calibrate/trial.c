/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/trial.h"

#include <math.h>

#include "calibrate/audit.h"
#include "calibrate/sighting.h"

typedef struct {
  Trial trial;
  const EcallProfile *profile;
} Run;

static void
compare (Trial *trial, const gint16 *heard, const gint16 *sent, gsize n_samples)
{
  for (gsize i = 0; i < n_samples; i++) {
    trial->product += heard[i] * sent[i];
    trial->heard_energy += heard[i] * heard[i];
    trial->sent_energy += sent[i] * sent[i];
  }
}

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  Trial *trial = user_data;

  if (event->type == ECALL_EVENT_MSD && trial->n_msds++ == 0)
    memcpy (trial->first_msd, event->msd, sizeof event->msd);
  trial->n_messages += event->type <= ECALL_EVENT_HLACK;
  trial->has_uplink_sync |= event->type == ECALL_EVENT_SYNC &&
      event->modulation != ECALL_MODULATION_AUTO;
}

static void
compare_transfer (Run *run, const Transfer *transfer, const Decoded *decoded)
{
  const EcallPulse *pulse = &transfer->pulse;
  const Audit audit = audit_transfer (transfer, run->profile, decoded);
  g_autofree guint8 *rows = transfer_rows (transfer, run->profile, decoded);

  for (Part part = 0; part < N_PARTS; part++) {
    run->trial.n_compared += audit.n_compared[part];
    run->trial.n_agreeing += audit.n_agreeing[part];
  }
  for (guint symbol = 0; symbol < transfer->n_symbols; symbol++) {
    gint16 sent[ECALL_MAX_SYMBOL_SAMPLES];

    for (gint i = 0; i < pulse->symbol_samples; i++)
      sent[i] =
          ecall_pulse_sample (pulse, ECALL_SYMBOL_VALUES, rows[symbol], i);
    compare (&run->trial,
        channel_samples (transfer->samples) +
            symbol * (guint) pulse->symbol_samples,
        sent, (gsize) pulse->symbol_samples);
  }
}

static void
on_transfer (Transfer *transfer, gpointer run)
{
  Decoded decoded;

  transfer_decode (transfer, ((Run *) run)->profile, &decoded);
  if (decoded.crc_passes)
    compare_transfer (run, transfer, &decoded);
  transfer_free (transfer);
}

static void
compare_messages (Run *run, const ReferenceRecording *recording)
{
  const EcallConventions *conventions = run->profile->conventions;
  g_autoptr (GArray) sightings = g_array_new (FALSE, FALSE, sizeof (Sighting));

  sightings_add (sightings, recording, run->profile);
  for (guint i = 0; i < sightings->len; i++) {
    const Sighting *sighting = &g_array_index (sightings, Sighting, i);
    const gboolean hlack = sighting->type == ECALL_EVENT_HLACK;
    gint16 sent[ECALL_OBSERVE_SAMPLES];

    sighting_imitate (sighting, conventions, sent);
    for (gint which = 0; which <= hlack; which++) {
      const gint start = hlack ? ecall_hlack_offset (conventions, which)
                               : ECALL_LINK_WORD_OFFSET;

      compare (&run->trial, sighting->rest + start, sent + start,
          (gsize) ECALL_WORD_SAMPLES);
    }
  }
}

Trial
trial_run (const ReferenceRecording *recording, const EcallProfile *profile)
{
  Run run = { .profile = profile };

  for (guint i = 0; i < recording->channels->len; i++) {
    const GArray *channel = recording->channels->pdata[i];
    Collector *collector = collector_new (profile, on_transfer, &run);

    channel_play (channel, TRUE, profile, on_event, &run.trial);
    channel_play (channel, FALSE, profile, on_event, &run.trial);
    collector_feed (collector, channel_samples (channel), channel->len);
    collector_finish (collector);
  }
  compare_messages (&run, recording);
  return run.trial;
}

gboolean
trial_decodes (const Trial *trial)
{
  return trial->n_msds > 0 ||
      (trial->n_messages > 0 && !trial->has_uplink_sync);
}

gdouble
trial_correlation (const Trial *trial)
{
  return trial->product != 0
      ? trial->product / sqrt (trial->heard_energy * trial->sent_energy)
      : NAN;
}
