/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs at build time and prints the C source of the lab profile and of the one
 * that is compiled in. Usage: generate-tables [PROFILE-OR-TABLE-FILE]
 *
 * The lab set is frozen: recordings made with it must always decode. */
#include "profile/text-form.h"

#include <stdio.h>

#define PARITY_LIST (ECALL_BLOCK_BITS + 2 * ECALL_TAIL_BITS)

static void
make_scrambler (EcallTables *tables)
{
  unsigned history = 0x7FFF;

  for (int i = 0; i < ECALL_BLOCK_BITS; i++) {
    tables->scrambler[i] = ((history >> 13) ^ (history >> 14)) & 1;
    history = history << 1 | tables->scrambler[i];
  }
}

/* Builds the interleaver of TS 25.212, clause 4.2.3.2.3. For 1148 bits it has
 * 20 rows, the prime 59, and the primitive root 2. */
static void
make_interleaver (EcallTables *tables)
{
  enum {
    ROWS = 20,
    PRIME = 59,
    COLUMNS = PRIME - 1
  };
  static const int row_order[ROWS] = { 19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8,
    13, 17, 3, 1, 16, 6, 15, 11 };
  static const int strides[ROWS] = { 1, 7, 11, 13, 17, 19, 23, 31, 37, 41, 43,
    47, 53, 59, 61, 67, 71, 73, 79, 83 };
  int powers[COLUMNS] = { 1 }, n_filled = 0;

  for (int i = 1; i < COLUMNS; i++)
    powers[i] = 2 * powers[i - 1] % PRIME;
  for (int column = 0; column < COLUMNS; column++) {
    for (int row = 0; row < ROWS; row++) {
      int bit = COLUMNS * row_order[row] +
          powers[column * strides[row] % COLUMNS] - 1;

      if (bit < ECALL_BLOCK_BITS)
        tables->interleaver[n_filled++] = (uint16_t) bit;
    }
  }
}

/* Returns the coded bit at @place of a cyclic queue. The queue alternates
 * between the two encoders, and takes each one's parity and tail bits in a
 * scattered order. */
static int
queued_parity (int place)
{
  const int n_parity = ECALL_BLOCK_BITS + ECALL_TAIL_BITS;
  const int i = 713 * (place / 2 % PARITY_LIST) % PARITY_LIST;

  if (place % 2 == 0)
    return i < n_parity ? ECALL_CODED_PARITY1 + i
                        : ECALL_CODED_TAIL1 + i - n_parity;
  return i < n_parity ? ECALL_CODED_PARITY2 + i
                      : ECALL_CODED_TAIL2 + i - n_parity;
}

static void
make_versions (EcallTables *tables)
{
  int place = 0;

  for (int version = 0; version < ECALL_REDUNDANCY_VERSIONS; version++) {
    int list[ECALL_VERSION_BITS];

    for (int i = 0; i < ECALL_VERSION_BITS; i++)
      list[i] = version % 2 == 0 && i < ECALL_BLOCK_BITS
          ? i
          : queued_parity (place++);
    for (int i = 0; i < ECALL_VERSION_BITS; i++)
      tables->versions[version][i] =
          (uint16_t) list[853 * i % ECALL_VERSION_BITS];
  }
}

static void
print_value (int value, int index, int n_values)
{
  printf ("%s%d,%s", index == 0 ? "{" : "", value,
      index == n_values - 1  ? "},\n"
          : index % 16 == 15 ? "\n"
                             : "");
}

static void
print_tables (const char *name, const EcallTables *tables)
{
  printf ("\nstatic const EcallTables %s_tables = {\n", name);
  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    print_value (tables->scrambler[i], i, ECALL_BLOCK_BITS);
  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    print_value (tables->interleaver[i], i, ECALL_BLOCK_BITS);
  puts ("{");
  for (int version = 0; version < ECALL_REDUNDANCY_VERSIONS; version++) {
    for (int i = 0; i < ECALL_VERSION_BITS; i++)
      print_value (tables->versions[version][i], i, ECALL_VERSION_BITS);
  }
  puts ("}};");
}

