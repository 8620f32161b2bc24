/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides which array in the C source plays which role. */
#include "profile/rom.h"

#include <math.h>
#include <string.h>

#define MAX_DEFINE_PASSES 4
/* An array that is not recognized by its name must correlate this well with the
 * assumed pulse to count as a pulse. */
#define MIN_PULSE_CORRELATION 0.85f
#define MIN_WORD_PEAK 2000

/* An array's shape is judged from these statistics of its values. */
typedef struct {
  bool whole;
  int n_values;
  int32_t least, most, last, least_sample;
  uint32_t hash;
  int16_t head[ECALL_MAX_SYMBOL_SAMPLES];
  bool repeats_a_place;
} ArrayStatistics;

static const struct {
  const char *name;
  int n_values;
  /* A name that contains one of the @hints, and none of the @counter_hints,
   * suggests this role. Both are in lower case. */
  const char *hints[2], *counter_hints[2];
} roles[ECALL_N_ROLES] = {
  [ECALL_ROLE_SCRAMBLER] = { .hints = { "scr" } },
  [ECALL_ROLE_INTERLEAVER] = { .hints = { "interl", "perm" },
      .counter_hints = { "deint", "inv" } },
  [ECALL_ROLE_VERSIONS] = { .hints = { "red", "rv" } },
  [ECALL_ROLE_CRC] = { "crcPolynomial", ECALL_CRC_BITS + 1,
      .hints = { "crc", "poly" } },
  [ECALL_ROLE_FAST_PULSE] = { "m4smp_ulPulse", ECALL_FAST_SYMBOL_SAMPLES,
      { "ulp", "up" }, { "match" } },
  [ECALL_ROLE_ROBUST_PULSE] = { "m8smp_ulPulse", ECALL_ROBUST_SYMBOL_SAMPLES,
      { "ulp", "up" }, { "match", "dl" } },
  [ECALL_ROLE_WORDS] = { "dlPcmData", (ECALL_WORDS * ECALL_WORD_SAMPLES),
      { "dl", "down" }, { "match" } },
};

const char *
ecall_role_name (EcallArrayRole role)
{
  return role < ECALL_ROLE_CRC ? ecall_table_shapes[role].name
                               : roles[role].name;
}

int
ecall_role_length (EcallArrayRole role)
{
  return role < ECALL_ROLE_CRC ? ecall_table_shapes[role].n_values
                               : roles[role].n_values;
}

static ArrayStatistics
gather_statistics (EcallCArray *array, const EcallCDefines *defines)
{
  ArrayStatistics statistics = { .least = INT32_MAX, .most = INT32_MIN };
  bool seen[ECALL_BLOCK_BITS] = { false };
  EcallCItem item;

  for (int32_t value;
       (item = ecall_c_array_next (array, defines, &value)) == ECALL_C_VALUE;
       statistics.n_values++) {
    if (statistics.n_values < ECALL_MAX_SYMBOL_SAMPLES)
      statistics.head[statistics.n_values] = ecall_rom_sample (value);
    statistics.least_sample =
        ECALL_MIN (statistics.least_sample, ecall_rom_sample (value));
    if (value >= 0 && value < ECALL_BLOCK_BITS) {
      statistics.repeats_a_place |= seen[value];
      seen[value] = true;
    }
    statistics.least = ECALL_MIN (statistics.least, value);
    statistics.most = ECALL_MAX (statistics.most, value);
    statistics.last = value;
    statistics.hash = (statistics.hash + 1 + (uint32_t) value) * 16777619u;
  }
  statistics.whole = item == ECALL_C_END;
  return statistics;
}

static bool
is_pulse (const ArrayStatistics *statistics)
{
  const EcallPulse pulse = ecall_pulse_from_symbol (
      statistics->head, statistics->n_values, ECALL_SYMBOL_VALUES, 0);

  return ecall_pulse_check (&pulse, NULL) == ECALL_OK &&
      fabsf (ecall_pulse_fit_assumed (&pulse).correlation) >=
      MIN_PULSE_CORRELATION;
}

static bool
holds_coded_bits (const ArrayStatistics *statistics)
{
  return statistics->whole && statistics->least >= 0 &&
      statistics->most >= ECALL_BLOCK_BITS &&
      statistics->most < ECALL_CODED_BITS;
}

