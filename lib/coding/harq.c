/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/harq.h"

#include "coding/block.h"
#include "coding/gather-scatter.h"
#include "coding/padding.h"
#include "util.h"

#include <math.h>
#include <string.h>

#define MAX_ITERATIONS 50
/* An attempt ends after this many iterations in a row without progress. */
#define MAX_STALLS 5
/* With less padding than this, the guess gains less than its extra attempt
 * costs. */
#define MIN_PADDING_BYTES 8
/* The thresholds below are in bits of information. Even an MSD of one byte and
 * its CRC cannot be decoded from less than this. */
#define MIN_INFORMATION 300.0f
/* Without the padding guess, decoding needs more information than the block has
 * bits. */
#define PLAIN_INFORMATION (1.01f * ECALL_BLOCK_BITS)
#define AMPLE_INFORMATION (2.0f * ECALL_BLOCK_BITS)
/* Known zeros also help to demodulate the other bits of their symbols, so
 * slightly less information is enough. */
#define PADDING_DISCOUNT 0.95f
/* A failed attempt is repeated after at least this much more information, which
 * is about two clean symbols. */
#define RETRY_INFORMATION 5.0f
/* A blended symbol always keeps this probability of having any value at all. */
#define MIN_UNKNOWN_PROBABILITY 0.002f

typedef struct {
  const int8_t *metrics;
  int n_symbols;
  uint16_t slot[ECALL_SYMBOL_BITS][ECALL_VERSION_SYMBOLS];
  /* This version has contributed these values to the decoder's channel
   * values. */
  EcallSymbolBits demapped;
} KeptVersion;

typedef struct {
  EcallTurboDecoder decoder;
  /* This maps each place of the coded buffer to the decoder's slot. The block
   * occupies the first ECALL_BLOCK_BITS places. */
  uint16_t slot_of_place[ECALL_CODED_BITS];
  int n_versions;
  KeptVersion versions[ECALL_KEPT_VERSIONS];
} DecodingAttempt;

void
ecall_harq_init (EcallHarq *harq, const EcallKernels *kernels)
{
  memset (harq, 0, sizeof *harq);
  harq->kernels = kernels;
  harq->checks_left = ECALL_CHECK_RESERVE;
}

static void
schedule_first_attempts (EcallHarq *harq)
{
  harq->plain_due = PLAIN_INFORMATION;
  harq->guess_due = MIN_INFORMATION;
}

void
ecall_harq_restart (
    EcallHarq *harq, const EcallProfile *profile, EcallNumbering numbering)
{
  harq->profile = *profile;
  memset (harq->kept, 0, sizeof harq->kept);
  memset (harq->combined, 0, sizeof harq->combined);
  harq->n_symbols = 0;
  harq->information = 0;
  harq->numbering = numbering;
  harq->n_late_failures = 0;
  harq->version_shift = 0;
  harq->last_rejected_hash = 0;
  schedule_first_attempts (harq);
}

void
ecall_harq_grant_check (EcallHarq *harq)
{
  harq->checks_left = ECALL_MIN (harq->checks_left + 1, ECALL_CHECK_RESERVE);
}

static int
newest_version (const EcallHarq *harq)
{
  return (harq->n_symbols - 1) / ECALL_VERSION_SYMBOLS;
}

static int
oldest_kept_version (const EcallHarq *harq)
{
  return ECALL_MAX (newest_version (harq) + 1 - ECALL_KEPT_VERSIONS, 0);
}

static int8_t *
metric_of (EcallHarq *harq, int symbol, int value)
{
  int version = symbol / ECALL_VERSION_SYMBOLS;

  return &harq->kept[version % ECALL_KEPT_VERSIONS][value]
                    [symbol % ECALL_VERSION_SYMBOLS];
}

/* Returns the information in a symbol, which is three bits minus the entropy of
 * its metrics. */
static float
information_of (EcallHarq *harq, int symbol)
{
  float total = 0, weighted = 0;

  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++) {
    float log_weight = (float) *metric_of (harq, symbol, value) / ECALL_NAT;
    float weight = expf (log_weight);

    total += weight;
    weighted += weight * log_weight;
  }
  return ECALL_SYMBOL_BITS - (logf (total) - weighted / total) / logf (2);
}

