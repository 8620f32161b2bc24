/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "profile/tables.h"

#include "util.h"

const EcallTableShape ecall_table_shapes[ECALL_N_TABLES] = {
  { "scramblingSeq", ECALL_BLOCK_BITS, 1 },
  { "interleaverSeq", ECALL_BLOCK_BITS, ECALL_BLOCK_BITS - 1 },
  { "redVerIndex", (ECALL_REDUNDANCY_VERSIONS * ECALL_VERSION_BITS),
      ECALL_CODED_BITS - 1 },
};

EcallStatus
ecall_table_refuse_value (
    EcallTable table, int index, int32_t value, EcallError *error)
{
  if (table == ECALL_TABLE_VERSIONS)
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "%s[%d][%d] is %ld, outside 0 to %d", ecall_table_shapes[table].name,
        index / ECALL_VERSION_BITS, index % ECALL_VERSION_BITS, (long) value,
        ecall_table_shapes[table].max_value);
  return ecall_fail (error, ECALL_ERROR_RANGE, "%s[%d] is %ld, outside 0 to %d",
      ecall_table_shapes[table].name, index, (long) value,
      ecall_table_shapes[table].max_value);
}

static EcallStatus
validate_version (const EcallTables *tables, int version, EcallError *error)
{
  bool sent[ECALL_CODED_BITS] = { false };

  for (int i = 0; i < ECALL_VERSION_BITS; i++) {
    if (tables->versions[version][i] >= ECALL_CODED_BITS)
      return ecall_table_refuse_value (ECALL_TABLE_VERSIONS,
          version * ECALL_VERSION_BITS + i, tables->versions[version][i],
          error);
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
      return ecall_table_refuse_value (
          ECALL_TABLE_SCRAMBLER, i, tables->scrambler[i], error);
    if (target >= ECALL_BLOCK_BITS)
      return ecall_table_refuse_value (
          ECALL_TABLE_INTERLEAVER, i, target, error);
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

void
ecall_table_store (
    EcallTables *tables, EcallTable table, int index, int32_t value)
{
  if (table == ECALL_TABLE_SCRAMBLER)
    tables->scrambler[index] = (uint8_t) value;
  else if (table == ECALL_TABLE_INTERLEAVER)
    tables->interleaver[index] = (uint16_t) value;
  else
    tables->versions[index / ECALL_VERSION_BITS][index % ECALL_VERSION_BITS] =
        (uint16_t) value;
}

EcallStatus
ecall_tables_check_size (size_t file_bytes, EcallError *error)
{
  if (file_bytes > ECALL_TABLES_MAX_FILE_BYTES)
    return ecall_fail (error, ECALL_ERROR_TOO_LARGE,
        "the file is too large: the limit is 4 MB");
  return ECALL_OK;
}
