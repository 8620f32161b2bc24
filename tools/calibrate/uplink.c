/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settles the code and the uplink's pulses from recorded transfers. */
#include "calibrate/survey.h"

#include <math.h>

#include "calibrate/audit.h"
#include "calibrate/code-search.h"
#include "calibrate/msd-list.h"
#include "calibrate/polynomial.h"
#include "calibrate/pulse-tally.h"
#include "coding/block.h"
#include "signal/classifier.h"

/* For each modulation; more would only take longer. */
#define MAX_TRANSFERS 32
#define N_MODULATIONS 2
/* By how much a transfer's bits must favour a value to be a witness of it. */
#define WITNESS_MARGIN (10 * ECALL_NAT)
/* The tails are six bits, of which a transfer holds few. */
#define TAIL_MARGIN (4 * ECALL_NAT)
/* Half way between chance and a clean line. */
#define MIN_AGREEMENT 0.75

typedef struct {
  const ReferenceRecording *recording;
  Transfer *transfer;
  Decoded decoded;
} Sample;

/* The transfers of one modulation, heard with one place of the pulse. */
typedef struct {
  EcallModulation modulation;
  EcallConventions conventions;
  /* The Transfers, and a Recording for each. */
  GPtrArray *transfers, *recordings;
  const ReferenceRecording *playing;
} Harvest;

static void
harvest_free (Harvest *harvest)
{
  g_ptr_array_unref (harvest->transfers);
  g_ptr_array_unref (harvest->recordings);
  g_free (harvest);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Harvest, harvest_free)

static void
on_transfer (Transfer *transfer, gpointer user_data)
{
  Harvest *harvest = user_data;

  if (transfer->modulation != harvest->modulation ||
      harvest->transfers->len == MAX_TRANSFERS) {
    transfer_free (transfer);
    return;
  }
  g_ptr_array_add (harvest->transfers, transfer);
  g_ptr_array_add (harvest->recordings, (gpointer) harvest->playing);
}

static Harvest *
harvest_new (const Survey *survey, EcallModulation modulation, gint pulse_shift)
{
  const GPtrArray *recordings = survey->downloads->recordings;
  Harvest *harvest = g_new (Harvest, 1);
  const EcallProfile profile = { &survey->store.tables, &harvest->conventions };

  *harvest = (Harvest){ modulation, survey->store.conventions,
    g_ptr_array_new_with_free_func (transfer_free), g_ptr_array_new (), NULL };
  ecall_pulse_move (
      ecall_uplink_pulse_mutable (&harvest->conventions, modulation),
      pulse_shift);
  for (guint i = 0;
       i < recordings->len && harvest->transfers->len < MAX_TRANSFERS; i++) {
    harvest->playing = recordings->pdata[i];
    for (guint k = 0; k < harvest->playing->channels->len; k++) {
      const GArray *channel = harvest->playing->channels->pdata[k];
      Collector *collector = collector_new (&profile, on_transfer, harvest);

      collector_feed (collector, channel_samples (channel), channel->len);
      collector_finish (collector);
    }
  }
  return harvest;
}

/* How far the pulses are off the places that were expected, before any code is
 * known. */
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

/* Tries each phase that any transfer has, and keeps the harvest that fits best.
 */
static Harvest *
search_modulation (
    const Survey *survey, EcallModulation modulation, CodeCandidate *best)
{
  Harvest *kept = harvest_new (survey, modulation, 0);
  guint phases = 0;

  for (guint i = 0; i < kept->transfers->len; i++)
    phases |= 1u << phase_of (kept->transfers->pdata[i]);
  *best = (CodeCandidate){ kept->conventions, { 0, 0 } };
  for (gint phase = 0; phases >> phase != 0; phase++) {
    if ((phases >> phase & 1) == 0)
      continue;

    g_autoptr (Harvest) moved =
        phase > 0 ? harvest_new (survey, modulation, phase) : NULL;
    const Harvest *harvest = phase > 0 ? moved : kept;
    const CodeCandidate candidate = code_search (harvest->transfers,
        &(EcallProfile){ &survey->store.tables, &harvest->conventions }, TRUE);

    if (code_evidence (&candidate) <= code_evidence (best))
      continue;
    *best = candidate;
    if (moved != NULL) {
      harvest_free (kept);
      kept = g_steal_pointer (&moved);
    }
  }
  return kept;
}

