/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Treats the three code tables as flat lists of numbers, for the file
 * readers. */
#ifndef ECALL_PROFILE_TABLES_H
#define ECALL_PROFILE_TABLES_H

#include <ecall/tables.h>

typedef enum {
  ECALL_TABLE_SCRAMBLER,
  ECALL_TABLE_INTERLEAVER,
  ECALL_TABLE_VERSIONS,
  ECALL_N_TABLES
} EcallTable;

typedef struct {
  /* The table has this name in 3GPP's file. */
  const char *name;
  int n_values, max_value;
} EcallTableShape;

extern const EcallTableShape ecall_table_shapes[ECALL_N_TABLES];

void ecall_table_store (
    EcallTables *tables, EcallTable table, int index, int32_t value);

/* Reports that @value is outside the range of @table. */
EcallStatus ecall_table_refuse_value (
    EcallTable table, int index, int32_t value, EcallError *error);

EcallStatus ecall_tables_check_size (size_t file_bytes, EcallError *error);

#endif
