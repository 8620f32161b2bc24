/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/transfer.h"

#include "coding/block.h"
#include "coding/harq.h"
#include "protocol/psap-receiver.h"

struct TransferExtractor {
  EcallReceiver *receiver;
  TransferFunc func;
  gpointer user_data;
  guint reception;
  /* This transfer's modulation stays ECALL_MODULATION_AUTO until the receiver
   * reports sync. */
  Transfer *transfer;
  guint n_confirmed;
};

static Transfer *
transfer_new (void)
{
  return NEW (Transfer,
      .metrics = g_array_new (FALSE, TRUE, ECALL_SYMBOL_VALUES),
      .samples = g_array_new (FALSE, TRUE, sizeof (gint16)));
}

void
transfer_free (gpointer transfer)
{
  g_array_unref (((Transfer *) transfer)->metrics);
  g_array_unref (((Transfer *) transfer)->samples);
  g_free (transfer);
}

static gint8 *
metrics_of (const Transfer *transfer, guint symbol)
{
  return (gint8 *) transfer->metrics->data + symbol * ECALL_SYMBOL_VALUES;
}

static void
close_transfer (TransferExtractor *self)
{
  Transfer *transfer = self->transfer;

  transfer->n_symbols = self->n_confirmed >= ECALL_VERSION_SYMBOLS
      ? self->n_confirmed
      : transfer->metrics->len;
  if (transfer->modulation != ECALL_MODULATION_AUTO && transfer->n_symbols > 0)
    self->func (transfer, self->user_data);
  else
    transfer_free (transfer);
  self->n_confirmed = 0;
}

static Transfer *
follow_reception (TransferExtractor *self)
{
  const guint reception = ecall_psap_receiver_count_receptions (self->receiver);

  if (reception != self->reception) {
    close_transfer (self);
    self->transfer = transfer_new ();
    self->reception = reception;
  }
  return self->transfer;
}

static void
on_event (const EcallEvent *event, gpointer self)
{
  if (event->type == ECALL_EVENT_SYNC)
    follow_reception (self)->modulation = event->modulation;
}

static void
on_slot (const EcallSlot *slot, gpointer user_data)
{
  TransferExtractor *self = user_data;
  const EcallConventions *conventions = self->receiver->profile.conventions;
  Transfer *transfer = follow_reception (self);

  if (slot->symbol < 0)
    return;
  transfer->pulse = *ecall_uplink_pulse (conventions, slot->modulation);
  transfer->level = slot->sync->level;

  const guint symbol = (guint) slot->symbol,
              length = (guint) transfer->pulse.symbol_samples;

  g_array_set_size (transfer->metrics, symbol + 1);
  g_array_set_size (transfer->samples, (symbol + 1) * length);
  for (guint value = 0; value < ECALL_SYMBOL_VALUES; value++)
    metrics_of (transfer, symbol)[ecall_symbol_row (conventions, value)] =
        slot->metrics[value];
  for (guint i = 0; i < length; i++)
    g_array_index (transfer->samples, gint16, symbol * length + i) =
        (gint16) (slot->sync->sign * MAX (slot->samples[i], -G_MAXINT16));
}

static void
clear_from (GArray *array, guint first)
{
  const guint length = array->len;

  g_array_set_size (array, first);
  g_array_set_size (array, length);
}

static void
on_fragment (bool held, gpointer user_data)
{
  TransferExtractor *self = user_data;
  Transfer *transfer = follow_reception (self);

  if (!held) {
    clear_from (transfer->metrics, self->n_confirmed);
    clear_from (transfer->samples,
        self->n_confirmed * (guint) transfer->pulse.symbol_samples);
  }
  self->n_confirmed = transfer->metrics->len;
}

TransferExtractor *
transfer_extractor_new (
    const EcallProfile *profile, TransferFunc func, gpointer user_data)
{
  static const EcallSlotCallbacks callbacks = { on_slot, on_fragment };
  TransferExtractor *self = NEW (TransferExtractor, .func = func,
      .user_data = user_data, .transfer = transfer_new ());

  self->receiver = receiver_new (TRUE, profile, on_event, self);
  ecall_psap_receiver_set_callbacks (self->receiver, &callbacks);
  return self;
}

void
transfer_extractor_feed (
    TransferExtractor *extractor, const gint16 *samples, guint64 n_samples)
{
  receiver_feed (extractor->receiver, samples, n_samples);
}

void
transfer_extractor_finish (gpointer extractor)
{
  TransferExtractor *self = extractor;

  ecall_receiver_finish (self->receiver);
  close_transfer (self);
  g_free (self->receiver);
  g_free (self);
}

void
transfers_extract (const ReferenceRecording *recording,
    const EcallProfile *profile, TransferFunc func, gpointer user_data)
{
  for (guint i = 0; i < recording->channels->len; i++) {
    const GArray *channel = recording->channels->pdata[i];
    TransferExtractor *self = transfer_extractor_new (profile, func, user_data);

    transfer_extractor_feed (self, channel_samples (channel), channel->len);
    transfer_extractor_finish (self);
  }
}

