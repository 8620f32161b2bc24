/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/parity-check.h"

static CodePart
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

ParityCheck
parity_check_transfer (const Transfer *transfer, const EcallProfile *profile)
{
  gint soft[ECALL_CODED_BITS];
  const guint n_clear = transfer_soft_bits (transfer, profile, soft);
  ParityCheck check = { transfer->n_symbols, transfer->modulation,
    (gdouble) n_clear / (ECALL_SYMBOL_BITS * transfer->n_symbols),
    .crc_passes = transfer->decoded.crc_passes };

  for (guint place = ECALL_BLOCK_BITS; place < ECALL_CODED_BITS; place++) {
    const guint bit = ecall_coded_bit (profile->conventions, place);

    if (ABS (soft[place]) >= TRANSFER_CLEAR_SOFT) {
      check.n_compared[part_of (bit)]++;
      check.n_agreeing[part_of (bit)] +=
          transfer->decoded.coded[bit] == (soft[place] < 0);
    }
  }
  return check;
}

static gdouble
score_of (const ParityCheck *check)
{
  return (check->crc_passes ? 1e6 : 0) +
      (1 + check->clarity) * check->n_symbols;
}

static void
on_transfer (Transfer *transfer, gpointer user_data)
{
  ParityChecker *checker = user_data;

  transfer_decode (transfer, checker->profile);

  const ParityCheck check = parity_check_transfer (transfer, checker->profile);

  if (score_of (&check) > score_of (&checker->best))
    checker->best = check;
  transfer_free (transfer);
}

void
parity_checker_feed (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer user_data)
{
  ParityChecker *checker = user_data;

  while (checker->extractors->len <= channel)
    g_ptr_array_add (checker->extractors,
        transfer_extractor_new (checker->profile, on_transfer, checker));
  transfer_extractor_feed (
      checker->extractors->pdata[channel], samples, n_samples);
}
