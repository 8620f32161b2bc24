/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the parsers for hex, scripts and table files, with the forms in which
 * people write and save them. */
#include "check.h"

#include <ecall/ecall.h>

#include "support/random-tables.h"

#define TEXT(literal) literal, sizeof (literal) - 1

GST_START_TEST (test_hex_spellings)
{
  static const struct {
    const char *text;
    size_t n_bytes;
  } spellings[] = {
    { TEXT ("01aBFF") },
    { TEXT (" 01 ab ff\r\n") },
    { TEXT ("01:AB:FF") },
    { TEXT ("01-AB-FF") },
    { TEXT ("0x01ABFF") },
    { TEXT ("0x1, 0XAB,0xff,") },
    { TEXT ("0x010xAB0xFF") },
    { TEXT ("\\x01\\xab\\xff") },
    { TEXT ("\"01abff\"") },
    { TEXT ("# a note\r01\xC2\xA0"
            "AB\rFF\x1A") },
    { TEXT ("\xEF\xBB\xBF"
            "01abff") },
    { TEXT ("\xFF\xFE"
            "0\0"
            "1\0a\0b\0f\0f\0") },
    { TEXT ("\0"
            "0\0"
            "1\0a\0b\0f\0f") },
    { TEXT ("/* { */ static const uint8_t face[3] = {\n 0x01, 0xABu, // two\n "
            "255 };\nint n = 3;") },
  };

  for (int i = 0; i < N_CASES (spellings); i++) {
    EcallError error = { "" };
    EcallBytes bytes;

    ecall_hex_parse (&bytes, spellings[i].text, spellings[i].n_bytes, &error);
    fail_unless_equals_string (error.message, "");
    fail_unless (
        bytes.n_bytes == 3 && memcmp (bytes.bytes, "\x01\xAB\xFF", 3) == 0,
        "spelling %d", i);
  }
}
GST_END_TEST

GST_START_TEST (test_bad_hex)
{
  static const char *const cases[][2] = { { "", "empty" },
    { "012", "odd number" }, { "1 2", "odd number" },
    { "01\n0g", "'g' on line 2" }, { "0x", "ends too soon" },
    { "{ 0x01", "ends too soon" }, { "{ 256 }", "0 to 255" },
    { "{ 01, 23 }", "0 to 255" }, { "{ 0x123456 }", "0 to 255" } };
  char long_hex[2 * ECALL_MSD_BYTES + 2];
  EcallError error;
  EcallBytes bytes;

  for (int i = 0; i < N_CASES (cases); i++) {
    fail_if (ecall_hex_parse (
                 &bytes, cases[i][0], strlen (cases[i][0]), &error) == ECALL_OK,
        "%s", cases[i][0]);
    fail_unless_contains (error.message, cases[i][1]);
  }
  memset (long_hex, 'a', sizeof long_hex);
  fail_unless_equals_int (
      ecall_hex_parse (&bytes, long_hex, sizeof long_hex - 2, NULL), ECALL_OK);
  fail_unless_equals_int (
      ecall_hex_parse (&bytes, long_hex, sizeof long_hex, NULL),
      ECALL_ERROR_TOO_LARGE);
}
GST_END_TEST

GST_START_TEST (test_scripts)
{
  static const char *const bad[][2] = { { " ", "empty" },
    { "start nak", "step 2, \"nak\"" }, { "start*0", "1 to 10000" },
    { "start*99999999999", "1 to 10000" }, { "hlack:16", "0 to 15" },
    { "hlack", "0 to 15" }, { "silence", "silence:200" },
    { "ack:1", "use start" }, { "*3", "use start" },
    { "silence:3600000*2", "at most" } };
  EcallScript script;
  EcallError error;

  fail_unless_equals_int (
      ecall_script_parse (&script, " START*5,silence:200*2\thlack:15\n", NULL),
      ECALL_OK);
  fail_unless (script.n_steps == 3 &&
      script.steps[0].message == ECALL_EVENT_START &&
      script.steps[0].count == 5);
  fail_unless (script.steps[1].silence && script.steps[1].count == 400 &&
      script.steps[2].value == 15);
  for (int i = 0; i < N_CASES (bad); i++) {
    fail_if (ecall_script_parse (&script, bad[i][0], &error) == ECALL_OK);
    fail_unless_contains (error.message, bad[i][1]);
  }
}
GST_END_TEST

typedef struct {
  const char *before, *declaration, *value, *row_open, *row_close;
} Style;

static const Style styles[] = {
  { "", "const Ord16 %s[N] = {\n", "%d, ", "{", "}," },
  { "\xEF\xBB\xBF/* redVerIndex[] = { 1 }; \xA9 */\r\n#define X \\\r\n "
    "scramblingSeq[] = {\r\nextern int redVerIndex[8][9];\r\n",
      "static unsigned short const %s [ A ][(B + 1) * 2] ALIGNED (4)\r\n=\r\n{",
      "0x%Xu, // note\r\n", "", "" },
  { "#if 0\n#ifdef A\n#endif\nit's scramblingSeq[] = { 9 };\n#else\nchar *s = "
    "\"interleaverSeq[] = {\";\n#endif\n"
    "float myredVerIndex[2] = { 1.5f, -2 };\nint f (void) { return "
    "redVerIndex[0][1] == 2; }\n",
      "T %s[] = {\n#pragma x\n", "(Ord16) +%d /* , */,", "{ /* rv */ {",
      "} }," },
};

static EcallTables tables, parsed;
static char source[400000];
static size_t source_bytes;

static void
print (const char *format, const char *text)
{
  source_bytes += (size_t) snprintf (
      source + source_bytes, sizeof source - source_bytes, format, text);
}

