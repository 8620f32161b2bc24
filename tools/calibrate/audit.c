/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/audit.h"

struct Auditor {
  const EcallProfile *profile;
  Audit best;
  GPtrArray *collectors;
};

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

Audit
audit_transfer (const Transfer *transfer, const EcallProfile *profile,
    const Decoded *decoded)
{
  gint soft[ECALL_CODED_BITS];
  const guint n_clear = transfer_soft_bits (transfer, profile, soft);
  Audit audit = { transfer->n_symbols, transfer->modulation,
    (gdouble) n_clear / (ECALL_SYMBOL_BITS * transfer->n_symbols),
    .crc_passes = decoded->crc_passes };

  for (guint place = ECALL_BLOCK_BITS; place < ECALL_CODED_BITS; place++) {
    const guint bit = ecall_coded_bit (profile->conventions, place);

    if (ABS (soft[place]) >= TRANSFER_CLEAR_SOFT) {
      audit.n_compared[part_of (bit)]++;
      audit.n_agreeing[part_of (bit)] +=
          decoded->coded[bit] == (soft[place] < 0);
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
on_transfer (Transfer *transfer, gpointer user_data)
{
  Auditor *auditor = user_data;
  Decoded decoded;

  transfer_decode (transfer, auditor->profile, &decoded);

  const Audit audit = audit_transfer (transfer, auditor->profile, &decoded);

  if (merit_of (&audit) > merit_of (&auditor->best))
    auditor->best = audit;
  transfer_free (transfer);
}

void
auditor_feed (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer user_data)
{
  Auditor *auditor = user_data;

  while (auditor->collectors->len <= channel)
    g_ptr_array_add (auditor->collectors,
        collector_new (auditor->profile, on_transfer, auditor));
  collector_feed (auditor->collectors->pdata[channel], samples, n_samples);
}

Auditor *
auditor_new (const EcallProfile *profile)
{
  const Auditor auditor = { .profile = profile,
    .collectors = g_ptr_array_new_with_free_func (collector_finish) };

  return g_memdup2 (&auditor, sizeof auditor);
}

Audit
auditor_finish (Auditor *auditor)
{
  g_ptr_array_unref (auditor->collectors);

  const Audit best = auditor->best;

  g_free (auditor);
  return best;
}
