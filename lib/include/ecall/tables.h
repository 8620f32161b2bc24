/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The three code tables, which the modem takes as data. An MSD can be decoded
 * only if both ends use the same set of tables. */
#ifndef ECALL_TABLES_H
#define ECALL_TABLES_H

#include <ecall/common.h>

ECALL_BEGIN_DECLS

#define ECALL_BLOCK_BITS 1148 /* A block is the MSD and its CRC. */
#define ECALL_CODED_BITS 3456
#define ECALL_VERSION_BITS 1380
#define ECALL_TABLES_MAX_FILE_BYTES 4194304

typedef struct {
  uint8_t scrambler[ECALL_BLOCK_BITS];
  uint16_t interleaver[ECALL_BLOCK_BITS];
  uint16_t versions[ECALL_REDUNDANCY_VERSIONS][ECALL_VERSION_BITS];
} EcallTables;

/* Returns the built-in lab tables. They have the shape of the standard's tables
 * but other values, so real equipment does not understand them. */
ECALL_API const EcallTables *ecall_tables_lab (void);

/* Returns the tables that were compiled in with -Dtables=, or NULL. */
ECALL_API const EcallTables *ecall_tables_compiled (void);

/* Checks the ranges and the structure of @tables. Give the modem only tables
 * that pass this check. */
ECALL_API EcallStatus ecall_tables_validate (
    const EcallTables *tables, EcallError *error);

typedef void (*EcallWarningFunc) (const char *message, void *user_data);

/* Reads and validates the arrays scramblingSeq, interleaverSeq and redVerIndex
 * from C source, in any ASCII-based encoding or UTF-16. @warn, which may be
 * NULL, is called for each other known array that differs from the lab
 * profile's conventions. To use those arrays too, call ecall_profile_parse()
 * instead. */
ECALL_API EcallStatus ecall_tables_parse (EcallTables *tables, const void *text,
    size_t text_bytes, EcallWarningFunc warn, void *user_data,
    EcallError *error);

ECALL_END_DECLS

#endif