static void
print_value (const Style *style, int value)
{
  source_bytes += (size_t) snprintf (
      source + source_bytes, sizeof source - source_bytes, style->value, value);
}

static void
write_source (const Style *style)
{
  source_bytes = 0;
  print ("%s", style->before);
  print (style->declaration, "interleaverSeq");
  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    print_value (style, tables.interleaver[i]);
  print ("%s", "};");
  print (style->declaration, "scramblingSeq");
  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    print_value (style, tables.scrambler[i]);
  print ("%s", "};");
  print (style->declaration, "redVerIndex");
  for (int version = 0; version < ECALL_REDUNDANCY_VERSIONS; version++) {
    print ("%s", style->row_open);
    for (int i = 0; i < ECALL_VERSION_BITS; i++)
      print_value (style, tables.versions[version][i]);
    print ("%s", style->row_close);
  }
  print ("%s", "};\n");
}

static void
keep_warning (const char *message, void *warning)
{
  snprintf (
      ((EcallError *) warning)->message, sizeof (EcallError), "%s", message);
}

/* Returns the error, or else the last warning. */
static const char *
parse_source (void)
{
  static EcallError complaint;

  complaint.message[0] = '\0';
  ecall_tables_parse (
      &parsed, source, source_bytes, keep_warning, &complaint, &complaint);
  return complaint.message;
}

GST_START_TEST (test_table_file_styles)
{
  make_random_tables (&tables, (uint32_t) __i__);
  write_source (&styles[__i__]);
  fail_unless_equals_string (parse_source (), "");
  fail_unless (memcmp (&parsed, &tables, sizeof tables) == 0);
}
GST_END_TEST

GST_START_TEST (test_table_faults_are_named)
{
  static const char *const expected[] = { "scramblingSeq[7] is 2",
    "interleaverSeq[9] repeats", "interleaverSeq[9] is 1148",
    "redVerIndex[3][5] is 3456", "redVerIndex[2] lacks bit 0" };

  for (int fault = 0; fault < N_CASES (expected); fault++) {
    tables = *ecall_tables_lab ();
    tables.scrambler[7] = fault == 0 ? 2 : 0;
    if (fault == 1 || fault == 2)
      tables.interleaver[9] = fault == 1 ? tables.interleaver[0] : 1148;
    tables.versions[3][5] = fault == 3 ? 3456 : 0;
    tables.versions[2][0] = fault == 4 ? 3000 : 0;
    write_source (&styles[0]);
    fail_unless_contains (parse_source (), expected[fault]);
  }
}
GST_END_TEST

GST_START_TEST (test_broken_table_files)
{
  static const char *const cases[][2] = { { "", "no array scramblingSeq" },
    { "int scramblingSeq[] = { 1, 0 };", "has 2 values" },
    { "int scramblingSeq[] = { 1, 0", "ends inside scramblingSeq" },
    { "int scramblingSeq[] = { 1,\n 1 0 };", "scramblingSeq[1], on line 2" },
    { "int interleaverSeq[] = { -1 };", "interleaverSeq[0] is -1" },
    { "int scramblingSeq[] = { 4294967297 };", "outside 0 to 1" } };

  for (int i = 0; i < N_CASES (cases); i++) {
    source_bytes = 0;
    print ("%s", cases[i][0]);
    fail_unless_contains (parse_source (), cases[i][1]);
  }
  fail_unless_equals_int (
      ecall_tables_parse (
          &parsed, "", ECALL_TABLES_MAX_FILE_BYTES + 1, NULL, NULL, NULL),
      ECALL_ERROR_TOO_LARGE);
}
GST_END_TEST

GST_START_TEST (test_other_arrays_are_compared)
{
  static const char *const cases[][2] = {
    { "int crcPolynomial[] = "
      "{1,0,1,0,1,1,0,0,0,0,1,1,1,1,1,0,0,1,0,0,1,0,0,0,1,1,0,0,1};",
        "" },
    { "int crcPolynomial[] = "
      "{1,0,0,1,1,0,0,0,1,0,0,1,0,0,1,1,1,1,1,0,0,0,0,1,1,0,1,0,1};",
        "" },
    { "int m4smp_ulPulse[] = "
      "{0,0,0,40,-200,560,-991,-1400,7636,15000,7636,-1400,-991,560,-200,40};",
        "" },
    { "int crcPolynomial[] = {1,1};", "crcPolynomial differs" },
    { "int m8smp_ulPulse[] = {0,0,0,40};",
        "m8smp_ulPulse differs from ours: entry 3 is 40 in the file and 0 "
        "here" },
    { "int dlPcmData[4][480] = {{7}};", "dlPcmData differs" },
  };

  tables = *ecall_tables_lab ();
  for (int i = 0; i < N_CASES (cases); i++) {
    write_source (&styles[0]);
    print ("%s", cases[i][0]);

    const char *warning = parse_source ();

    fail_unless (cases[i][1][0] == '\0' ? warning[0] == '\0'
                                        : strstr (warning, cases[i][1]) != NULL,
        "%d: %s", i, warning);
  }
}
GST_END_TEST

static Suite *
parsers_suite (void)
{
  Suite *suite = suite_create ("parsers");
  TCase *tcase = add_case (suite);

  tcase_add_test (tcase, test_hex_spellings);
  tcase_add_test (tcase, test_bad_hex);
  tcase_add_test (tcase, test_scripts);
  tcase_add_loop_test (tcase, test_table_file_styles, 0, N_CASES (styles));
  tcase_add_test (tcase, test_table_faults_are_named);
  tcase_add_test (tcase, test_broken_table_files);
  tcase_add_test (tcase, test_other_arrays_are_compared);
  return suite;
}

GST_CHECK_MAIN (parsers)
