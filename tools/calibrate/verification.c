/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/verification.h"

#include <math.h>

#include "calibrate/parity-check.h"
#include "calibrate/detection.h"

typedef struct {
  Verification verification;
  const EcallProfile *profile;
} VerificationRun;

static void
compare (Verification *verification, const gint16 *received, const gint16 *sent,
    gsize n_samples)
{
  for (gsize i = 0; i < n_samples; i++) {
    verification->product += received[i] * sent[i];
    verification->received_energy += received[i] * received[i];
    verification->sent_energy += sent[i] * sent[i];
  }
}

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  Verification *verification = user_data;

  if (event->type == ECALL_EVENT_MSD && verification->n_msds++ == 0)
    memcpy (verification->first_msd, event->msd, sizeof event->msd);
  verification->n_messages += event->type <= ECALL_EVENT_HLACK;
  verification->has_uplink_sync |= event->type == ECALL_EVENT_SYNC &&
      event->modulation != ECALL_MODULATION_AUTO;
}

static void
compare_transfer (
    VerificationRun *run, const Transfer *transfer, const DecodedBlock *decoded)
{
  const EcallPulse *pulse = &transfer->pulse;
  const ParityCheck check =
      parity_check_transfer (transfer, run->profile, decoded);
  g_autofree guint8 *rows = transfer_rows (transfer, run->profile, decoded);

  for (CodePart part = 0; part < N_PARTS; part++) {
    run->verification.n_compared += check.n_compared[part];
    run->verification.n_agreeing += check.n_agreeing[part];
  }
  for (guint symbol = 0; symbol < transfer->n_symbols; symbol++) {
    gint16 sent[ECALL_MAX_SYMBOL_SAMPLES];

    for (gint i = 0; i < pulse->symbol_samples; i++)
      sent[i] =
          ecall_pulse_sample (pulse, ECALL_SYMBOL_VALUES, rows[symbol], i);
    compare (&run->verification,
        channel_samples (transfer->samples) +
            symbol * (guint) pulse->symbol_samples,
        sent, (gsize) pulse->symbol_samples);
  }
}

static void
on_transfer (Transfer *transfer, gpointer run)
{
  DecodedBlock decoded;

  transfer_decode (transfer, ((VerificationRun *) run)->profile, &decoded);
  if (decoded.crc_passes)
    compare_transfer (run, transfer, &decoded);
  transfer_free (transfer);
}

static void
compare_messages (VerificationRun *run, const ReferenceRecording *recording)
{
  const EcallConventions *conventions = run->profile->conventions;
  g_autoptr (GArray) detections =
      g_array_new (FALSE, FALSE, sizeof (Detection));

  detections_add (detections, recording, run->profile);
  for (guint i = 0; i < detections->len; i++) {
    const Detection *detection = &g_array_index (detections, Detection, i);
    const gboolean hlack = detection->type == ECALL_EVENT_HLACK;
    gint16 sent[ECALL_OBSERVE_SAMPLES];

    detection_synthesize (detection, conventions, sent);
    for (gint which = 0; which <= hlack; which++) {
      const gint start = hlack ? ecall_hlack_offset (conventions, which)
                               : ECALL_LINK_WORD_OFFSET;

      compare (&run->verification, detection->rest + start, sent + start,
          (gsize) ECALL_WORD_SAMPLES);
    }
  }
}

Verification
verify_recording (
    const ReferenceRecording *recording, const EcallProfile *profile)
{
  VerificationRun run = { .profile = profile };

  for (guint i = 0; i < recording->channels->len; i++) {
    const GArray *channel = recording->channels->pdata[i];
    TransferExtractor *extractor =
        transfer_extractor_new (profile, on_transfer, &run);

    channel_play (channel, TRUE, profile, on_event, &run.verification);
    channel_play (channel, FALSE, profile, on_event, &run.verification);
    transfer_extractor_feed (
        extractor, channel_samples (channel), channel->len);
    transfer_extractor_finish (extractor);
  }
  compare_messages (&run, recording);
  return run.verification;
}

gboolean
verification_decodes (const Verification *verification)
{
  return verification->n_msds > 0 ||
      (verification->n_messages > 0 && !verification->has_uplink_sync);
}

gdouble
verification_correlation (const Verification *verification)
{
  return verification->product != 0 ? verification->product /
          sqrt (verification->received_energy * verification->sent_energy)
                                    : NAN;
}