/* The code comes from the modulation that shows it best. The other only has its
 * pulse placed. */
static CodeCandidate
search_code (const Survey *survey, Harvest *harvests[N_MODULATIONS])
{
  CodeCandidate found[N_MODULATIONS];

  for (gint i = 0; i < N_MODULATIONS; i++)
    harvests[i] =
        search_modulation (survey, ECALL_MODULATION_FAST + i, &found[i]);

  const gint better = code_evidence (&found[1]) > code_evidence (&found[0]);
  const Harvest *other = harvests[!better];
  CodeCandidate best = found[better];
  EcallPulse *pulse =
      ecall_uplink_pulse_mutable (&best.conventions, other->modulation);

  *pulse = *ecall_uplink_pulse (&other->conventions, other->modulation);

  const CodeCandidate placed = code_search (other->transfers,
      &(EcallProfile){ &survey->store.tables, &best.conventions }, FALSE);

  *pulse = *ecall_uplink_pulse (&placed.conventions, other->modulation);
  best.evidence[0] += placed.evidence[0];
  best.evidence[1] += placed.evidence[1];
  return best;
}

static Sample *
sample_at (const GArray *samples, guint index)
{
  return &g_array_index (samples, Sample, index);
}

/* Returns how many pass their CRC. */
static guint
decode_all (GArray *samples, const EcallTables *tables,
    const EcallConventions *conventions)
{
  guint n_passing = 0;

  for (guint i = 0; i < samples->len; i++) {
    Sample *sample = sample_at (samples, i);

    transfer_decode (sample->transfer, &(EcallProfile){ tables, conventions },
        &sample->decoded);
    n_passing += (guint) sample->decoded.crc_passes;
  }
  return n_passing;
}

