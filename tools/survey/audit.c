/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "survey/audit.h"

#include "coding/block.h"
#include "coding/harq.h"
#include "protocol/psap-receiver.h"

#define CLEAR_SOFT (3 * ECALL_NAT)

typedef struct {
  const EcallTables *tables;
  Audit best;
  GPtrArray *channels;
} Auditor;

/* One channel, and the transfer that it carries now. */
typedef struct {
  Auditor *auditor;
  EcallReceiver *receiver;
  guint reception;
  /* ECALL_MODULATION_AUTO until the receiver is sure of the sync frame. */
  EcallModulation modulation;
  /* The verdict at the last fragment. */
  Audit vouched;
  gint n_vouched;
  guint n_symbols, n_clear_bits;
  gint soft[ECALL_CODED_BITS];
  EcallHarq harq;
  gboolean decoded;
  guint8 msd[ECALL_MSD_BYTES];
} Channel;

static Part
part_of (guint bit)
{
  if (bit >= ECALL_CODED_PARITY1 &&
      bit < ECALL_CODED_PARITY1 + ECALL_BLOCK_BITS)
    return PART_PARITY1;
  return bit >= ECALL_CODED_PARITY2 &&
          bit < ECALL_CODED_PARITY2 + ECALL_BLOCK_BITS
      ? PART_PARITY2
      : PART_TAILS;
}

/* The decoder corrects the block where the whole code agrees. Where it does
 * not, the block is taken as it was heard, which needs a clean recording. */
static Audit
judge (const Channel *channel)
{
  const EcallTables *tables = channel->auditor->tables;
  Audit audit = { .n_symbols = channel->n_symbols,
    .modulation = channel->modulation };
  guint8 coded[ECALL_CODED_BITS], msd[ECALL_MSD_BYTES];

  for (guint bit = 0; bit < ECALL_BLOCK_BITS; bit++)
    coded[bit] = channel->soft[bit] < 0;
  if (channel->decoded)
    ecall_block_pack (tables, channel->msd, coded);
  audit.crc_passes = ecall_block_unpack (tables, coded, msd);
  audit.clarity = (gdouble) channel->n_clear_bits /
      (ECALL_SYMBOL_BITS * MAX (channel->n_symbols, 1));
  ecall_turbo_encode (tables, coded);
  for (guint bit = ECALL_BLOCK_BITS; bit < ECALL_CODED_BITS; bit++) {
    if (ABS (channel->soft[bit]) >= CLEAR_SOFT) {
      audit.n_compared[part_of (bit)]++;
      audit.n_agreeing[part_of (bit)] += coded[bit] == (channel->soft[bit] < 0);
    }
  }
  return audit;
}

static gdouble
merit_of (const Audit *audit)
{
  return (audit->crc_passes ? 1e6 : 0) +
      (1 + audit->clarity) * audit->n_symbols;
}

static void
close_transfer (Channel *channel)
{
  if (channel->modulation != ECALL_MODULATION_AUTO && channel->n_symbols > 0) {
    const gboolean vouched_suffices =
        channel->vouched.n_symbols >= ECALL_VERSION_SYMBOLS &&
        channel->vouched.crc_passes >= channel->decoded;
    const Audit audit = vouched_suffices ? channel->vouched : judge (channel);

    if (merit_of (&audit) > merit_of (&channel->auditor->best))
      channel->auditor->best = audit;
  }
  channel->modulation = ECALL_MODULATION_AUTO;
  channel->n_symbols = channel->n_clear_bits = 0;
  channel->decoded = FALSE;
  channel->vouched = (Audit){ 0 };
  channel->n_vouched = 0;
  memset (channel->soft, 0, sizeof channel->soft);
  ecall_harq_restart (&channel->harq, false);
}

/* Counts a reception's symbols from its first. */
static void
follow_reception (Channel *channel)
{
  const guint reception = ecall_psap_receiver_reception (channel->receiver);

  if (reception != channel->reception)
    close_transfer (channel);
  channel->reception = reception;
}

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  Channel *channel = user_data;

  follow_reception (channel);
  if (event->type == ECALL_EVENT_SYNC)
    channel->modulation = event->modulation;
}

static void
take_symbol (Channel *channel, gint symbol, const gint8 *metrics)
{
  const guint16 *version =
      channel->auditor->tables->versions[symbol / ECALL_VERSION_SYMBOLS];

  for (gint bit = 0; bit < ECALL_SYMBOL_BITS; bit++) {
    gint best[2] = { G_MININT8, G_MININT8 };

    for (gint value = 0; value < ECALL_SYMBOL_VALUES; value++) {
      gint *side = &best[(value >> ECALL_SYMBOL_SHIFT (bit)) & 1];

      *side = MAX (*side, metrics[value]);
    }
    channel->soft[version[symbol % ECALL_VERSION_SYMBOLS * ECALL_SYMBOL_BITS +
        bit]] += best[0] - best[1];
    channel->n_clear_bits += ABS (best[0] - best[1]) >= CLEAR_SOFT;
  }
  channel->n_symbols++;
}

static void
on_slot (const EcallSlot *slot, gpointer user_data)
{
  Channel *channel = user_data;

  follow_reception (channel);
  if (slot->symbol < 0)
    return;
  /* A field counts once the fragment after it shows that the signal lasted. */
  if (slot->vouched_symbols > channel->n_vouched) {
    channel->n_vouched = slot->vouched_symbols;
    channel->vouched = judge (channel);
  }
  take_symbol (channel, slot->symbol, slot->metrics);
  ecall_harq_add (&channel->harq, slot->symbol, slot->metrics);
  channel->decoded =
      channel->decoded || ecall_harq_try (&channel->harq, false, channel->msd);
}

static void
on_audio (
    guint index, const gint16 *samples, guint64 n_samples, gpointer user_data)
{
  Auditor *auditor = user_data;

  while (auditor->channels->len <= index) {
    Channel *channel = g_new0 (Channel, 1);

    channel->auditor = auditor;
    channel->receiver =
        ecall_psap_receiver_init (g_malloc (ecall_psap_receiver_size ()),
            auditor->tables, on_event, channel);
    ecall_psap_receiver_tap (channel->receiver, on_slot);
    ecall_harq_init (&channel->harq, auditor->tables, ecall_kernels_get (0));
    g_ptr_array_add (auditor->channels, channel);
  }
  recording_feed (((Channel *) auditor->channels->pdata[index])->receiver,
      samples, n_samples);
}

gboolean
audit_recording (const gchar *path, const RawOptions *raw,
    const EcallTables *tables, Audit *audit, GError **error)
{
  g_autoptr (GPtrArray) channels = g_ptr_array_new_with_free_func (g_free);
  Auditor auditor = { .tables = tables, .channels = channels };
  const gboolean done = recording_read (path, raw, on_audio, &auditor, error);

  for (guint i = 0; i < channels->len; i++) {
    Channel *channel = channels->pdata[i];

    ecall_receiver_finish (channel->receiver);
    close_transfer (channel);
    g_free (channel->receiver);
  }
  *audit = auditor.best;
  return done;
}
