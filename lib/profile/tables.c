/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Validates code tables, and reads them from 3GPP's ecall_rom.c. */
#include "profile/c-arrays.h"
#include "signal/waveform.h"
#include "util.h"

#include <string.h>

typedef enum {
  SCRAMBLER,
  INTERLEAVER,
  VERSIONS,
  N_TABLES
} Table;

static const struct {
  const char *name;
  int n_values, max_value;
} table_shapes[N_TABLES] = {
  { "scramblingSeq", ECALL_BLOCK_BITS, 1 },
  { "interleaverSeq", ECALL_BLOCK_BITS, ECALL_BLOCK_BITS - 1 },
  { "redVerIndex", (ECALL_REDUNDANCY_VERSIONS * ECALL_VERSION_BITS),
      ECALL_CODED_BITS - 1 },
};

static EcallStatus
refuse_value (Table table, int index, int32_t value, EcallError *error)
{
  if (table == VERSIONS)
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "%s[%d][%d] is %ld, outside 0 to %d", table_shapes[table].name,
        index / ECALL_VERSION_BITS, index % ECALL_VERSION_BITS, (long) value,
        table_shapes[table].max_value);
  return ecall_fail (error, ECALL_ERROR_RANGE, "%s[%d] is %ld, outside 0 to %d",
      table_shapes[table].name, index, (long) value,
      table_shapes[table].max_value);
}

static EcallStatus
validate_version (const EcallTables *tables, int version, EcallError *error)
{
  bool sent[ECALL_CODED_BITS] = { false };

  for (int i = 0; i < ECALL_VERSION_BITS; i++) {
    if (tables->versions[version][i] >= ECALL_CODED_BITS)
      return refuse_value (VERSIONS, version * ECALL_VERSION_BITS + i,
          tables->versions[version][i], error);
    sent[tables->versions[version][i]] = true;
  }
  for (int bit = 0; version % 2 == 0 && bit < ECALL_BLOCK_BITS; bit++) {
    if (!sent[bit])
      return ecall_fail (error, ECALL_ERROR_MISSING,
          "redVerIndex[%d] lacks bit %d; versions 0, 2, 4 and 6 must hold all "
          "of 0 to 1147",
          version, bit);
  }
  return ECALL_OK;
}

EcallStatus
ecall_tables_validate (const EcallTables *tables, EcallError *error)
{
  uint16_t used_by[ECALL_BLOCK_BITS] = { 0 };
  EcallStatus status = ECALL_OK;

  for (int i = 0; i < ECALL_BLOCK_BITS; i++) {
    const int target = tables->interleaver[i];

    if (tables->scrambler[i] > 1)
      return refuse_value (SCRAMBLER, i, tables->scrambler[i], error);
    if (target >= ECALL_BLOCK_BITS)
      return refuse_value (INTERLEAVER, i, target, error);
    if (used_by[target] != 0)
      return ecall_fail (error, ECALL_ERROR_RANGE,
          "interleaverSeq[%d] repeats the value %d of interleaverSeq[%d]; it "
          "must be a permutation",
          i, target, used_by[target] - 1);
    used_by[target] = (uint16_t) (i + 1);
  }
  for (int version = 0;
       version < ECALL_REDUNDANCY_VERSIONS && status == ECALL_OK; version++)
    status = validate_version (tables, version, error);
  return status;
}

static void
store (EcallTables *tables, Table table, int index, int32_t value)
{
  if (table == SCRAMBLER)
    tables->scrambler[index] = (uint8_t) value;
  else if (table == INTERLEAVER)
    tables->interleaver[index] = (uint16_t) value;
  else
    tables->versions[index / ECALL_VERSION_BITS][index % ECALL_VERSION_BITS] =
        (uint16_t) value;
}

static EcallStatus
read_table (
    EcallTables *tables, Table table, EcallText *text, EcallError *error)
{
  const char *name = table_shapes[table].name;
  int depth = 1, n_values = 0;
  int32_t value = 0;
  EcallCItem item;

  for (; (item = ecall_c_array_next (text, &depth, &value)) == ECALL_C_VALUE;
       n_values++) {
    if (n_values >= table_shapes[table].n_values)
      continue;
    if (value < 0 || value > table_shapes[table].max_value)
      return refuse_value (table, n_values, value, error);
    store (tables, table, n_values, value);
  }
  if (item == ECALL_C_NOT_A_NUMBER)
    return ecall_fail (error, ECALL_ERROR_SYNTAX,
        "%s[%d], on line %u, is not a plain number followed by a comma", name,
        n_values, text->line);
  if (item == ECALL_C_UNCLOSED)
    return ecall_fail (error, ECALL_ERROR_TRUNCATED,
        "the file ends inside %s, after %d of its %d values", name, n_values,
        table_shapes[table].n_values);
  if (n_values != table_shapes[table].n_values)
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "%s has %d values, but needs %d", name, n_values,
        table_shapes[table].n_values);
  return ECALL_OK;
}

