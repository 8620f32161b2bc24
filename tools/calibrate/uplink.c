/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the conventions of the code and the uplink's pulses from recorded
 * transfers. */
#include "calibrate/calibration.h"

#include <math.h>

#include "calibrate/code-search.h"
#include "calibrate/msd-list.h"
#include "calibrate/parity-check.h"
#include "calibrate/polynomial.h"
#include "calibrate/pulse-estimator.h"
#include "coding/block.h"
#include "signal/classifier.h"

/* This many transfers of each modulation are used. More would only take
 * longer. */
#define MAX_TRANSFERS 32
#define N_MODULATIONS 2
/* A recording counts as showing a value if a transfer's bits favour that value
 * over the alternative by this margin. */
#define SUPPORT_MARGIN (10 * ECALL_NAT)
/* The margin for the tails is lower, because they have only six bits and a
 * transfer holds few of those. */
#define TAIL_MARGIN (4 * ECALL_NAT)
/* This agreement is halfway between chance and a clean line. */
#define MIN_AGREEMENT 0.75

/* Holds the transfers of one modulation, all demodulated with the same position
 * of the pulse. */
typedef struct {
  EcallModulation modulation;
  EcallConventions conventions;
  GPtrArray *transfers;
  const ReferenceRecording *current_recording;
} TransferSet;

