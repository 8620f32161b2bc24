/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the CRC, the turbo code and HARQ. The known answers come from an
 * independent model. */
#include "check.h"

#include "coding/block.h"
#include "coding/harq.h"
#include "support/pcm-buffer.h"
#include "support/random-tables.h"

static EcallProfileStore store;
static EcallHarq harq;

static void
encode (const EcallProfile *with, const uint8_t *msd,
    uint8_t coded[ECALL_CODED_BITS])
{
  ecall_block_pack (with, msd, coded);
  ecall_turbo_encode (with, coded);
}

GST_START_TEST (test_known_crc_and_coded_bits)
{
  uint8_t coded[ECALL_CODED_BITS];
  uint32_t hash = HASH_START, byte = 0;

  for (int i = 0; i < ECALL_MSD_BITS; i++)
    coded[i] = (counting_msd ()[i / 8] >> (7 - i % 8)) & 1;
  fail_unless_equals_int (
      ecall_crc28 (ECALL_CRC_POLYNOMIAL, coded, ECALL_MSD_BITS), 0x04591B4);

  encode (ecall_profile_lab (), counting_msd (), coded);
  for (int i = 0; i < ECALL_CODED_BITS; i++) {
    byte = byte << 1 | coded[i];
    hash = i % 8 == 7 ? hash_byte (hash, byte) : hash;
  }
  fail_unless_equals_uint64 (hash, 0x0CF0BA04u);
}
GST_END_TEST

GST_START_TEST (test_crc_notices_every_single_error)
{
  uint8_t block[ECALL_BLOCK_BITS], msd[ECALL_MSD_BYTES];

  ecall_block_pack (ecall_profile_lab (), counting_msd (), block);
  for (int i = 0; i < ECALL_BLOCK_BITS; i++) {
    block[i] ^= 1;
    fail_if (ecall_block_unpack (ecall_profile_lab (), block, msd));
    block[i] ^= 1;
  }
  fail_unless (ecall_block_unpack (ecall_profile_lab (), block, msd));
  fail_unless (memcmp (msd, counting_msd (), sizeof msd) == 0);
}
GST_END_TEST

/* At 0 dB a sixth of the bits are wrong. */
GST_START_TEST (test_turbo_decoder_corrects_noise_with_any_profile)
{
  static EcallTurboDecoder decoder;
  EcallRandom random = { (uint64_t) __i__ };
  uint8_t coded[ECALL_CODED_BITS], block[ECALL_BLOCK_BITS];

  make_random_profile (&store, 0, (uint32_t) __i__);
  fail_unless_equals_int (
      ecall_tables_validate (&store.tables, NULL), ECALL_OK);
  encode (&store.profile, counting_msd (), coded);
  ecall_turbo_decoder_init (&decoder, &store.profile, ecall_kernels_get (0));
  for (unsigned i = 0; i < ECALL_CODED_BITS; i++)
    decoder.channel[ecall_turbo_slot (i)] = (int16_t) (2 * ECALL_NAT *
        (1 - 2 * coded[i] + ecall_random_gaussian (&random)));
  for (int i = 0; i < 8; i++)
    ecall_turbo_decoder_iterate (&decoder);
  ecall_turbo_decoder_decide (&decoder, block);
  fail_unless (memcmp (block, coded, sizeof block) == 0);
}
GST_END_TEST

static void
send_symbol (const uint8_t *coded, int symbol, bool arrives)
{
  int8_t metrics[ECALL_SYMBOL_VALUES];

  memset (metrics, arrives ? -100 : 0, sizeof metrics);
  metrics[ecall_version_symbol (&harq.profile, coded,
      symbol / ECALL_VERSION_SYMBOLS, symbol % ECALL_VERSION_SYMBOLS)] = 0;
  ecall_harq_add (&harq, symbol, metrics);
}

/* Sends symbols, of which only the fraction @share arrives, until the MSD is
 * decoded. Returns how many were sent, or -1 if it never is. */
static int
symbols_needed (const uint8_t *expected, double share)
{
  EcallRandom random = { 1 };
  uint8_t coded[ECALL_CODED_BITS], msd[ECALL_MSD_BYTES];

  encode (ecall_profile_lab (), expected, coded);
  ecall_harq_init (&harq, ecall_kernels_get (0));
  ecall_harq_restart (&harq, ecall_profile_lab (), ECALL_NUMBERING_SURE);
  for (int symbol = 0;
       symbol < ECALL_REDUNDANCY_VERSIONS * ECALL_VERSION_SYMBOLS; symbol++) {
    send_symbol (coded, symbol, ecall_random_chance (&random, share));
    if (ecall_harq_try (&harq, false, msd)) {
      fail_unless (memcmp (msd, expected, sizeof msd) == 0);
      return symbol + 1;
    }
  }
  return -1;
}

/* So few symbols arrive that decoding also needs the oldest versions, which
 * have been combined into soft bits. */