/* Finds, for each symbol value under @conventions, the row of the transfer's
 * metrics that belongs to it. */
static void
map_values (const Transfer *transfer, const EcallConventions *conventions,
    guint rows[ECALL_SYMBOL_VALUES])
{
  const EcallPulseFit fit = ecall_pulse_fit (
      ecall_uplink_pulse (conventions, transfer->modulation), &transfer->pulse);
  const gint spacing = ecall_pulse_spacing (&transfer->pulse);

  for (guint value = 0; value < ECALL_SYMBOL_VALUES; value++)
    rows[value] = ecall_symbol_rotate (ecall_symbol_row (conventions, value),
        (guint) ((fit.shift + spacing / 2) / spacing), fit.correlation < 0);
}

guint
transfer_soft_bits (const Transfer *transfer, const EcallProfile *profile,
    gint soft[ECALL_CODED_BITS])
{
  guint rows[ECALL_SYMBOL_VALUES], n_clear = 0;

  map_values (transfer, profile->conventions, rows);
  memset (soft, 0, ECALL_CODED_BITS * sizeof *soft);
  for (guint i = 0; i < transfer->n_symbols * ECALL_SYMBOL_BITS; i++) {
    const gint8 *metrics = metrics_of (transfer, i / ECALL_SYMBOL_BITS);
    gint best[2] = { G_MININT8, G_MININT8 };

    for (guint value = 0; value < ECALL_SYMBOL_VALUES; value++) {
      gint *side =
          &best[(value >> ECALL_SYMBOL_SHIFT (i % ECALL_SYMBOL_BITS)) & 1];

      *side = MAX (*side, metrics[rows[value]]);
    }
    soft[profile->tables
             ->versions[i / ECALL_VERSION_BITS][i % ECALL_VERSION_BITS]] +=
        best[0] - best[1];
    n_clear += ABS (best[0] - best[1]) >= TRANSFER_CLEAR_SOFT;
  }
  return n_clear;
}

/* Runs the turbo decoder, and leaves in @decoded the last block that it
 * converged on, if any. */
static void
run_decoder (const Transfer *transfer, const EcallProfile *profile,
    DecodedBlock *decoded)
{
  /* Two attempts per version stop the decoding soon after a clean version,
   * before the audio after the signal can spoil it. */
  enum {
    SYMBOLS_A_TRY = ECALL_VERSION_SYMBOLS / 2,
    NO_BIT = 2
  };
  g_autofree EcallHarq *harq = g_new (EcallHarq, 1);
  guint rows[ECALL_SYMBOL_VALUES];
  gboolean passed = FALSE;

  map_values (transfer, profile->conventions, rows);
  ecall_harq_init (harq, ecall_kernels_get (0));
  ecall_harq_restart (harq, profile, ECALL_NUMBERING_SURE);
  harq->converged_block = decoded->coded;
  decoded->coded[0] = NO_BIT;
  for (guint n_added = 1; n_added <= transfer->metrics->len && !passed;
       n_added++) {
    gint8 metrics[ECALL_SYMBOL_VALUES];

    for (guint value = 0; value < ECALL_SYMBOL_VALUES; value++)
      metrics[value] = metrics_of (transfer, n_added - 1)[rows[value]];
    ecall_harq_add (harq, (gint) n_added - 1, metrics);
    if (n_added % SYMBOLS_A_TRY == 0 || n_added == transfer->metrics->len)
      passed = ecall_harq_try (harq, true, decoded->msd);
  }
  decoded->corrected = decoded->coded[0] != NO_BIT;
}

void
transfer_decode (Transfer *transfer, const EcallProfile *profile)
{
  DecodedBlock *decoded = &transfer->decoded;
  gint soft[ECALL_CODED_BITS];
  guint8 received[ECALL_BLOCK_BITS];

  run_decoder (transfer, profile, decoded);
  decoded->crc_passes = decoded->corrected &&
      ecall_block_unpack (profile, decoded->coded, decoded->msd);
  /* If the profile's code is wrong, the decoder can spoil a block that arrived
   * without errors, so the plain hard decisions are tried too. */
  if (!decoded->crc_passes) {
    transfer_soft_bits (transfer, profile, soft);
    for (guint bit = 0; bit < ECALL_BLOCK_BITS; bit++)
      received[bit] = soft[bit] < 0;
    decoded->crc_passes = ecall_block_unpack (profile, received, decoded->msd);
    decoded->corrected &= !decoded->crc_passes;
    if (!decoded->corrected)
      memcpy (decoded->coded, received, sizeof received);
  }
  ecall_turbo_encode (profile, decoded->coded);
}

guint8 *
transfer_rows (const Transfer *transfer, const EcallProfile *profile)
{
  guint8 *rows = g_malloc (transfer->n_symbols);

  for (gint symbol = 0; symbol < (gint) transfer->n_symbols; symbol++)
    rows[symbol] = (guint8) ecall_symbol_row (profile->conventions,
        ecall_version_symbol (profile, transfer->decoded.coded,
            symbol / ECALL_VERSION_SYMBOLS, symbol % ECALL_VERSION_SYMBOLS));
  return rows;
}
