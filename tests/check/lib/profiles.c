/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests reading and writing a profile's text, and reading a profile from C
 * source. */
#include "check.h"

#include <stdarg.h>

#include "profile/conventions.h"
#include "signal/waveform.h"
#include "support/pcm-buffer.h"
#include "support/random-tables.h"

#define TEXT_BYTES 200000

static EcallProfileStore store;
static char text[TEXT_BYTES];
static size_t length;

static void ECALL_PRINTF (1, 2) print (const char *format, ...);

static void
print (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  length += (size_t) vsnprintf (
      text + length, sizeof text - length, format, arguments);
  va_end (arguments);
}

static void
replace (const char *old, const char *fresh)
{
  char *at = strstr (text, old);

  fail_unless (at != NULL, "no %s", old);
  memmove (
      at + strlen (fresh), at + strlen (old), strlen (at + strlen (old)) + 1);
  while (*fresh != '\0')
    *at++ = *fresh++;
  length = strlen (text);
}

static void
keep_warning (const char *message, void *complaint)
{
  snprintf (
      ((EcallError *) complaint)->message, sizeof (EcallError), "%s", message);
}

/* Parses the text, and returns "another profile" unless the result equals
 * @expected, or the lab profile after an error. Otherwise it returns the error,
 * the last warning, or "same". */
static const char *
parse (const EcallProfile *expected)
{
  static char written[2][TEXT_BYTES];
  static EcallError complaint;
  EcallProfile *profile = ecall_profile_new ();

  complaint.message[0] = '\0';
  if (ecall_profile_parse (profile, text, length, keep_warning, &complaint,
          &complaint) != ECALL_OK)
    expected = ecall_profile_lab ();
  ecall_profile_format (profile, written[0], TEXT_BYTES);
  ecall_profile_format (expected, written[1], TEXT_BYTES);
  ecall_profile_free (profile);
  if (strcmp (written[0], written[1]) != 0)
    return "another profile";
  return complaint.message[0] != '\0' ? complaint.message : "same";
}

/* Uses code words whose symbols are in reverse order, which no pulse can
 * produce. */
static void
use_odd_words (void)
{
  for (unsigned word = 0; word < ECALL_WORDS; word++) {
    for (int i = 0; i < ECALL_WORD_SAMPLES; i++)
      store.words.samples[word][i] = ecall_word_sample (
          &store.conventions, word, (14 - i / 32) * 32 + i % 32);
  }
  fail_unless (ecall_profile_store_use_words (&store, NULL) == ECALL_OK &&
      store.conventions.words != NULL);
}

GST_START_TEST (test_text_round_trip)
{
  static PcmBuffer pcms[2];
  EcallProfile *parsed = ecall_profile_new ();
  const EcallProfile *profiles[] = {
    make_random_profile (&store, 15, (uint32_t) __i__), parsed
  };

  if (__i__ % 4 == 0)
    use_odd_words ();
  length = ecall_profile_format (profiles[0], text, sizeof text);
  fail_unless (length == strlen (text) &&
      length == ecall_profile_format (profiles[0], NULL, 0));
  fail_unless_equals_int (
      ecall_profile_parse (parsed, text, length, NULL, NULL, NULL), ECALL_OK);
  for (int i = 0; i < 2; i++) {
    pcms[i].n_samples = 0;
    pcm_add_script_as (&pcms[i], "start nack ack push hlack:6", profiles[i]);
    pcm_add_uplink_as (&pcms[i], counting_msd (), ECALL_MODULATION_FAST,
        ECALL_REDUNDANCY_VERSIONS, profiles[i]);
    pcm_add_uplink_as (
        &pcms[i], counting_msd (), ECALL_MODULATION_ROBUST, 1, profiles[i]);
  }
  fail_unless_equals_uint64 (pcm_hash (&pcms[0]), pcm_hash (&pcms[1]));
  ecall_profile_free (parsed);
}
GST_END_TEST

GST_START_TEST (test_whole_words_are_received)
{
  static PcmBuffer pcm;
  static EventLog received;
  EcallReceiver *receiver = ecall_ivs_receiver_new (log_event, &received);

  ecall_receiver_set_profile (receiver, make_random_profile (&store, 6, 1));
  use_odd_words ();
  pcm_add_script_as (
      &pcm, "start*3 nack ack hlack:9 silence:20", &store.profile);
  ecall_receiver_process (receiver, pcm.samples, pcm.n_samples);
  ecall_receiver_free (receiver);
  fail_unless_equals_string (
      log_text (&received), "sync start*3 nack ack hlack:9");
}
GST_END_TEST