static void
print_pulse (const EcallPulse *pulse)
{
  printf ("{%d,%d,%d,", pulse->symbol_samples, pulse->lead_samples,
      pulse->n_samples);
  for (int i = 0; i < pulse->n_samples; i++)
    print_value (pulse->samples[i], i, pulse->n_samples);
  puts ("},");
}

static void
print_conventions (const EcallConventions *conventions)
{
  if (conventions->words != NULL) {
    puts ("\nstatic const EcallWords words = {{");
    for (int word = 0; word < ECALL_WORDS; word++) {
      for (int i = 0; i < ECALL_WORD_SAMPLES; i++)
        print_value (
            conventions->words->samples[word][i], i, ECALL_WORD_SAMPLES);
    }
    puts ("}};");
  }
  printf ("\nstatic const EcallConventions conventions = {\n%luu,%d,%d,%d,%d,",
      (unsigned long) conventions->crc_polynomial, conventions->byte_lsb_first,
      conventions->symbol_lsb_first, conventions->interleaver_inverse,
      conventions->polynomials_swapped);
  for (int i = 0; i < ECALL_N_PARTS; i++)
    print_value (conventions->buffer_order[i], i, ECALL_N_PARTS);
  print_pulse (&conventions->fast);
  print_pulse (&conventions->robust);
  print_pulse (&conventions->feedback);
  printf ("%s,%d,%d,%d,%d,%d,%d,%d};\n",
      conventions->words != NULL ? "&words" : "NULL",
      conventions->preamble_high, conventions->preamble_low,
      conventions->preamble_rest, conventions->hlack_zeros,
      conventions->hlack_gap, conventions->hlack_negated,
      conventions->hlack_lower_first);
}

/* Prints ecall_profile_NAME() and ecall_tables_NAME(). If @conventions is NULL,
 * both return NULL. */
static void
print_accessors (const char *name, const char *conventions)
{
  printf ("\nconst EcallProfile *\necall_profile_%s (void)\n{\n", name);
  if (conventions != NULL)
    printf ("static const EcallProfile profile = { &%s_tables, &%s };\n"
            "return &profile;\n}\n",
        name, conventions);
  else
    puts ("return NULL;\n}");
  printf ("\nconst EcallTables *\necall_tables_%s (void)\n{\n", name);
  if (conventions != NULL)
    printf ("return &%s_tables;\n}\n", name);
  else
    puts ("return NULL;\n}");
}

static void
print_warning (const char *message, void *path)
{
  fprintf (stderr, "%s: warning: %s\n", (const char *) path, message);
}

static bool
load (EcallProfileStore *store, char *path)
{
  static char text[ECALL_TABLES_MAX_FILE_BYTES + 1];
  FILE *file = fopen (path, "rb");
  EcallError error;

  if (file == NULL) {
    perror (path);
    return false;
  }

  size_t n_bytes = fread (text, 1, sizeof text, file);

  fclose (file);
  if (ecall_profile_store_read (
          store, text, n_bytes, print_warning, path, &error) == ECALL_OK)
    return true;
  fprintf (stderr, "%s: error: %s\n", path, error.message);
  return false;
}

int
main (int argc, char **argv)
{
  static EcallTables lab;
  static EcallProfileStore compiled;

  if (argc > 1 && !load (&compiled, argv[1]))
    return 1;
  make_scrambler (&lab);
  make_interleaver (&lab);
  make_versions (&lab);
  puts ("/* Generated by lib/profile/generate-tables.c. */\n#include "
        "\"profile/conventions.h\"");
  print_tables ("lab", &lab);
  print_accessors ("lab", "ecall_assumed_conventions");
  if (argc > 1) {
    print_tables ("compiled", &compiled.tables);
    print_conventions (&compiled.conventions);
  }
  print_accessors ("compiled", argc > 1 ? "conventions" : NULL);
  return fflush (stdout) != 0;
}
