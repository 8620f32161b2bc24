/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The three code tables as lists of numbers, for the readers of files. */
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
  /* As in 3GPP's file. */
  const char *name;
  int n_values, max_value;
} EcallTableShape;

extern const EcallTableShape ecall_table_shapes[ECALL_N_TABLES];

void ecall_table_store (
    EcallTables *tables, EcallTable table, int index, int32_t value);

/* For a value outside the table's range. */
EcallStatus ecall_table_refuse_value (
    EcallTable table, int index, int32_t value, EcallError *error);

EcallStatus ecall_tables_check_size (size_t file_bytes, EcallError *error);

#endif