static bool
has_shape (const ArrayStatistics *statistics, EcallArrayRole role)
{
  if (!statistics->whole || statistics->n_values != ecall_role_length (role))
    return false;
  switch (role) {
    case ECALL_ROLE_SCRAMBLER:
      return statistics->least == 0 && statistics->most == 1;
    case ECALL_ROLE_INTERLEAVER:
      return statistics->least == 0 &&
          statistics->most == ECALL_BLOCK_BITS - 1 &&
          !statistics->repeats_a_place;
    case ECALL_ROLE_VERSIONS:
      return holds_coded_bits (statistics);
    case ECALL_ROLE_CRC:
      return statistics->least == 0 && statistics->most == 1 &&
          statistics->head[0] == 1 && statistics->last == 1;
    case ECALL_ROLE_WORDS:
      return statistics->least_sample <= -MIN_WORD_PEAK &&
          statistics->most >= MIN_WORD_PEAK;
    default:
      return is_pulse (statistics);
  }
}

/* Copies @name in lower case and without underscores. */
static void
fold_name (const char *name, char folded[ECALL_C_NAME_BYTES])
{
  for (; *name != '\0'; name++) {
    if (*name != '_')
      *folded++ = (char) (*name >= 'A' && *name <= 'Z' ? *name | 0x20 : *name);
  }
  *folded = '\0';
}

static bool
has_any (const char *name, const char *const parts[2])
{
  return (parts[0] != NULL && strstr (name, parts[0]) != NULL) ||
      (parts[1] != NULL && strstr (name, parts[1]) != NULL);
}

static EcallRank
rank_of (const EcallCArray *array, const ArrayStatistics *statistics,
    EcallArrayRole role)
{
  char name[ECALL_C_NAME_BYTES], expected[ECALL_C_NAME_BYTES];

  fold_name (array->name, name);
  fold_name (ecall_role_name (role), expected);
  /* Only the CRC polynomial can be a single number. */
  if (array->depth == 0)
    return role == ECALL_ROLE_CRC && statistics->whole &&
            strstr (name, "crc") != NULL &&
            ecall_is_crc_polynomial ((uint32_t) statistics->last)
        ? ECALL_RANK_HINTED
        : ECALL_RANK_NONE;
  if (strcmp (name, expected) == 0)
    return ECALL_RANK_NAMED;
  if (!has_shape (statistics, role))
    return ECALL_RANK_NONE;
  return has_any (name, roles[role].hints) &&
          !has_any (name, roles[role].counter_hints)
      ? ECALL_RANK_HINTED
      : ECALL_RANK_SHAPED;
}

/* Ranks @array for every role, and keeps it where it is the best so far. The
 * cursor @array ends up at the end of the array. */
static void
consider (EcallRom *rom, EcallCArray *array, const char *source_name)
{
  const EcallCArray start = *array;
  const ArrayStatistics statistics = gather_statistics (array, &rom->defines);

  if (statistics.n_values == ECALL_VERSION_BITS &&
      holds_coded_bits (&statistics) &&
      rom->n_rows++ < ECALL_REDUNDANCY_VERSIONS) {
    rom->rows[rom->n_rows - 1] = start;
    rom->rows_source_name = source_name;
  }
  for (EcallArrayRole role = 0; role < ECALL_N_ROLES; role++) {
    const EcallRank rank = rank_of (&start, &statistics, role);
    EcallRomArray *best = &rom->arrays[role];

    if (rank > best->rank) {
      *best = (EcallRomArray){ .rank = rank,
        .start = start,
        .source_name = source_name,
        .hash = statistics.hash };
    } else if (rank != ECALL_RANK_NONE && rank == best->rank &&
        statistics.hash != best->hash) {
      memcpy (best->conflict, start.name, sizeof best->conflict);
      best->conflict_source_name = source_name;
      best->conflict_line = start.text.line;
    }
  }
}

static EcallText
open_source (const EcallSource *source)
{
  return ecall_text_open (source->bytes, source->n_bytes);
}

void
ecall_rom_search (EcallRom *rom, const EcallSource *sources, size_t n_sources)
{
  bool progress = true;

  memset (rom, 0, sizeof *rom);
  for (int pass = 0; pass < MAX_DEFINE_PASSES && progress; pass++) {
    progress = false;
    for (size_t i = 0; i < n_sources; i++)
      progress |=
          ecall_c_defines_add (&rom->defines, open_source (&sources[i]));
  }
  for (size_t i = 0; i < n_sources; i++) {
    EcallCArray array = { .depth = 0 };

    for (EcallText text = open_source (&sources[i]);
         ecall_c_find_define (&text, array.name, &array.text);
         array = (EcallCArray){ .depth = 0 })
      consider (rom, &array, sources[i].name);
    for (EcallText text = open_source (&sources[i]);
         ecall_c_array_find (&text, &array); text = array.text)
      consider (rom, &array, sources[i].name);
  }
}