static void
combine_version (EcallHarq *harq, int version)
{
  EcallSymbolMetrics *metrics = &harq->kept[version % ECALL_KEPT_VERSIONS];
  EcallSymbolBits bits = { { 0 } }, demapped = { { 0 } };

  harq->kernels->demap (
      &(*metrics)[0][0], bits, demapped, ECALL_VERSION_SYMBOLS);
  for (int i = 0;
       i < ECALL_VERSION_BITS && harq->numbering != ECALL_NUMBERING_UNKNOWN;
       i++) {
    int16_t *soft = &harq->combined[harq->profile.tables->versions[version][i]];

    *soft = (int16_t) ECALL_CLAMP (
        *soft + bits[i % ECALL_SYMBOL_BITS][i / ECALL_SYMBOL_BITS],
        -ECALL_SOFT_LIMIT, ECALL_SOFT_LIMIT);
  }
  memset (metrics, 0, sizeof *metrics);
}

static void
put (EcallHarq *harq, int symbol, const int8_t metrics[ECALL_SYMBOL_VALUES])
{
  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++)
    *metric_of (harq, symbol, value) = metrics[value];
  harq->information += information_of (harq, symbol);
}

void
ecall_harq_add (
    EcallHarq *harq, int symbol, const int8_t metrics[ECALL_SYMBOL_VALUES])
{
  int version = symbol / ECALL_VERSION_SYMBOLS;

  if (version > newest_version (harq) && version >= ECALL_KEPT_VERSIONS)
    combine_version (harq, version - ECALL_KEPT_VERSIONS);
  harq->n_symbols = symbol + 1;
  put (harq, symbol, metrics);
}

static void
replace (EcallHarq *harq, int symbol, const int8_t metrics[ECALL_SYMBOL_VALUES])
{
  harq->information -= information_of (harq, symbol);
  put (harq, symbol, metrics);
  schedule_first_attempts (harq);
}

static void
add_probabilities (const int8_t metrics[ECALL_SYMBOL_VALUES], float weight,
    float probabilities[ECALL_SYMBOL_VALUES])
{
  float odds[ECALL_SYMBOL_VALUES], total = 0;

  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++)
    total += odds[value] = expf ((float) metrics[value] / ECALL_NAT);
  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++)
    probabilities[value] += weight * odds[value] / total;
}

void
ecall_harq_blend (EcallHarq *harq, int symbol, float old_probability,
    const int8_t metrics[ECALL_SYMBOL_VALUES], float new_probability)
{
  float probabilities[ECALL_SYMBOL_VALUES], best = 0;
  int8_t blended[ECALL_SYMBOL_VALUES];

  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++) {
    blended[value] = *metric_of (harq, symbol, value);
    probabilities[value] = ECALL_MAX (1 - old_probability - new_probability,
                               MIN_UNKNOWN_PROBABILITY) /
        ECALL_SYMBOL_VALUES;
  }
  add_probabilities (blended, old_probability, probabilities);
  add_probabilities (metrics, new_probability, probabilities);
  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++)
    best = ECALL_MAX (best, probabilities[value]);
  for (int value = 0; value < ECALL_SYMBOL_VALUES; value++)
    blended[value] =
        (int8_t) lrintf (ECALL_NAT * logf (probabilities[value] / best));
  replace (harq, symbol, blended);
}

void
ecall_harq_erase (EcallHarq *harq, int symbol, int end)
{
  static const int8_t unknown[ECALL_SYMBOL_VALUES] = { 0 };

  for (int i = ECALL_MAX (
           symbol, oldest_kept_version (harq) * ECALL_VERSION_SYMBOLS);
       i < end; i++)
    replace (harq, i, unknown);
}

/* Recomputes the soft bits of every kept symbol, using the decoder's current
 * estimate of the symbol's other two bits (iterative demapping). */