/* The hash pins version 1 of the format, which must always stay readable. */
GST_START_TEST (test_format_is_pinned)
{
  uint32_t hash = HASH_START;

  length = ecall_profile_format (ecall_profile_lab (), text, sizeof text);
  for (size_t i = 0; i < length; i++)
    hash = hash_byte (hash, (uint8_t) text[i]);
  fail_unless_equals_uint64 (hash, 466875626u);
}
GST_END_TEST

GST_START_TEST (test_edited_text)
{
  static const char *const cases[][3] = {
    { "gst-ecall", "\xEF\xBB\xBF# Mine\r\n\r\nGST_ECALL", "same" },
    { "fast-zeros = 3", "Fast_Zeros:\t03 // 4", "same" },
    { "40 -200 560",
        "+40,\r\xE2\x88\x92"
        "200;\xC2\xA0\"560\"",
        "same" },
    { "= 1\n", "= 2\n", "format version 2" },
    { "hlack-gap = 0\n", "", "no line for hlack-gap" },
    { "hlack-gap", "hlack-gaps",
        "line 17: \"hlack-gaps\", after hlack-zeros, is no name" },
    { "hlack-gap = 0", "hlack-zeros = 0",
        "line 17: hlack-zeros is on line 16 too" },
    { "hlack-gap = 0", "hlack-gap = 1", "come to 161" },
    { "fast-zeros = 3", "fast-zeros = 16",
        "line 10: fast-zeros has 16, outside 0 to 15" },
    { "fast-zeros = 3", "fast-zeros = 3.5", "a whole number, not \"3.5\"" },
    { "fast-zeros = 3",
        "fast-zeros =", "a whole number, not \"robust-pulse\"" },
    { "c919", "c918", "an odd number" },
    { "msb-first", "msb", "msb-first or lsb-first, not \"msb\"" },
    { "tail2", "tail1", "each of tail1" },
    { "= 40", "= 1 2 3 4 40", "has 17 values" },
    { "-991 -1400 7636 15000 7636 -1400",
        "15000 -15000 15000 -15000 15000 -15000", "not one narrow pulse" },
    { "12000", "26000", "a level between" },
    { "rv7 = ", "rv7 = 5 ", "rv7 has 1381 values" },
    { "interleaver = 1102", "interleaver = 0", "permutation" },
    { "\nend", "\nend\nhlack-gap = 1", "must come last" },
    { "\nend\n", "", "the file ends on line 30, inside rv7" },
  };

  for (int i = 0; i < N_CASES (cases); i++) {
    ecall_profile_format (ecall_profile_lab (), text, sizeof text);
    replace (cases[i][0], cases[i][1]);
    fail_unless_contains (parse (ecall_profile_lab ()), cases[i][2]);
  }
}
GST_END_TEST

/* A profile's tables without its conventions could give a wrong MSD. */
GST_START_TEST (test_tables_parse_refuses_a_profile)
{
  length = ecall_profile_format (ecall_profile_lab (), text, sizeof text);
  fail_unless_equals_int (
      ecall_tables_parse (&store.tables, text, length, NULL, NULL, NULL),
      ECALL_ERROR_UNSUPPORTED);
}
GST_END_TEST

/* Writes C source whose arrays are named a to g, with the redundancy versions
 * split over @n_rows arrays. */
