/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The three code tables, which are data handed to the modem. An MSD passes only
 * between two ends that use the same set. */
#ifndef ECALL_TABLES_H
#define ECALL_TABLES_H

#include <ecall/common.h>

ECALL_BEGIN_DECLS

#define ECALL_BLOCK_BITS 1148 /* MSD and CRC */
#define ECALL_CODED_BITS 3456
#define ECALL_VERSION_BITS 1380
#define ECALL_TABLES_MAX_FILE_BYTES 4194304

typedef struct {
  uint8_t scrambler[ECALL_BLOCK_BITS];
  uint16_t interleaver[ECALL_BLOCK_BITS];
  uint16_t versions[ECALL_REDUNDANCY_VERSIONS][ECALL_VERSION_BITS];
} EcallTables;

/* The built-in set. It has the shape of the standard's but other values, so
 * real equipment does not understand it. */
ECALL_API const EcallTables *ecall_tables_lab (void);

/* The set compiled in with -Dtables=, or NULL. */
ECALL_API const EcallTables *ecall_tables_compiled (void);

/* The modem takes only sets that pass this check. */
ECALL_API EcallStatus ecall_tables_validate (
    const EcallTables *tables, EcallError *error);

typedef void (*EcallWarningFunc) (const char *message, void *user_data);

/* Reads and validates the arrays scramblingSeq, interleaverSeq and redVerIndex
 * from C source, in any ASCII-based encoding or UTF-16. @warn, which may be
 * NULL, hears of each other known array that differs from lab's conventions.
 * ecall_profile_parse() takes those arrays too. */
ECALL_API EcallStatus ecall_tables_parse (EcallTables *tables, const void *text,
    size_t text_bytes, EcallWarningFunc warn, void *user_data,
    EcallError *error);

ECALL_END_DECLS

#endif