static void
transfer_set_free (TransferSet *set)
{
  g_ptr_array_unref (set->transfers);
  g_free (set);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (TransferSet, transfer_set_free)

static void
on_transfer (Transfer *transfer, gpointer user_data)
{
  TransferSet *set = user_data;

  if (transfer->modulation != set->modulation ||
      set->transfers->len == MAX_TRANSFERS) {
    transfer_free (transfer);
    return;
  }
  g_ptr_array_add (set->transfers, transfer);
  transfer->recording = set->current_recording;
}

static TransferSet *
transfer_set_new (const Calibration *calibration, EcallModulation modulation,
    gint pulse_shift)
{
  const GPtrArray *recordings = calibration->downloads->recordings;
  TransferSet *set = g_new (TransferSet, 1);
  const EcallProfile profile = { &calibration->store.tables,
    &set->conventions };

  *set = (TransferSet){ modulation, calibration->store.conventions,
    g_ptr_array_new_with_free_func (transfer_free), NULL };
  ecall_pulse_move (
      ecall_uplink_pulse_mutable (&set->conventions, modulation), pulse_shift);
  for (guint i = 0; i < recordings->len && set->transfers->len < MAX_TRANSFERS;
       i++) {
    set->current_recording = recordings->pdata[i];
    transfers_extract (set->current_recording, &profile, on_transfer, set);
  }
  return set;
}

/* Returns how many samples later than expected the pulses are, modulo the
 * spacing of their four positions. This needs no knowledge of the code. */
static gint
phase_of (const Transfer *transfer)
{
  const EcallPulse *pulse = &transfer->pulse;
  gfloat best_match = 0;
  gint best = 0;

  for (gint shift = 0; shift < ecall_pulse_spacing (pulse); shift++) {
    const gfloat match = ecall_match_symbols (
        channel_samples (transfer->samples),
        (gint) transfer->n_symbols * pulse->symbol_samples, pulse, shift, 0);

    if (match > best_match) {
      best_match = match;
      best = shift;
    }
  }
  return best;
}

/* Demodulates the recordings with each phase that any transfer shows, and
 * searches for the code. Returns the set that fits best, with its candidate in
 * @best. */
static TransferSet *
search_modulation (const Calibration *calibration, EcallModulation modulation,
    CodeCandidate *best)
{
  TransferSet *kept = transfer_set_new (calibration, modulation, 0);
  guint phases = 0;

  for (guint i = 0; i < kept->transfers->len; i++)
    phases |= 1u << phase_of (kept->transfers->pdata[i]);
  *best = (CodeCandidate){ kept->conventions, { 0, 0 } };
  for (gint phase = 0; phases >> phase != 0; phase++) {
    if ((phases >> phase & 1) == 0)
      continue;

    g_autoptr (TransferSet) moved =
        phase > 0 ? transfer_set_new (calibration, modulation, phase) : NULL;
    const TransferSet *set = phase > 0 ? moved : kept;
    const CodeCandidate candidate = code_search (set->transfers,
        &(EcallProfile){ &calibration->store.tables, &set->conventions }, TRUE);

    if (code_evidence (&candidate) <= code_evidence (best))
      continue;
    *best = candidate;
    if (moved != NULL) {
      transfer_set_free (kept);
      kept = g_steal_pointer (&moved);
    }
  }
  return kept;
}

/* Takes the code from the modulation that gives more evidence. For the other
 * modulation, only the position of the pulse is searched. */
static CodeCandidate
search_code (const Calibration *calibration, TransferSet *sets[N_MODULATIONS])
{
  CodeCandidate found[N_MODULATIONS];

  for (gint i = 0; i < N_MODULATIONS; i++)
    sets[i] =
        search_modulation (calibration, ECALL_MODULATION_FAST + i, &found[i]);

  const gint better = code_evidence (&found[1]) > code_evidence (&found[0]);
  const TransferSet *other = sets[!better];
  CodeCandidate best = found[better];
  EcallPulse *pulse =
      ecall_uplink_pulse_mutable (&best.conventions, other->modulation);

  *pulse = *ecall_uplink_pulse (&other->conventions, other->modulation);

  const CodeCandidate placed = code_search (other->transfers,
      &(EcallProfile){ &calibration->store.tables, &best.conventions }, FALSE);

  *pulse = *ecall_uplink_pulse (&placed.conventions, other->modulation);
  best.evidence[0] += placed.evidence[0];
  best.evidence[1] += placed.evidence[1];
  return best;
}

static Transfer *
transfer_at (const GPtrArray *transfers, guint index)
{
  return transfers->pdata[index];
}

/* Returns how many of the transfers pass their CRC. */
static guint
decode_all (GPtrArray *transfers, const EcallTables *tables,
    const EcallConventions *conventions)
{
  guint n_passing = 0;

  for (guint i = 0; i < transfers->len; i++) {
    Transfer *transfer = transfer_at (transfers, i);

    transfer_decode (transfer, &(EcallProfile){ tables, conventions });
    n_passing += (guint) transfer->decoded.crc_passes;
  }
  return n_passing;
}

/* Finds the CRC polynomial from blocks that failed the polynomial @tried.
 * Returns 0 if none fits. */
static guint32
other_polynomial (
    const GPtrArray *transfers, const EcallTables *tables, guint32 tried)
{
  const guint32 likely[] = { ecall_reverse_polynomial (tried),
    ECALL_CRC_POLYNOMIAL, ecall_reverse_polynomial (ECALL_CRC_POLYNOMIAL) };
  g_autofree PlainBlock *blocks = g_new (PlainBlock, transfers->len);
  guint n_blocks = 0;

  for (guint i = 0; i < transfers->len; i++) {
    const DecodedBlock *decoded = &transfer_at (transfers, i)->decoded;

    if (!decoded->corrected)
      continue;
    for (guint bit = 0; bit < ECALL_BLOCK_BITS; bit++)
      blocks[n_blocks].bits[bit] = decoded->coded[bit] ^ tables->scrambler[bit];
    for (gsize k = 0; k < G_N_ELEMENTS (likely); k++) {
      if (ecall_crc28 (likely[k], blocks[n_blocks].bits, ECALL_BLOCK_BITS) == 0)
        return likely[k];
    }
    n_blocks++;
  }
  return polynomial_find (blocks, n_blocks);
}

/* Finds the CRC polynomial and the signs of the pulses, and returns how many
 * transfers then pass the CRC. Negating a pulse flips every bit, which the
 * parity checks cannot detect, so only the CRC shows the sign. */
static guint
find_crc (GPtrArray *transfers, const EcallTables *tables,
    EcallConventions *conventions)
{
  const EcallConventions start = *conventions;
  guint most = 0, present = 0;

  for (guint i = 0; i < transfers->len; i++)
    present |= transfer_at (transfers, i)->modulation;
  for (guint negated = 0; negated <= present && most < transfers->len;
       negated++) {
    EcallConventions tried = start;

    if ((negated & ~present) != 0)
      continue;
    if (negated & ECALL_MODULATION_FAST)
      ecall_pulse_negate (&tried.fast);
    if (negated & ECALL_MODULATION_ROBUST)
      ecall_pulse_negate (&tried.robust);

    guint n_passing = decode_all (transfers, tables, &tried);

    if (n_passing == 0) {
      tried.crc_polynomial =
          other_polynomial (transfers, tables, start.crc_polynomial);
      n_passing = tried.crc_polynomial != 0
          ? decode_all (transfers, tables, &tried)
          : 0;
    }
    if (n_passing > most) {
      most = n_passing;
      *conventions = tried;
    }
  }
  return decode_all (transfers, tables, conventions);
}

/* Returns the log-likelihood, up to a constant, of the received tails and
 * parities under the encoder of @conventions. */
static gint
support_for (const Transfer *transfer, const EcallTables *tables,
    const EcallConventions *conventions)
{
  const EcallProfile profile = { tables, conventions };
  gint soft[ECALL_CODED_BITS], support = 0;
  guint8 coded[ECALL_CODED_BITS];

  memcpy (coded, transfer->decoded.coded, ECALL_BLOCK_BITS);
  ecall_turbo_encode (&profile, coded);
  transfer_soft_bits (transfer, &profile, soft);
  for (guint place = ECALL_BLOCK_BITS; place < ECALL_CODED_BITS; place++)
    support += coded[ecall_coded_bit (conventions, place)] ? 0 : soft[place];
  return support;
}

static gint
margin_over (const Transfer *transfer, const EcallTables *tables,
    const EcallConventions *conventions, const EcallConventions *alternative)
{
  return support_for (transfer, tables, conventions) -
      support_for (transfer, tables, alternative);
}

static EcallConventions
with_parts_swapped (EcallConventions conventions, EcallPart first)
{
  for (guint i = 0; i < ECALL_N_PARTS; i++) {
    if (conventions.buffer_order[i] / 2 == first / 2)
      conventions.buffer_order[i] ^= 1;
  }
  return conventions;
}

static void
find_tails (Calibration *calibration, const GPtrArray *transfers,
    EcallConventions *conventions)
{
  const EcallConventions swapped =
      with_parts_swapped (*conventions, ECALL_PART_TAIL1);
  gint margin = 0;

  for (guint i = 0; i < transfers->len; i++)
    margin += margin_over (transfer_at (transfers, i),
        &calibration->store.tables, conventions, &swapped);
  if (margin <= -TAIL_MARGIN)
    *conventions = swapped;
  else if (margin < TAIL_MARGIN)
    calibration->provenance[ECALL_CONVENTION_BUFFER].remark =
        "they do not show which tail is which";
}

static void
note_supported_conventions (Calibration *calibration, const Transfer *transfer,
    const EcallConventions *conventions)
{
  static const EcallConvention tested[] = { ECALL_CONVENTION_INTERLEAVING,
    ECALL_CONVENTION_ENCODER, ECALL_CONVENTION_BUFFER };
  EcallConventions alternatives[] = { *conventions, *conventions,
    with_parts_swapped (*conventions, ECALL_PART_PARITY1) };
  Provenance *provenance = calibration->provenance;

  alternatives[0].interleaver_inverse ^= 1;
  alternatives[1].polynomials_swapped ^= 1;
  for (gsize i = 0; i < G_N_ELEMENTS (tested); i++) {
    if (margin_over (transfer, &calibration->store.tables, conventions,
            &alternatives[i]) >= SUPPORT_MARGIN)
      provenance_add_recording (&provenance[tested[i]], transfer->recording);
  }
  provenance_add_recording (
      &provenance[ECALL_CONVENTION_CRC], transfer->recording);
  provenance_add_recording (
      &provenance[ECALL_CONVENTION_SYMBOL_BITS], transfer->recording);
}

/* Returns 1 if only LSB-first order gives a valid MSD, -1 if only MSB-first
 * order does, and otherwise 0. An MSD is valid if it is in @list, or without a
 * list, if it parses. */
static gint
vote_on_byte_order (const Transfer *transfer, const EcallTables *tables,
    EcallConventions conventions, const MsdList *list)
{
  gint vote = 0;

  for (gint lsb_first = 0; lsb_first < 2; lsb_first++) {
    guint8 bytes[ECALL_MSD_BYTES];
    EcallMsd msd;

    conventions.byte_lsb_first = lsb_first;
    ecall_block_unpack (&(EcallProfile){ tables, &conventions },
        transfer->decoded.coded, bytes);
    if (list != NULL ? msd_list_has (list, bytes)
                     : ecall_msd_decode (
                           &msd, bytes, sizeof bytes, NULL, NULL) == ECALL_OK)
      vote += lsb_first ? 1 : -1;
  }
  return vote;
}

static gboolean
find_byte_order (Calibration *calibration, const GPtrArray *transfers,
    EcallConventions *conventions, const MsdList *list)
{
  Provenance *provenance = &calibration->provenance[ECALL_CONVENTION_BYTE_BITS];
  g_autofree gint *votes = g_new (gint, transfers->len);
  gint total = 0;

  for (guint i = 0; i < transfers->len; i++) {
    votes[i] = vote_on_byte_order (transfer_at (transfers, i),
        &calibration->store.tables, *conventions, list);
    total += votes[i];
  }
  for (guint i = 0; i < transfers->len; i++) {
    if (votes[i] * total > 0)
      provenance_add_recording (
          provenance, transfer_at (transfers, i)->recording);
  }
  if (total != 0)
    conventions->byte_lsb_first = total > 0;
  provenance->remark = total == 0
      ? "no list of MSDs and no EN 15722 content tells"
      : list != NULL ? "the MSDs are as listed"
                     : "the MSDs parse as EN 15722";
  return total != 0;
}

/* Estimates the pulse of @modulation, starting from the calibration's current
 * pulse, which may come from the file. */
static void
find_pulse (Calibration *calibration, const GPtrArray *transfers,
    EcallConventions *conventions, EcallModulation modulation)
{
  const gboolean robust = modulation == ECALL_MODULATION_ROBUST;
  EcallPulse pulse =
      *ecall_uplink_pulse (&calibration->store.conventions, modulation);
  PulseEstimator estimator = { pulse.symbol_samples, ECALL_SYMBOL_VALUES,
    &calibration->provenance[robust ? ECALL_CONVENTION_ROBUST_PULSE
                                    : ECALL_CONVENTION_FAST_PULSE],
    .zeros = &calibration->provenance[robust ? ECALL_CONVENTION_ROBUST_ZEROS
                                             : ECALL_CONVENTION_FAST_ZEROS] };

  for (guint i = 0; i < transfers->len; i++) {
    const Transfer *transfer = transfer_at (transfers, i);

    if (transfer->modulation != modulation)
      continue;

    g_autofree guint8 *rows = transfer_rows (
        transfer, &(EcallProfile){ &calibration->store.tables, conventions });

    pulse_estimator_add (&estimator, transfer->recording,
        channel_samples (transfer->samples), rows,
        MIN (transfer->n_symbols, ECALL_VERSION_SYMBOLS),
        fabs (transfer->level - ECALL_UPLINK_SYNC_PULSE) < 2);
  }
  pulse_estimator_apply (&estimator, &pulse);
  *ecall_uplink_pulse_mutable (conventions, modulation) = pulse;
}

/* All of @transfers must have passed their CRC. */
static void
find_other_conventions (Calibration *calibration, GPtrArray *transfers,
    EcallConventions *conventions)
{
  const EcallConventions before = calibration->store.conventions;
  g_autoptr (MsdList) list = msd_list_new (calibration->downloads->documents);

  find_tails (calibration, transfers, conventions);
  for (guint i = 0; i < transfers->len; i++)
    note_supported_conventions (
        calibration, transfer_at (transfers, i), conventions);
  if (!find_byte_order (calibration, transfers, conventions, list))
    find_byte_order (calibration, transfers, conventions, NULL);
  find_pulse (calibration, transfers, conventions, ECALL_MODULATION_FAST);
  find_pulse (calibration, transfers, conventions, ECALL_MODULATION_ROBUST);
  calibration->store.conventions = *conventions;
  calibration_note_changes (
      calibration, &before, ECALL_CONVENTION_CRC, ECALL_CONVENTION_BUFFER);
}

static void
fail (Calibration *calibration, const gchar *stage, const gchar *failure)
{
  calibration->failed_stage = stage;
  calibration->failure = failure;
}

/* Returns the first parity whose clear bits agree little better than chance, or
 * N_PARTS if both fit. This check is needed because a block without errors
 * passes its CRC under any turbo code. */
static CodePart
differing_parity (const GPtrArray *transfers, const EcallProfile *profile)
{
  guint n_compared[N_PARTS] = { 0 }, n_agreeing[N_PARTS] = { 0 };

  for (guint i = 0; i < transfers->len; i++) {
    const Transfer *transfer = transfer_at (transfers, i);
    const ParityCheck check = parity_check_transfer (transfer, profile);

    for (CodePart part = 0; part < N_PARTS; part++) {
      n_compared[part] += check.n_compared[part];
      n_agreeing[part] += check.n_agreeing[part];
    }
  }
  for (CodePart part = PART_PARITY1; part <= PART_PARITY2; part++) {
    if (n_agreeing[part] < MIN_AGREEMENT * n_compared[part])
      return part;
  }
  return N_PARTS;
}

static void
fail_at_parity (Calibration *calibration, CodePart part)
{
  if (part == PART_PARITY1)
    fail (calibration, "parity 1",
        "Sync is found, but under no candidate do the bits fit the first "
        "encoder. Either redVerIndex is not the sender's, or the signal is too "
        "poor.");
  else
    fail (calibration, "parity 2",
        "The first encoder fits, and the second under no candidate. Either "
        "interleaverSeq is not the sender's, or the signal is too poor.");
}

/* Finds the stage that is to blame when no transfer passes its CRC. */
static void
find_failure (Calibration *calibration, const GPtrArray *transfers,
    const CodeCandidate *code)
{
  guint longest = 0;
  gboolean corrected = FALSE;

  for (guint i = 0; i < transfers->len; i++) {
    longest = MAX (longest, transfer_at (transfers, i)->n_symbols);
    corrected |= transfer_at (transfers, i)->decoded.corrected;
  }
  if (longest < ECALL_VERSION_SYMBOLS)
    fail (calibration, "length",
        "Sync is found, but every transfer ends inside its first redundancy "
        "version.");
  else if (MIN (code->evidence[0], code->evidence[1]) < CODE_MIN_EVIDENCE)
    fail_at_parity (calibration,
        code->evidence[0] < CODE_MIN_EVIDENCE ? PART_PARITY1 : PART_PARITY2);
  else if (!corrected)
    fail (calibration, "decoding",
        "Both encoders fit, but no transfer is long or clear enough to correct "
        "its errors.");
  else
    fail (calibration, "CRC",
        "Both encoders fit, but no polynomial that was tried passes. Either "
        "scramblingSeq is not the sender's, or the polynomial is another, "
        "which takes recordings of two or three different MSDs to work out.");
}

static void
calibrate_from_transfers (
    Calibration *calibration, GPtrArray *transfers, CodeCandidate *code)
{
  if (find_crc (transfers, &calibration->store.tables, &code->conventions) ==
      0) {
    find_failure (calibration, transfers, code);
    return;
  }
  for (guint i = transfers->len; i-- > 0;) {
    if (!transfer_at (transfers, i)->decoded.crc_passes)
      g_ptr_array_remove_index (transfers, i);
  }

  const CodePart part = differing_parity (transfers,
      &(EcallProfile){ &calibration->store.tables, &code->conventions });

  if (part != N_PARTS)
    fail_at_parity (calibration, part);
  else
    find_other_conventions (calibration, transfers, &code->conventions);
}

void
calibrate_uplink (Calibration *calibration)
{
  TransferSet *sets[N_MODULATIONS];
  CodeCandidate code = search_code (calibration, sets);
  g_autoptr (GPtrArray) transfers = g_ptr_array_new ();

  for (gint i = 0; i < N_MODULATIONS; i++)
    g_ptr_array_extend (transfers, sets[i]->transfers, NULL, NULL);
  if (transfers->len > 0)
    calibrate_from_transfers (calibration, transfers, &code);
  for (gint i = 0; i < N_MODULATIONS; i++)
    transfer_set_free (sets[i]);
}