static void
write_source (int n_rows)
{
  EcallConventions *conventions = &store.conventions;

  ecall_profile_store_init (&store);
  make_random_tables (&store.tables, 1);
  conventions->crc_polynomial = 0x18000005;
  ecall_pulse_move (&conventions->fast, 6);
  ecall_pulse_move (&conventions->robust, -6);
  ecall_pulse_move (&conventions->feedback, 3);
  length = 0;
  print ("#define ON (BASE - \\\n 3) /* one */\n#define OFF 0\n#define F(x) "
         "x\n#define BASE (1 << 2)\n"
         "int sine[16] = { 0, 3827, 7071, 9239, 10000, 9239, 7071, 3827, 0, "
         "-3827, -7071, -9239, -10000, -9239, -7071, -3827 };\nint a[] = {");
  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    print (store.tables.scrambler[i] ? "(Bit) ON," : "(OFF),");
  print ("};\nint b[] = {");
  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    print ("BASE * %d + %d,", store.tables.interleaver[i] / 4,
        store.tables.interleaver[i] % 4);
  for (int i = 0; i < ECALL_REDUNDANCY_VERSIONS * ECALL_VERSION_BITS; i++) {
    if (i % (ECALL_REDUNDANCY_VERSIONS * ECALL_VERSION_BITS / n_rows) == 0)
      print ("};\nint c%d[] = {", i);
    print ("%d,",
        store.tables.versions[i / ECALL_VERSION_BITS][i % ECALL_VERSION_BITS]);
  }
  print ("};\nint d[] = "
         "{1,1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,1};\nint "
         "e[] = {");
  for (int i = 0; i < ECALL_FAST_SYMBOL_SAMPLES; i++)
    print ("(short) 0x%X,",
        (uint16_t) ecall_pulse_sample (&conventions->fast, 8, 0, i));
  print ("};\nint f[] = {");
  for (int i = 0; i < ECALL_ROBUST_SYMBOL_SAMPLES; i++)
    print ("%d,", ecall_pulse_sample (&conventions->robust, 8, 0, i));
  print ("};\nint g[4][480] = {");
  for (int i = 0; i < ECALL_WORDS * ECALL_WORD_SAMPLES; i++)
    print ("%d,",
        ecall_word_sample (conventions, (unsigned) i / ECALL_WORD_SAMPLES,
            i % ECALL_WORD_SAMPLES));
  print ("};\n");
}

GST_START_TEST (test_source_by_shape)
{
  static const char *const cases[][3] = {
    { "", "", "same" },
    { "int d[]", "#define CRC28_POLY 0x18000005UL\nint d[]", "same" },
    { "int d[] = {1,",
        "const Ord32 crcPoly = (1 << 28 | 0x8000005);\nint d[] = {", "same" },
    { "int f[]",
        "int dlPulse[32] = { 7636, 15000, 7636, "
        "0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0 };\nint "
        "ulPulse[]",
        "same" },
    { "int a[] = {", "int Scrambling_Seq[] = { TRUE,",
        "Scrambling_Seq[0], on line 7, uses TRUE, and no #define" },
    { "int a[] = {", "#define OFF 1\nint scramblingSeq[] = {", "uses OFF" },
    { "int b[] = {", "int interleaverSeq[] = { 1 / OFF,",
        "interleaverSeq[0], on line 8, is not a whole number" },
    { "int b[] = {", "int b[] = { 0,", "no array interleaverSeq" },
  };

  for (int i = 0; i < N_CASES (cases); i++) {
    write_source (i % 2 ? ECALL_REDUNDANCY_VERSIONS : 1);
    replace (cases[i][0], cases[i][1]);
    fail_unless_contains (parse (&store.profile), cases[i][2]);
  }
}
GST_END_TEST

GST_START_TEST (test_unusable_array_keeps_the_assumed_value)
{
  static const char *const cases[][2] = {
    { "int crcPolynomial[] = { 1, 1 };", "too few values" },
    { "int d2[] = {1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,1};",
        "d and d2 have the same shape" },
    { "int m4smp_ulPulse[] = { 0, 1, 2, 1 };", "its peak is 2" },
    { "int dlPcmData[] = { 70000 };", "does not fit in 16 bits" },
  };

  write_source (1);
  print ("%s", cases[__i__][0]);
  if (__i__ < 2)
    store.conventions.crc_polynomial = ECALL_CRC_POLYNOMIAL;
  else if (__i__ == 2)
    store.conventions.fast = ecall_assumed_conventions.fast;
  else
    store.conventions.feedback = ecall_assumed_conventions.feedback;
  fail_unless_contains (parse (&store.profile), cases[__i__][1]);
}
GST_END_TEST

static Suite *
profiles_suite (void)
{
  Suite *suite = suite_create ("profiles");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_text_round_trip, 0, 8);
  tcase_add_test (tcase, test_whole_words_are_received);
  tcase_add_test (tcase, test_format_is_pinned);
  tcase_add_test (tcase, test_edited_text);
  tcase_add_test (tcase, test_tables_parse_refuses_a_profile);
  tcase_add_test (tcase, test_source_by_shape);
  tcase_add_loop_test (
      tcase, test_unusable_array_keeps_the_assumed_value, 0, 4);
  return suite;
}

GST_CHECK_MAIN (profiles)