/* From blocks that were decoded under a wrong polynomial. 0 if none fits. */
static guint32
other_polynomial (
    const GArray *samples, const EcallTables *tables, guint32 tried)
{
  const guint32 likely[] = { ecall_reverse_polynomial (tried),
    ECALL_CRC_POLYNOMIAL, ecall_reverse_polynomial (ECALL_CRC_POLYNOMIAL) };
  g_autofree PlainBlock *blocks = g_new (PlainBlock, samples->len);
  guint n_blocks = 0;

  for (guint i = 0; i < samples->len; i++) {
    const Decoded *decoded = &sample_at (samples, i)->decoded;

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

/* Negating a pulse flips every bit, which leaves the parities as they were. So
 * the signs are found along with the CRC. Returns how many pass it. */
static guint
settle_crc (
    GArray *samples, const EcallTables *tables, EcallConventions *conventions)
{
  const EcallConventions start = *conventions;
  guint most = 0, present = 0;

  for (guint i = 0; i < samples->len; i++)
    present |= sample_at (samples, i)->transfer->modulation;
  for (guint negated = 0; negated <= present && most < samples->len;
       negated++) {
    EcallConventions tried = start;

    if ((negated & ~present) != 0)
      continue;
    if (negated & ECALL_MODULATION_FAST)
      ecall_pulse_negate (&tried.fast);
    if (negated & ECALL_MODULATION_ROBUST)
      ecall_pulse_negate (&tried.robust);

    guint n_passing = decode_all (samples, tables, &tried);

    if (n_passing == 0) {
      tried.crc_polynomial =
          other_polynomial (samples, tables, start.crc_polynomial);
      n_passing =
          tried.crc_polynomial != 0 ? decode_all (samples, tables, &tried) : 0;
    }
    if (n_passing > most) {
      most = n_passing;
      *conventions = tried;
    }
  }
  return decode_all (samples, tables, conventions);
}

/* How much the bits after the block speak for @conventions' encoder. */
static gint
support_for (const Sample *sample, const EcallTables *tables,
    const EcallConventions *conventions)
{
  const EcallProfile profile = { tables, conventions };
  gint soft[ECALL_CODED_BITS], support = 0;
  guint8 coded[ECALL_CODED_BITS];

  memcpy (coded, sample->decoded.coded, ECALL_BLOCK_BITS);
  ecall_turbo_encode (&profile, coded);
  transfer_soft_bits (sample->transfer, &profile, soft);
  for (guint place = ECALL_BLOCK_BITS; place < ECALL_CODED_BITS; place++)
    support += coded[ecall_coded_bit (conventions, place)] ? 0 : soft[place];
  return support;
}

static gint
margin_over (const Sample *sample, const EcallTables *tables,
    const EcallConventions *conventions, const EcallConventions *rival)
{
  return support_for (sample, tables, conventions) -
      support_for (sample, tables, rival);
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
settle_tails (
    Survey *survey, const GArray *samples, EcallConventions *conventions)
{
  const EcallConventions swapped =
      with_parts_swapped (*conventions, ECALL_PART_TAIL1);
  gint margin = 0;

  for (guint i = 0; i < samples->len; i++)
    margin += margin_over (
        sample_at (samples, i), &survey->store.tables, conventions, &swapped);
  if (margin <= -TAIL_MARGIN)
    *conventions = swapped;
  else if (margin < TAIL_MARGIN)
    survey->bases[ECALL_CONVENTION_BUFFER].remark =
        "they do not show which tail is which";
}

static void
call_witnesses (
    Survey *survey, const Sample *sample, const EcallConventions *conventions)
{
  static const EcallConvention disputed[] = { ECALL_CONVENTION_INTERLEAVING,
    ECALL_CONVENTION_ENCODER, ECALL_CONVENTION_BUFFER };
  EcallConventions rivals[] = { *conventions, *conventions,
    with_parts_swapped (*conventions, ECALL_PART_PARITY1) };

  rivals[0].interleaver_inverse ^= 1;
  rivals[1].polynomials_swapped ^= 1;
  for (gsize i = 0; i < G_N_ELEMENTS (disputed); i++) {
    if (margin_over (sample, &survey->store.tables, conventions, &rivals[i]) >=
        WITNESS_MARGIN)
      basis_add_witness (&survey->bases[disputed[i]], sample->recording);
  }
  basis_add_witness (&survey->bases[ECALL_CONVENTION_CRC], sample->recording);
  basis_add_witness (
      &survey->bases[ECALL_CONVENTION_SYMBOL_BITS], sample->recording);
}

/* 1 or -1 where only one order gives an MSD that is listed, or with no @list
 * one that parses; 1 is the least significant bit first. */
static gint
vote_on_byte_order (const Sample *sample, const EcallTables *tables,
    EcallConventions conventions, const MsdList *list)
{
  gint vote = 0;

  for (gint lsb_first = 0; lsb_first < 2; lsb_first++) {
    guint8 bytes[ECALL_MSD_BYTES];
    EcallMsd msd;

    conventions.byte_lsb_first = lsb_first;
    ecall_block_unpack (
        &(EcallProfile){ tables, &conventions }, sample->decoded.coded, bytes);
    if (list != NULL ? msd_list_has (list, bytes)
                     : ecall_msd_decode (
                           &msd, bytes, sizeof bytes, NULL, NULL) == ECALL_OK)
      vote += lsb_first ? 1 : -1;
  }
  return vote;
}

static gboolean
settle_byte_order (Survey *survey, const GArray *samples,
    EcallConventions *conventions, const MsdList *list)
{
  Basis *basis = &survey->bases[ECALL_CONVENTION_BYTE_BITS];
  g_autofree gint *votes = g_new (gint, samples->len);
  gint total = 0;

  for (guint i = 0; i < samples->len; i++) {
    votes[i] = vote_on_byte_order (
        sample_at (samples, i), &survey->store.tables, *conventions, list);
    total += votes[i];
  }
  for (guint i = 0; i < samples->len; i++) {
    if (votes[i] * total > 0)
      basis_add_witness (basis, sample_at (samples, i)->recording);
  }
  if (total != 0)
    conventions->byte_lsb_first = total > 0;
  basis->remark = total == 0 ? "no list of MSDs and no EN 15722 content tells"
      : list != NULL         ? "the MSDs are as listed"
                             : "the MSDs parse as EN 15722";
  return total != 0;
}

/* Starts from the pulse that the survey has, which the file may have given. */
static void
settle_pulse (Survey *survey, const GArray *samples,
    EcallConventions *conventions, EcallModulation modulation)
{
  const gboolean robust = modulation == ECALL_MODULATION_ROBUST;
  EcallPulse pulse =
      *ecall_uplink_pulse (&survey->store.conventions, modulation);
  PulseTally tally = { pulse.symbol_samples, ECALL_SYMBOL_VALUES,
    &survey->bases[robust ? ECALL_CONVENTION_ROBUST_PULSE
                          : ECALL_CONVENTION_FAST_PULSE],
    .zeros = &survey->bases[robust ? ECALL_CONVENTION_ROBUST_ZEROS
                                   : ECALL_CONVENTION_FAST_ZEROS] };

  for (guint i = 0; i < samples->len; i++) {
    const Sample *sample = sample_at (samples, i);
    const Transfer *transfer = sample->transfer;

    if (transfer->modulation != modulation)
      continue;

    g_autofree guint8 *rows = transfer_rows (transfer,
        &(EcallProfile){ &survey->store.tables, conventions },
        &sample->decoded);

    pulse_tally_add (&tally, sample->recording,
        channel_samples (transfer->samples), rows,
        MIN (transfer->n_symbols, ECALL_VERSION_SYMBOLS),
        fabs (transfer->level - ECALL_UPLINK_SYNC_PULSE) < 2);
  }
  pulse_tally_settle (&tally, &pulse);
  *ecall_uplink_pulse_mutable (conventions, modulation) = pulse;
}

static void
adopt (Survey *survey, const EcallConventions *found)
{
  const EcallConventions *before = &survey->store.conventions;
  Basis *bases = survey->bases;

  basis_note_change (&bases[ECALL_CONVENTION_CRC],
      found->crc_polynomial != before->crc_polynomial);
  basis_note_change (&bases[ECALL_CONVENTION_BYTE_BITS],
      found->byte_lsb_first != before->byte_lsb_first);
  basis_note_change (&bases[ECALL_CONVENTION_SYMBOL_BITS],
      found->symbol_lsb_first != before->symbol_lsb_first);
  basis_note_change (&bases[ECALL_CONVENTION_INTERLEAVING],
      found->interleaver_inverse != before->interleaver_inverse);
  basis_note_change (&bases[ECALL_CONVENTION_ENCODER],
      found->polynomials_swapped != before->polynomials_swapped);
  basis_note_change (&bases[ECALL_CONVENTION_BUFFER],
      memcmp (found->buffer_order, before->buffer_order, ECALL_N_PARTS) != 0);
  survey->store.conventions = *found;
}

/* @samples are those whose CRC passes. */
static void
settle_rest (Survey *survey, GArray *samples, EcallConventions *conventions)
{
  g_autoptr (MsdList) list = msd_list_new (survey->downloads->documents);

  settle_tails (survey, samples, conventions);
  for (guint i = 0; i < samples->len; i++)
    call_witnesses (survey, sample_at (samples, i), conventions);
  if (!settle_byte_order (survey, samples, conventions, list))
    settle_byte_order (survey, samples, conventions, NULL);
  settle_pulse (survey, samples, conventions, ECALL_MODULATION_FAST);
  settle_pulse (survey, samples, conventions, ECALL_MODULATION_ROBUST);
  adopt (survey, conventions);
}

static void
fail (Survey *survey, const gchar *stage, const gchar *failure)
{
  survey->failed_stage = stage;
  survey->failure = failure;
}

/* A clean block passes its CRC under any code. Returns the first parity whose
 * clear bits are little better than chance, or N_PARTS. */
static Part
differing_parity (const GArray *samples, const EcallProfile *profile)
{
  guint n_compared[N_PARTS] = { 0 }, n_agreeing[N_PARTS] = { 0 };

  for (guint i = 0; i < samples->len; i++) {
    const Sample *sample = sample_at (samples, i);
    const Audit audit =
        audit_transfer (sample->transfer, profile, &sample->decoded);

    for (Part part = 0; part < N_PARTS; part++) {
      n_compared[part] += audit.n_compared[part];
      n_agreeing[part] += audit.n_agreeing[part];
    }
  }
  for (Part part = PART_PARITY1; part <= PART_PARITY2; part++) {
    if (n_agreeing[part] < MIN_AGREEMENT * n_compared[part])
      return part;
  }
  return N_PARTS;
}

static void
fail_at_parity (Survey *survey, Part part)
{
  if (part == PART_PARITY1)
    fail (survey, "parity 1",
        "Sync is found, but under no candidate do the bits fit the first "
        "encoder. Either redVerIndex is not the sender's, or the signal is too "
        "poor.");
  else
    fail (survey, "parity 2",
        "The first encoder fits, and the second under no candidate. Either "
        "interleaverSeq is not the sender's, or the signal is too poor.");
}

/* For when no CRC passes. */
static void
find_failure (Survey *survey, const GArray *samples, const CodeCandidate *code)
{
  guint longest = 0;
  gboolean corrected = FALSE;

  for (guint i = 0; i < samples->len; i++) {
    longest = MAX (longest, sample_at (samples, i)->transfer->n_symbols);
    corrected |= sample_at (samples, i)->decoded.corrected;
  }
  if (longest < ECALL_VERSION_SYMBOLS)
    fail (survey, "length",
        "Sync is found, but every transfer ends inside its first redundancy "
        "version.");
  else if (MIN (code->evidence[0], code->evidence[1]) < CODE_PROOF)
    fail_at_parity (
        survey, code->evidence[0] < CODE_PROOF ? PART_PARITY1 : PART_PARITY2);
  else if (!corrected)
    fail (survey, "decoding",
        "Both encoders fit, but no transfer is long or clear enough to correct "
        "its errors.");
  else
    fail (survey, "CRC",
        "Both encoders fit, but no polynomial that was tried passes. Either "
        "scramblingSeq is not the sender's, or the polynomial is another, "
        "which takes recordings of two or three different MSDs to work out.");
}

static void
settle (Survey *survey, GArray *samples, CodeCandidate *code)
{
  if (settle_crc (samples, &survey->store.tables, &code->conventions) == 0) {
    find_failure (survey, samples, code);
    return;
  }
  for (guint i = samples->len; i-- > 0;) {
    if (!sample_at (samples, i)->decoded.crc_passes)
      g_array_remove_index (samples, i);
  }

  const Part part = differing_parity (
      samples, &(EcallProfile){ &survey->store.tables, &code->conventions });

  if (part != N_PARTS)
    fail_at_parity (survey, part);
  else
    settle_rest (survey, samples, &code->conventions);
}

void
survey_uplink (Survey *survey)
{
  Harvest *harvests[N_MODULATIONS];
  CodeCandidate code = search_code (survey, harvests);
  g_autoptr (GArray) samples = g_array_new (FALSE, FALSE, sizeof (Sample));

  for (gint i = 0; i < N_MODULATIONS; i++) {
    for (guint k = 0; k < harvests[i]->transfers->len; k++)
      g_array_append_vals (samples,
          &(Sample){ harvests[i]->recordings->pdata[k],
              .transfer = harvests[i]->transfers->pdata[k] },
          1);
  }
  if (samples->len > 0)
    settle (survey, samples, &code);
  for (gint i = 0; i < N_MODULATIONS; i++)
    harvest_free (harvests[i]);
}