static void
demap_symbols (DecodingAttempt *attempt)
{
  EcallTurboDecoder *decoder = &attempt->decoder;
  _Alignas(64) int16_t posterior[ECALL_SOFT_SLOTS];
  _Alignas(64) EcallSymbolBits bits;

  for (int v = 0; v < attempt->n_versions; v++) {
    KeptVersion *version = &attempt->versions[v];
    const int n_symbols = version->n_symbols;

    decoder->kernels->add (
        decoder->channel, decoder->extrinsic, ECALL_SOFT_SLOTS, posterior);
    for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++) {
      ecall_gather (posterior, version->slot[bit], n_symbols, bits[bit]);
      /* The kernel reads whole vectors, so the rest of the last one is
       * cleared. */
      memset (bits[bit] + n_symbols, 0,
          (unsigned) -n_symbols % ECALL_TRELLIS_LANES * sizeof bits[0][0]);
    }
    decoder->kernels->demap (
        version->metrics, bits, version->demapped, n_symbols);
    for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++)
      ecall_scatter_add (
          bits[bit], version->slot[bit], n_symbols, decoder->channel);
  }
}

static void
prepare_attempts (DecodingAttempt *attempt, const EcallHarq *harq)
{
  const int oldest = oldest_kept_version (harq);

  ecall_turbo_decoder_init (&attempt->decoder, &harq->profile, harq->kernels);
  ecall_turbo_list_slots (harq->profile.conventions, attempt->slot_of_place);
  attempt->n_versions = newest_version (harq) + 1 - oldest;
  for (int v = 0; v < attempt->n_versions; v++) {
    KeptVersion *version = &attempt->versions[v];
    const uint16_t *places =
        harq->profile.tables->versions[(oldest + v + harq->version_shift) %
            ECALL_REDUNDANCY_VERSIONS];

    version->metrics = &harq->kept[(oldest + v) % ECALL_KEPT_VERSIONS][0][0];
    version->n_symbols =
        ECALL_MIN (harq->n_symbols - (oldest + v) * ECALL_VERSION_SYMBOLS,
            ECALL_VERSION_SYMBOLS);
    for (int i = 0; i < version->n_symbols; i++) {
      UNROLLED
      for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++)
        version->slot[bit][i] = attempt->slot_of_place[*places++];
    }
  }
}

static void
begin_attempt (DecodingAttempt *attempt, const EcallHarq *harq)
{
  ecall_turbo_decoder_reset (&attempt->decoder);
  if (oldest_kept_version (harq) > 0 && harq->n_late_failures % 2 == 0)
    ecall_scatter (harq->combined, attempt->slot_of_place, ECALL_CODED_BITS,
        attempt->decoder.channel);
  for (int v = 0; v < attempt->n_versions; v++)
    memset (attempt->versions[v].demapped, 0, sizeof (EcallSymbolBits));
  demap_symbols (attempt);
}

/* Returns the block's FNV-1a hash. It serves only to avoid spending a CRC check
 * on the same wrong block twice. */
static uint32_t
hash_block (const uint8_t block[ECALL_BLOCK_BITS])
{
  uint32_t hash = 2166136261u;

  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    hash = (hash ^ block[i]) * 16777619u;
  return hash;
}

static bool
check_block (EcallHarq *harq, const DecodingAttempt *attempt,
    int checks_to_spare, uint8_t msd[ECALL_MSD_BYTES])
{
  uint8_t block[ECALL_BLOCK_BITS];

  if (harq->checks_left <= checks_to_spare)
    return false;
  ecall_turbo_decoder_decide (&attempt->decoder, block);

  uint32_t hash = hash_block (block);

  if (hash == harq->last_rejected_hash)
    return false;
  harq->last_rejected_hash = hash;
  harq->checks_left--;
  harq->checks_made++;
  if (harq->converged_block != NULL)
    memcpy (harq->converged_block, block, sizeof block);
  return ecall_block_unpack (&harq->profile, block, msd);
}

/* Iterates the decoder for as long as it makes progress. On failure, sets @due
 * to the information that the next attempt waits for, which is more if many
 * bits were still wrong. */
