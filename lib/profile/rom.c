/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Converts the arrays that rom-search.c has found into tables and
 * conventions. */
#include "profile/rom.h"

#include <string.h>

static EcallStatus
check_conflict (const EcallRomArray *found, EcallError *error)
{
  const char *source = found->conflict_source_name;
  const bool elsewhere = source != found->source_name;

  if (found->conflict_line == 0)
    return ECALL_OK;
  if (found->rank == ECALL_RANK_NAMED)
    return ecall_fail (error, ECALL_ERROR_SYNTAX,
        "%s is defined again on line %u%s%.80s, with other values; keep one "
        "definition",
        found->conflict, found->conflict_line, elsewhere ? " of " : "",
        elsewhere ? source : "");
  return ecall_fail (error, ECALL_ERROR_SYNTAX,
      "%s and %s have the same shape, but other values", found->start.name,
      found->conflict);
}

static EcallStatus
refuse_item (const EcallRom *rom, const EcallCArray *array, EcallCItem item,
    int index, EcallError *error)
{
  if (item == ECALL_C_UNCLOSED)
    return ecall_fail (error, ECALL_ERROR_TRUNCATED,
        "the file ends inside %s, after %d values", array->name, index);
  if (array->unknown[0] == '\0')
    return ecall_fail (error, ECALL_ERROR_SYNTAX,
        "%s[%d], on line %u, is not a whole number followed by a comma",
        array->name, index, array->text.line);
  return ecall_fail (error, ECALL_ERROR_MISSING,
      "%s[%d], on line %u, uses %s, and %s gives that one value", array->name,
      index, array->text.line, array->unknown,
      rom->defines.n_defines < ECALL_C_MAX_DEFINES
          ? "no #define"
          : "none of the first 500 #defines");
}

/* Reads @n_values from @array into @table, starting at the table's index
 * @first. */
static EcallStatus
take_run (const EcallRom *rom, EcallCArray array, EcallTable table, int first,
    int n_values, EcallTables *tables, EcallError *error)
{
  int count = 0;
  EcallCItem item;

  for (int32_t value; (item = ecall_c_array_next (
                           &array, &rom->defines, &value)) == ECALL_C_VALUE;
       count++) {
    if (count >= n_values)
      continue;
    if (value < 0 || value > ecall_table_shapes[table].max_value)
      return ecall_table_refuse_value (table, first + count, value, error);
    ecall_table_store (tables, table, first + count, value);
  }
  if (item != ECALL_C_END)
    return refuse_item (rom, &array, item, count, error);
  if (count != n_values)
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "%s has %d values, but needs %d", array.name, count, n_values);
  return ECALL_OK;
}

static bool
has_table (const EcallRom *rom, EcallTable table)
{
  return rom->arrays[table].rank != ECALL_RANK_NONE ||
      (table == ECALL_TABLE_VERSIONS &&
          rom->n_rows == ECALL_REDUNDANCY_VERSIONS);
}

static EcallStatus
take_table (
    EcallRom *rom, EcallTable table, EcallTables *tables, EcallError *error)
{
  EcallRomArray *found = &rom->arrays[table];
  EcallStatus status = check_conflict (found, error);

  if (found->rank == ECALL_RANK_NONE) {
    found->start = rom->rows[0];
    found->source_name = rom->rows_source_name;
    for (int row = 0; row < rom->n_rows && status == ECALL_OK; row++)
      status = take_run (rom, rom->rows[row], table, row * ECALL_VERSION_BITS,
          ECALL_VERSION_BITS, tables, error);
  } else if (status == ECALL_OK) {
    status = take_run (rom, found->start, table, 0,
        ecall_table_shapes[table].n_values, tables, error);
  }
  found->taken = status == ECALL_OK;
  return status;
}

static EcallStatus
refuse_missing (const EcallRom *rom, EcallError *error)
{
  static const char *const wanted[ECALL_N_TABLES] = {
    "scramblingSeq (1148 bits)", "interleaverSeq (a permutation of 1148)",
    "redVerIndex (8 x 1380)"
  };
  const char *missing[ECALL_N_TABLES] = { "", "", "" };
  int n_missing = 0;

  for (EcallTable table = 0; table < ECALL_N_TABLES; table++) {
    if (!has_table (rom, table))
      missing[n_missing++] = wanted[table];
  }
  if (n_missing == 0)
    return ECALL_OK;
  return ecall_fail (error, ECALL_ERROR_MISSING,
      "there is no array %s%s%s%s%s, by name or by shape; expected ecall_rom.c "
      "of 3GPP TS 26.268, or a profile",
      missing[0], n_missing > 1 ? ", " : "", missing[1],
      n_missing > 2 ? ", " : "", missing[2]);
}

EcallStatus
ecall_rom_take_tables (EcallRom *rom, EcallTables *tables, EcallError *error)
{
  EcallStatus status = ECALL_OK;

  for (EcallTable table = 0; table < ECALL_N_TABLES && status == ECALL_OK;
       table++) {
    if (has_table (rom, table))
      status = take_table (rom, table, tables, error);
  }
  if (status == ECALL_OK)
    status = refuse_missing (rom, error);
  return status == ECALL_OK ? ecall_tables_validate (tables, error) : status;
}

/* Reads @n_values samples. If @n_found is not NULL, a shorter array is accepted
 * too: @n_found receives its length, and the remaining samples stay
 * unchanged. */