GST_START_TEST (test_versions_combine)
{
  fail_unless (symbols_needed (counting_msd (), 0.2) >
      (ECALL_KEPT_VERSIONS + 1) * ECALL_VERSION_SYMBOLS);
}
GST_END_TEST

GST_START_TEST (test_padding_speeds_up)
{
  uint8_t msd[ECALL_MSD_BYTES] = { 0 };

  memcpy (msd, counting_msd () + 100, 38);

  const int n_needed = symbols_needed (msd, 1);

  fail_unless (n_needed > 0 && n_needed * ECALL_SYMBOL_BITS < ECALL_BLOCK_BITS);
}
GST_END_TEST

/* A single set bit within the padding is the case that the guess is most likely
 * to get wrong. */
GST_START_TEST (test_padding_guess_never_harms)
{
  uint8_t msd[ECALL_MSD_BYTES] = { 0 };

  memcpy (msd, counting_msd () + 100, 38);
  msd[ECALL_MSD_BYTES - 1 - __i__ * __i__] = (uint8_t) (1 << __i__ % 8);
  for (int tenths = 10; tenths >= 6; tenths -= 4) {
    const int n_needed = symbols_needed (msd, tenths / 10.0);

    fail_unless (n_needed > 0 &&
        n_needed <= symbols_needed (counting_msd (), tenths / 10.0) + 10);
  }
}
GST_END_TEST

/* Either the first version is misread, or all versions have shifted numbers. */
GST_START_TEST (test_decoder_recovers_from_a_misread_start)
{
  const int shift = __i__ ? 2 : 0;
  uint8_t coded[ECALL_CODED_BITS], msd[ECALL_MSD_BYTES];
  bool passed = false;

  encode (ecall_profile_lab (), counting_msd (), coded);
  ecall_harq_init (&harq, ecall_kernels_get (0));
  ecall_harq_restart (&harq, ecall_profile_lab (),
      __i__ ? ECALL_NUMBERING_LIKELY : ECALL_NUMBERING_SURE);
  for (int symbol = 0; symbol < 5 * ECALL_VERSION_SYMBOLS && !passed;
       symbol++) {
    const int version = symbol / ECALL_VERSION_SYMBOLS;
    int8_t metrics[ECALL_SYMBOL_VALUES];

    memset (metrics, version == 0 ? -100 : -28, sizeof metrics);
    metrics[ecall_version_symbol (ecall_profile_lab (), coded,
        version == 0 && shift == 0 ? 7 : version + shift,
        symbol % ECALL_VERSION_SYMBOLS)] = 0;
    ecall_harq_add (&harq, symbol, metrics);
    passed =
        version >= ECALL_KEPT_VERSIONS && ecall_harq_try (&harq, false, msd);
  }
  fail_unless (passed && memcmp (msd, counting_msd (), sizeof msd) == 0);
}
GST_END_TEST

/* A code word whose CRC is wrong must never be delivered (Table 5, row 2.2). */
GST_START_TEST (test_crc_checks_are_rate_limited)
{
  const int n_checks_in_t8 =
      ECALL_CHECK_RESERVE + ECALL_CHECKS_PER_SECOND * ECALL_T8_MS / 1000;
  uint8_t coded[ECALL_CODED_BITS], msd[ECALL_MSD_BYTES];

  ecall_harq_init (&harq, ecall_kernels_get (0));
  for (int transfer = 0; transfer < 2 * ECALL_CHECK_RESERVE; transfer++) {
    ecall_block_pack (ecall_profile_lab (), counting_msd (), coded);
    coded[transfer] ^= 1;
    ecall_turbo_encode (ecall_profile_lab (), coded);
    ecall_harq_restart (&harq, ecall_profile_lab (), ECALL_NUMBERING_SURE);
    for (int symbol = 0; symbol < ECALL_VERSION_SYMBOLS; symbol++)
      send_symbol (coded, symbol, true);
    fail_if (ecall_harq_try (&harq, true, msd));
  }
  fail_unless_equals_int (harq.checks_made, ECALL_CHECK_RESERVE);
  fail_unless (n_checks_in_t8 * 1e6 < 1 << ECALL_CRC_BITS);
}
GST_END_TEST

static Suite *
coding_suite (void)
{
  Suite *suite = suite_create ("coding");
  TCase *tcase = add_case (suite);

  tcase_add_test (tcase, test_known_crc_and_coded_bits);
  tcase_add_test (tcase, test_crc_notices_every_single_error);
  tcase_add_loop_test (
      tcase, test_turbo_decoder_corrects_noise_with_any_profile, 0, 8);
  tcase_add_test (tcase, test_versions_combine);
  tcase_add_test (tcase, test_padding_speeds_up);
  tcase_add_loop_test (tcase, test_padding_guess_never_harms, 0, 10);
  tcase_add_loop_test (tcase, test_decoder_recovers_from_a_misread_start, 0, 2);
  tcase_add_test (tcase, test_crc_checks_are_rate_limited);
  return suite;
}

GST_CHECK_MAIN (coding)
