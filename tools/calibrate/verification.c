/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/verification.h"

#include <math.h>

#include "calibrate/detection.h"
#include "calibrate/parity-check.h"

static void
compare (Verification *result, const gint16 *received, const gint16 *sent,
    gsize n_samples)
{
  for (gsize i = 0; i < n_samples; i++) {
    result->product += received[i] * sent[i];
    result->received_energy += received[i] * received[i];
    result->sent_energy += sent[i] * sent[i];
  }
}

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  Verification *result = user_data;

  if (event->type == ECALL_EVENT_MSD && result->n_msds++ == 0)
    memcpy (result->first_msd, event->msd, sizeof event->msd);
  result->n_messages += event->type <= ECALL_EVENT_HLACK;
  result->has_uplink_sync |= event->type == ECALL_EVENT_SYNC &&
      event->modulation != ECALL_MODULATION_AUTO;
}

static void
compare_transfer (Verification *result, const Transfer *transfer)
{
  const EcallPulse *pulse = &transfer->pulse;
  const ParityCheck check = parity_check_transfer (transfer, result->profile);
  g_autofree guint8 *rows = transfer_rows (transfer, result->profile);

  for (CodePart part = 0; part < N_PARTS; part++) {
    result->n_compared += check.n_compared[part];
    result->n_agreeing += check.n_agreeing[part];
  }
  for (guint symbol = 0; symbol < transfer->n_symbols; symbol++) {
    gint16 sent[ECALL_MAX_SYMBOL_SAMPLES];

    for (gint i = 0; i < pulse->symbol_samples; i++)
      sent[i] =
          ecall_pulse_sample (pulse, ECALL_SYMBOL_VALUES, rows[symbol], i);
    compare (result,
        channel_samples (transfer->samples) +
            symbol * (guint) pulse->symbol_samples,
        sent, (gsize) pulse->symbol_samples);
  }
}

static void
on_transfer (Transfer *transfer, gpointer result)
{
  transfer_decode (transfer, ((Verification *) result)->profile);
  if (transfer->decoded.crc_passes)
    compare_transfer (result, transfer);
  transfer_free (transfer);
}

static void
compare_messages (Verification *result, const ReferenceRecording *recording)
{
  const EcallConventions *conventions = result->profile->conventions;
  g_autoptr (GArray) detections =
      g_array_new (FALSE, FALSE, sizeof (Detection));

  detections_add (detections, recording, result->profile);
  for (guint i = 0; i < detections->len; i++) {
    const Detection *detection = &g_array_index (detections, Detection, i);
    const gboolean hlack = detection->type == ECALL_EVENT_HLACK;
    gint16 sent[ECALL_OBSERVE_SAMPLES];

    detection_synthesize (detection, conventions, sent);
    for (gint which = 0; which <= hlack; which++) {
      const gint start = hlack ? ecall_hlack_offset (conventions, which)
                               : ECALL_LINK_WORD_OFFSET;

      compare (result, detection->rest + start, sent + start,
          (gsize) ECALL_WORD_SAMPLES);
    }
  }
}

Verification
verify_recording (
    const ReferenceRecording *recording, const EcallProfile *profile)
{
  Verification result = { .profile = profile };

  for (guint i = 0; i < 2 * recording->channels->len; i++)
    channel_play (recording->channels->pdata[i / 2], i % 2 == 0, profile,
        on_event, &result);
  transfers_extract (recording, profile, on_transfer, &result);
  compare_messages (&result, recording);
  return result;
}

gboolean
verification_decodes (const Verification *result)
{
  return result->n_msds > 0 ||
      (result->n_messages > 0 && !result->has_uplink_sync);
}

gdouble
verification_correlation (const Verification *result)
{
  const gdouble energy = result->received_energy * result->sent_energy;

  return result->product != 0 ? result->product / sqrt (energy) : NAN;
}