static EcallStatus
take_samples (const EcallRom *rom, EcallCArray *array, int16_t *samples,
    int n_values, int *n_found, EcallError *error)
{
  EcallCItem item = ECALL_C_VALUE;
  int count = 0;

  for (int32_t value; count < n_values &&
       (item = ecall_c_array_next (array, &rom->defines, &value)) ==
           ECALL_C_VALUE;
       count++) {
    if (value < INT16_MIN || value > UINT16_MAX)
      return ecall_fail (error, ECALL_ERROR_RANGE,
          "%ld does not fit in 16 bits", (long) value);
    samples[count] = ecall_rom_sample (value);
  }
  if (item != ECALL_C_VALUE && item != ECALL_C_END)
    return refuse_item (rom, array, item, count, error);
  if (n_found != NULL)
    *n_found = count;
  else if (count < n_values)
    return ecall_fail (error, ECALL_ERROR_RANGE, "it has too few values");
  return ECALL_OK;
}

static EcallStatus
expect_end (const EcallRom *rom, EcallCArray *array, EcallError *error)
{
  int32_t unused;

  if (ecall_c_array_next (array, &rom->defines, &unused) != ECALL_C_END)
    return ecall_fail (error, ECALL_ERROR_RANGE, "it has too many values");
  return ECALL_OK;
}

/* The coefficients are read with the highest power first, unless the reverse
 * order gives the polynomial that we assume. */
static EcallStatus
take_polynomial (const EcallRom *rom, EcallCArray array, uint32_t *polynomial,
    EcallError *error)
{
  int16_t bits[ECALL_CRC_BITS + 1] = { 0 };
  int32_t number = 0;
  EcallStatus status = ECALL_OK;

  if (array.depth == 0) {
    ecall_c_array_next (&array, &rom->defines, &number);
    *polynomial = (uint32_t) number;
    return ECALL_OK;
  }
  status = take_samples (rom, &array, bits, ECALL_CRC_BITS + 1, NULL, error);
  if (status == ECALL_OK)
    status = expect_end (rom, &array, error);
  if (status != ECALL_OK)
    return status;
  for (int i = 0; i <= ECALL_CRC_BITS && number >= 0; i++)
    number = bits[i] == 0 || bits[i] == 1 ? 2 * number + bits[i] : -1;
  if (!ecall_is_crc_polynomial ((uint32_t) number))
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "it is not 29 bits that start and end with 1");
  if (ecall_reverse_polynomial ((uint32_t) number) != ECALL_CRC_POLYNOMIAL)
    *polynomial = (uint32_t) number;
  return ECALL_OK;
}

static EcallStatus
take_pulse (const EcallRom *rom, EcallCArray array, EcallPulse *pulse,
    EcallError *error)
{
  /* C fills up a short initializer with zeros. */
  int16_t samples[ECALL_MAX_SYMBOL_SAMPLES] = { 0 };
  int n_found;
  EcallStatus status = take_samples (
      rom, &array, samples, pulse->symbol_samples, &n_found, error);
  const EcallPulse found = ecall_pulse_from_symbol (
      samples, pulse->symbol_samples, ECALL_SYMBOL_VALUES, 0);

  if (status == ECALL_OK)
    status = expect_end (rom, &array, error);
  if (status == ECALL_OK)
    status = ecall_pulse_check (&found, error);
  if (status == ECALL_OK)
    *pulse = found;
  return status;
}

static EcallStatus
take_words (const EcallRom *rom, EcallCArray array, EcallProfileStore *store,
    EcallError *error)
{
  EcallStatus status = ECALL_OK;

  for (int word = 0; word < ECALL_WORDS && status == ECALL_OK; word++)
    status = take_samples (rom, &array, store->words.samples[word],
        ECALL_WORD_SAMPLES, NULL, error);
  if (status == ECALL_OK)
    status = expect_end (rom, &array, error);
  return status == ECALL_OK ? ecall_profile_store_use_words (store, error)
                            : status;
}

static EcallStatus
take_convention (const EcallRom *rom, EcallArrayRole role,
    EcallProfileStore *store, EcallError *error)
{
  const EcallCArray array = rom->arrays[role].start;
  EcallConventions *conventions = &store->conventions;
  const EcallStatus status = check_conflict (&rom->arrays[role], error);

  if (status != ECALL_OK)
    return status;
  if (role == ECALL_ROLE_CRC)
    return take_polynomial (rom, array, &conventions->crc_polynomial, error);
  if (role == ECALL_ROLE_WORDS)
    return take_words (rom, array, store, error);
  return take_pulse (rom, array,
      role == ECALL_ROLE_FAST_PULSE ? &conventions->fast : &conventions->robust,
      error);
}

EcallStatus
ecall_rom_read (EcallRom *rom, const EcallSource *sources, size_t n_sources,
    EcallProfileStore *store, EcallWarningFunc warn, void *user_data,
    EcallError *error)
{
  ecall_profile_store_init (store);
  ecall_rom_search (rom, sources, n_sources);

  const EcallStatus status = ecall_rom_take_tables (rom, &store->tables, error);

  for (EcallArrayRole role = ECALL_ROLE_CRC;
       role < ECALL_N_ROLES && status == ECALL_OK; role++) {
    EcallRomArray *found = &rom->arrays[role];
    EcallError fault, warning;

    if (found->rank == ECALL_RANK_NONE)
      continue;
    found->taken = take_convention (rom, role, store, &fault) == ECALL_OK;
    if (found->taken || warn == NULL)
      continue;
    ecall_fail (&warning, ECALL_ERROR_RANGE,
        "%s differs from what we can use, so ours stays: %s", found->start.name,
        fault.message);
    warn (warning.message, user_data);
  }
  return status;
}