static int32_t
polynomial_rising (int index)
{
  return (int32_t) (ECALL_CRC_POLYNOMIAL >> index) & 1;
}

static int32_t
polynomial_falling (int index)
{
  return polynomial_rising (ECALL_CRC_BITS - index);
}

static int32_t
fast_pulse (int index)
{
  return ecall_uplink_symbol_sample (ECALL_MODULATION_FAST, 0, index);
}

static int32_t
robust_pulse (int index)
{
  return ecall_uplink_symbol_sample (ECALL_MODULATION_ROBUST, 0, index);
}

static int32_t
downlink_words (int index)
{
  return ecall_word_sample (
      (unsigned) (index / ECALL_WORD_SAMPLES), index % ECALL_WORD_SAMPLES);
}

/* An array of the file that holds one of our unconfirmed values. */
typedef struct {
  const char *name;
  int n_values;
  int32_t (*ours) (int index);
  /* Another spelling that counts as the same, or NULL. */
  int32_t (*also_ours) (int index);
} Witness;

static const Witness witnesses[] = {
  { "crcPolynomial", ECALL_CRC_BITS + 1, polynomial_falling,
      polynomial_rising },
  { "m4smp_ulPulse", ECALL_FAST_SYMBOL_SAMPLES, fast_pulse, NULL },
  { "m8smp_ulPulse", ECALL_ROBUST_SYMBOL_SAMPLES, robust_pulse, NULL },
  { "dlPcmData", (ECALL_WORDS * ECALL_WORD_SAMPLES), downlink_words, NULL },
};

static EcallStatus
compare (const Witness *witness, int32_t (*ours) (int index), EcallText text,
    EcallError *difference)
{
  int depth = 1, index = 0;
  int32_t value = 0;
  EcallCItem item;

  for (; (item = ecall_c_array_next (&text, &depth, &value)) == ECALL_C_VALUE &&
       index < witness->n_values;
       index++) {
    if (value != ours (index))
      return ecall_fail (difference, ECALL_ERROR_RANGE,
          "%s differs from ours: entry %d is %ld in the file and %ld here; the "
          "modem keeps its own value",
          witness->name, index, (long) value, (long) ours (index));
  }
  if (item != ECALL_C_END || index != witness->n_values)
    return ecall_fail (difference, ECALL_ERROR_RANGE,
        "%s differs from ours: it is not a list of %d numbers", witness->name,
        witness->n_values);
  return ECALL_OK;
}

static void
warn_of_difference (const char *name, const EcallText *text,
    EcallWarningFunc warn, void *user_data)
{
  for (size_t i = 0; i < ECALL_N_ELEMENTS (witnesses); i++) {
    const Witness *witness = &witnesses[i];
    EcallError difference;

    if (strcmp (name, witness->name) == 0 &&
        compare (witness, witness->ours, *text, &difference) != ECALL_OK &&
        (witness->also_ours == NULL ||
            compare (witness, witness->also_ours, *text, NULL) != ECALL_OK))
      warn (difference.message, user_data);
  }
}

EcallStatus
ecall_tables_parse (EcallTables *tables, const void *text, size_t text_bytes,
    EcallWarningFunc warn, void *user_data, EcallError *error)
{
  bool found[N_TABLES] = { false };
  char name[32];

  if (text_bytes > ECALL_TABLES_MAX_FILE_BYTES)
    return ecall_fail (error, ECALL_ERROR_TOO_LARGE,
        "the file is too large: the limit is 4 MB");

  for (EcallText source = ecall_text_open (text, text_bytes);
       ecall_c_array_find (&source, name, sizeof name);) {
    if (warn != NULL)
      warn_of_difference (name, &source, warn, user_data);
    for (Table table = SCRAMBLER; table < N_TABLES; table++) {
      if (strcmp (name, table_shapes[table].name) != 0)
        continue;
      if (found[table])
        return ecall_fail (error, ECALL_ERROR_SYNTAX,
            "%s is defined again on line %u; keep one definition", name,
            source.line);

      EcallStatus status = read_table (tables, table, &source, error);

      if (status != ECALL_OK)
        return status;
      found[table] = true;
    }
  }
  for (Table table = SCRAMBLER; table < N_TABLES; table++) {
    if (!found[table])
      return ecall_fail (error, ECALL_ERROR_MISSING,
          "there is no array %s; expected the file ecall_rom.c of 3GPP TS "
          "26.268",
          table_shapes[table].name);
  }
  return ecall_tables_validate (tables, error);
}
