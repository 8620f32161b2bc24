/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the code tables and some conventions from ecall_rom.c, in the C source
 * of TS 26.268. We have not seen that source, so an array is recognized by its
 * name, or failing that by its shape: its length and the range of its
 * values. */
#ifndef ECALL_ROM_H
#define ECALL_ROM_H

#include "profile/c-arrays.h"
#include "profile/conventions.h"
#include "profile/tables.h"
#include "util.h"

typedef struct {
  /* Error messages use this name. It is NULL if the caller names the file
   * itself. */
  const char *name;
  const void *bytes;
  size_t n_bytes;
} EcallSource;

/* An array's role is the part of a profile that it gives. The first three roles
 * are the code tables. */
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
  /* The shape fits, and part of the name suggests the role. */
  ECALL_RANK_HINTED,
  ECALL_RANK_NAMED
} EcallRank;

typedef struct {
  EcallRank rank;
  EcallCArray start;
  const char *source_name;
  uint32_t hash;
  /* These identify another array that has the same rank but other values.
   * @conflict_line is 0 if there is none. */
  char conflict[ECALL_C_NAME_BYTES];
  const char *conflict_source_name;
  unsigned conflict_line;
  /* The array's values went into the profile. */
  bool taken;
} EcallRomArray;

typedef struct {
  EcallCDefines defines;
  EcallRomArray arrays[ECALL_N_ROLES];
  /* These arrays, in the order of the source, could each be one redundancy
   * version. */
  EcallCArray rows[ECALL_REDUNDANCY_VERSIONS];
  int n_rows;
  const char *rows_source_name;
} EcallRom;

/* Converts a value to a sample. Values from 0x8000 to 0xFFFF are negative, as
 * they would be in a 16-bit array. */
static inline int16_t
ecall_rom_sample (int32_t value)
{
  value -= value > INT16_MAX && value <= UINT16_MAX ? UINT16_MAX + 1 : 0;
  return (int16_t) ECALL_CLAMP (value, -INT16_MAX, INT16_MAX);
}

/* Returns the name that the role's array has in 3GPP's file. */
const char *ecall_role_name (EcallArrayRole role);
int ecall_role_length (EcallArrayRole role);

/* Finds the best array for each role. @rom then points into the text of
 * @sources. */
void ecall_rom_search (
    EcallRom *rom, const EcallSource *sources, size_t n_sources);

/* Reads and validates the three tables. After an error, only the arrays before
 * the faulty one are marked as taken. */
EcallStatus ecall_rom_take_tables (
    EcallRom *rom, EcallTables *tables, EcallError *error);

/* Searches @sources, and reads both the tables and the conventions into @store.
 * @warn, which may be NULL, is called for each array that could not be used. */
EcallStatus ecall_rom_read (EcallRom *rom, const EcallSource *sources,
    size_t n_sources, EcallProfileStore *store, EcallWarningFunc warn,
    void *user_data, EcallError *error);

#endif