static bool
run_attempt (EcallHarq *harq, DecodingAttempt *attempt, int checks_to_spare,
    float *due, uint8_t msd[ECALL_MSD_BYTES])
{
  int fewest_errors = INT32_MAX, stalls = 0;

  for (int iteration = 0; iteration < MAX_ITERATIONS && stalls < MAX_STALLS;
       iteration++) {
    if (iteration > 0)
      demap_symbols (attempt);

    EcallTurboProgress progress =
        ecall_turbo_decoder_iterate (&attempt->decoder);

    if (progress.flips == 0 &&
        progress.expected_errors < 4 * ECALL_BIT_ERROR_UNIT &&
        check_block (harq, attempt, checks_to_spare, msd))
      return true;
    stalls = progress.expected_errors < fewest_errors - fewest_errors / 32
        ? 0
        : stalls + 1;
    fewest_errors = ECALL_MIN (fewest_errors, progress.expected_errors);
  }

  float wrong_bits = (float) fewest_errors / ECALL_BIT_ERROR_UNIT;
  float surplus = harq->information - AMPLE_INFORMATION;

  *due = harq->information + RETRY_INFORMATION +
      ECALL_MAX (0.3f * (wrong_bits - 70), 0);
  /* This much information should have been enough, so the metrics are
   * overconfident, and attempts become rarer. */
  if (surplus > 0 && harq->numbering != ECALL_NUMBERING_UNKNOWN)
    *due += ECALL_MIN (surplus / 16, 100);
  return false;
}

/* Estimates the information that decoding needs if @padding_bytes are known.
 * The useful bits of an even version are then the unknown block bits, all of
 * the second encoder's parity, and the part of the first encoder's parity that
 * covers the unknown bits. */
static float
information_needed (int padding_bytes)
{
  const float parity_bits = (ECALL_VERSION_BITS - ECALL_BLOCK_BITS) / 2.0f;
  float unknown_bits = (float) (ECALL_BLOCK_BITS - 8 * padding_bytes);

  return PADDING_DISCOUNT * ECALL_VERSION_BITS * unknown_bits /
      (unknown_bits + parity_bits * (1 + unknown_bits / ECALL_BLOCK_BITS));
}

static bool
try_with_padding (
    EcallHarq *harq, DecodingAttempt *attempt, uint8_t msd[ECALL_MSD_BYTES])
{
  begin_attempt (attempt, harq);

  int padding_bytes = ecall_padding_guess (
      attempt->decoder.channel, attempt->slot_of_place, harq->profile.tables);
  float needed = information_needed (padding_bytes);

  if (padding_bytes < MIN_PADDING_BYTES || harq->information < needed) {
    /* The guess improves as more symbols arrive, so it is made again when half
     * of the missing information has come. */
    harq->guess_due = harq->information +
        (padding_bytes < MIN_PADDING_BYTES
                ? harq->information / 2
                : ECALL_MAX (
                      (needed - harq->information) / 2, RETRY_INFORMATION));
    return false;
  }
  demap_symbols (attempt);
  /* A wrong guess must not use up the CRC checks that the plain attempts
   * need. */
  return run_attempt (
      harq, attempt, ECALL_CHECK_RESERVE / 2, &harq->guess_due, msd);
}

static void
change_strategy (EcallHarq *harq)
{
  if (harq->numbering == ECALL_NUMBERING_UNKNOWN) {
    harq->version_shift = (harq->version_shift + 1) % ECALL_REDUNDANCY_VERSIONS;
  } else if (harq->information > AMPLE_INFORMATION) {
    const unsigned turn = ++harq->n_late_failures;

    harq->version_shift =
        harq->numbering == ECALL_NUMBERING_LIKELY && turn % 2 == 1
        ? (int) (turn / 2 % ECALL_REDUNDANCY_VERSIONS)
        : 0;
  }
}

bool
ecall_harq_try (EcallHarq *harq, bool force, uint8_t msd[ECALL_MSD_BYTES])
{
  /* On a channel unlike those in training, the symbols can hold more
   * information than their metrics show. */
  const bool forced = force && harq->information > 0.7f * ECALL_BLOCK_BITS;
  const bool guesses = forced || harq->information >= harq->guess_due;
  const bool plain = forced || harq->information >= harq->plain_due;
  DecodingAttempt attempt;

  if (guesses || plain)
    prepare_attempts (&attempt, harq);
  if (guesses && try_with_padding (harq, &attempt, msd))
    return true;
  if (!plain)
    return false;

  begin_attempt (&attempt, harq);
  if (run_attempt (harq, &attempt, 0, &harq->plain_due, msd))
    return true;
  change_strategy (harq);
  return false;
}
