/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What two modems must agree on besides the code tables. */
#ifndef ECALL_CONVENTIONS_H
#define ECALL_CONVENTIONS_H

#include <ecall/profile.h>

#include "profile/pulse.h"

/* What follows the block in the coded buffer. A parity includes the three bits
 * that its encoder gives during the tail. */
typedef enum {
  ECALL_PART_TAIL1,
  ECALL_PART_TAIL2,
  ECALL_PART_PARITY1,
  ECALL_PART_PARITY2,
  ECALL_N_PARTS
} EcallPart;

/* The waveforms of START, NACK, ACK and push. */
typedef struct {
  int16_t samples[ECALL_WORDS][ECALL_WORD_SAMPLES];
} EcallWords;

typedef struct {
  uint32_t crc_polynomial;
  bool byte_lsb_first, symbol_lsb_first;
  /* Block bit k goes to place interleaver[k], rather than coming from it. */
  bool interleaver_inverse;
  /* ECALL_PARITY_TAPS feed back, and ECALL_FEEDBACK_TAPS give the parity. */
  bool polynomials_swapped;
  uint8_t buffer_order[ECALL_N_PARTS];

  EcallPulse fast, robust, feedback;
  /* NULL, or waveforms that no feedback pulse gives, which then replace it. */
  const EcallWords *words;
  /* The preamble of a message: its two pulses, and the level between them. */
  int16_t preamble_high, preamble_low, preamble_rest;

  /* Zeros before a higher-layer ACK's first word, and between the two. */
  int hlack_zeros, hlack_gap;
  bool hlack_negated, hlack_lower_first;
} EcallConventions;

extern const EcallConventions ecall_assumed_conventions;

/* Modems keep a copy of this, so what it points to must outlive them. */
struct EcallProfile {
  const EcallTables *tables;
  const EcallConventions *conventions;
};

/* What ecall_profile_init() builds. It points into itself. */
typedef struct {
  EcallProfile profile;
  EcallTables tables;
  EcallConventions conventions;
  EcallWords words;
} EcallProfileStore;

/* With the assumed conventions, and tables that are all zero. */
void ecall_profile_store_init (EcallProfileStore *store);

/* In the order of a profile's lines. */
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

/* The room that a higher-layer ACK's two words leave in a message. */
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

/* Silence outside the word. */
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

/* With its coefficients in the other order. */
uint32_t ecall_reverse_polynomial (uint32_t polynomial);

/* Takes @store's words as the feedback: as a pulse where one gives them all. */
EcallStatus ecall_profile_store_use_words (
    EcallProfileStore *store, EcallError *error);

/* For the API that takes tables alone, which may be NULL for none. */
EcallProfile ecall_profile_of_tables (const EcallTables *tables);

#endif
