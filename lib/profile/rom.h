/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the tables, and what else it settles, from the C source of TS 26.268.
 * We have not seen that source, so an array is found by its name or else by its
 * shape. */
#ifndef ECALL_ROM_H
#define ECALL_ROM_H

#include "profile/c-arrays.h"
#include "profile/conventions.h"
#include "profile/tables.h"
#include "util.h"

typedef struct {
  /* For messages; NULL where the caller names the file. */
  const char *name;
  const void *bytes;
  size_t n_bytes;
} EcallSource;

/* What an array is good for. The first three are the tables. */
typedef enum {
  ECALL_ROLE_SCRAMBLER = ECALL_TABLE_SCRAMBLER,
  ECALL_ROLE_INTERLEAVER = ECALL_TABLE_INTERLEAVER,
  ECALL_ROLE_VERSIONS = ECALL_TABLE_VERSIONS,
  ECALL_ROLE_CRC,
  ECALL_ROLE_FAST_PULSE,
  ECALL_ROLE_ROBUST_PULSE,
  ECALL_ROLE_WORDS,
  ECALL_N_ROLES
} EcallArrayRole;

typedef enum {
  ECALL_RANK_NONE,
  ECALL_RANK_SHAPED,
  ECALL_RANK_HINTED, /* The shape, and a telling part of a name. */
  ECALL_RANK_NAMED
} EcallRank;

typedef struct {
  EcallRank rank;
  EcallCArray start;
  const char *source_name;
  uint32_t hash;
  /* Another array of the same rank, with other values; line 0 for none. */
  char conflict[ECALL_C_NAME_BYTES];
  const char *conflict_source_name;
  unsigned conflict_line;
  /* Its values went into the profile. */
  bool taken;
} EcallRomArray;

typedef struct {
  EcallCDefines defines;
  EcallRomArray arrays[ECALL_N_ROLES];
  /* Arrays that could each be one redundancy version, in order. */
  EcallCArray rows[ECALL_REDUNDANCY_VERSIONS];
  int n_rows;
  const char *rows_source_name;
} EcallRom;

/* Hex from 0x8000 on is negative, as it is in a 16-bit array. */
static inline int16_t
ecall_rom_sample (int32_t value)
{
  value -= value > INT16_MAX && value <= UINT16_MAX ? UINT16_MAX + 1 : 0;
  return (int16_t) ECALL_CLAMP (value, -INT16_MAX, INT16_MAX);
}

/* As in 3GPP's file. */
const char *ecall_role_name (EcallArrayRole role);
int ecall_role_length (EcallArrayRole role);

/* @rom points into @sources' text. */
void ecall_rom_search (
    EcallRom *rom, const EcallSource *sources, size_t n_sources);

/* After an error, the arrays before the faulty one are marked as taken. */
EcallStatus ecall_rom_take_tables (
    EcallRom *rom, EcallTables *tables, EcallError *error);

/* Both, and the conventions too. @warn, which may be NULL, hears of each array
 * that could not be used. */
EcallStatus ecall_rom_read (EcallRom *rom, const EcallSource *sources,
    size_t n_sources, EcallProfileStore *store, EcallWarningFunc warn,
    void *user_data, EcallError *error);

#endif
