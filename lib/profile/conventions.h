/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The conventions are everything besides the code tables that two modems must
 * agree on. docs/profiles.md describes each one. */
#ifndef ECALL_CONVENTIONS_H
#define ECALL_CONVENTIONS_H

#include <ecall/profile.h>

#include "profile/pulse.h"

/* These parts follow the block in the coded buffer. Each parity includes the
 * three bits that its encoder produces during the tail. */
typedef enum {
  ECALL_PART_TAIL1,
  ECALL_PART_TAIL2,
  ECALL_PART_PARITY1,
  ECALL_PART_PARITY2,
  ECALL_N_PARTS
} EcallPart;

/* Holds the waveforms of the code words START, NACK, ACK and push. */
typedef struct {
  int16_t samples[ECALL_WORDS][ECALL_WORD_SAMPLES];
} EcallWords;

typedef struct {
  uint32_t crc_polynomial;
  bool byte_lsb_first, symbol_lsb_first;
  /* If this is set, block bit k goes to place interleaver[k]. Otherwise place k
   * takes block bit interleaver[k]. */
  bool interleaver_inverse;
  /* If this is set, ECALL_PARITY_TAPS give the feedback, and
   * ECALL_FEEDBACK_TAPS give the parity. */
  bool polynomials_swapped;
  uint8_t buffer_order[ECALL_N_PARTS];

  EcallPulse fast, robust, feedback;
  /* If this is not NULL, its waveforms replace the @feedback pulse. It is used
   * for code words that no single pulse can produce. */
  const EcallWords *words;
  /* These are the levels of a message's preamble: at its positive pulses, at
   * its negative pulses, and between the pulses. */
  int16_t preamble_high, preamble_low, preamble_rest;

  /* These count the zero samples before a higher-layer ACK's first word, and
   * between its two words. */
  int hlack_zeros, hlack_gap;
  bool hlack_negated, hlack_lower_first;
} EcallConventions;

extern const EcallConventions ecall_assumed_conventions;

/* Modems keep a copy of this struct, so the tables and conventions must outlive
 * the modems. */
struct EcallProfile {
  const EcallTables *tables;
  const EcallConventions *conventions;
};

/* A store is a profile together with its data, as ecall_profile_init() builds
 * it. It points into itself, and so must not be copied. */
typedef struct {
  EcallProfile profile;
  EcallTables tables;
  EcallConventions conventions;
  EcallWords words;
} EcallProfileStore;

/* Gives @store the assumed conventions, and tables that are all zero. */
void ecall_profile_store_init (EcallProfileStore *store);

/* The conventions are listed in the order of their lines in a profile's
 * text. */
typedef enum {
  ECALL_CONVENTION_CRC,
  ECALL_CONVENTION_BYTE_BITS,
  ECALL_CONVENTION_SYMBOL_BITS,
  ECALL_CONVENTION_INTERLEAVING,
  ECALL_CONVENTION_ENCODER,
  ECALL_CONVENTION_BUFFER,
  ECALL_CONVENTION_FAST_PULSE,
  ECALL_CONVENTION_FAST_ZEROS,
  ECALL_CONVENTION_ROBUST_PULSE,
  ECALL_CONVENTION_ROBUST_ZEROS,
  ECALL_CONVENTION_FEEDBACK_PULSE,
  ECALL_CONVENTION_FEEDBACK_ZEROS,
  ECALL_CONVENTION_PREAMBLE,
  ECALL_CONVENTION_HLACK_ZEROS,
  ECALL_CONVENTION_HLACK_GAP,
  ECALL_CONVENTION_HLACK_SIGN,
  ECALL_CONVENTION_HLACK_ORDER,
  ECALL_N_CONVENTIONS
} EcallConvention;

/* A higher-layer ACK's sync frame and two words leave this many samples of the
 * message unused. */
#define ECALL_HLACK_SPARE_SAMPLES \
  (ECALL_MESSAGE_SAMPLES - ECALL_SYNC_SAMPLES - 2 * ECALL_WORD_SAMPLES)

static inline const EcallPulse *
ecall_uplink_pulse (
    const EcallConventions *conventions, EcallModulation modulation)
{
  return modulation == ECALL_MODULATION_ROBUST ? &conventions->robust
                                               : &conventions->fast;
}

static inline EcallPulse *
ecall_uplink_pulse_mutable (
    EcallConventions *conventions, EcallModulation modulation)
{
  return (EcallPulse *) ecall_uplink_pulse (conventions, modulation);
}

static inline unsigned
ecall_word_symbol (unsigned word, int index)
{
  static const uint64_t words[ECALL_WORDS] = { ECALL_CODE_WORDS };

  return (words[word] >> (4 * (ECALL_WORD_SYMBOLS - 1 - index))) & 15;
}

/* Returns one sample of a code word, or 0 if @offset is outside the word. */
static inline int16_t
ecall_word_sample (
    const EcallConventions *conventions, unsigned word, int offset)
{
  if (offset < 0 || offset >= ECALL_WORD_SAMPLES)
    return 0;
  if (conventions->words != NULL)
    return conventions->words->samples[word][offset];
  return ecall_pulse_sample (&conventions->feedback,
      ECALL_FEEDBACK_SYMBOL_VALUES,
      ecall_word_symbol (word, offset / ECALL_FEEDBACK_SYMBOL_SAMPLES), offset);
}

static inline bool
ecall_is_crc_polynomial (uint32_t polynomial)
{
  return polynomial >> ECALL_CRC_BITS == 1 && polynomial % 2 == 1;
}

/* Returns the CRC polynomial with its coefficients in reverse order. */
uint32_t ecall_reverse_polynomial (uint32_t polynomial);

/* Validates store->words, and makes them the profile's code words. If a single
 * pulse produces all of them, the profile gets that pulse instead. */
EcallStatus ecall_profile_store_use_words (
    EcallProfileStore *store, EcallError *error);

/* Returns the profile for the functions of the API that take only tables. The
 * conventions are the compiled-in ones if there are any and @tables is NULL or
 * the compiled-in set. Otherwise they are the assumed ones. */
EcallProfile ecall_profile_of_tables (const EcallTables *tables);

#endif
