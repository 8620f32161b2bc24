/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The waveforms that the two sides transmit (clauses 5.1.4 to 5.1.9 and 6.1).
 *
 * Each waveform is a pure function from an offset to a sample. A transmitter
 * therefore needs no audio buffer, and can stop or restart at any sample. The
 * receivers use the same functions for their templates and for the layout of a
 * data frame, so the two directions cannot disagree. */
#ifndef ECALL_WAVEFORM_H
#define ECALL_WAVEFORM_H

#include <ecall/event.h>

#include "profile/conventions.h"

/* Describes an MSD data frame. Offsets are in samples from the start of the
 * frame. */
typedef struct {
  EcallModulation modulation;
  int symbol_samples;
  int frame_samples;
  struct {
    int first_symbol, n_symbols;
    int start, fragment_end;
  } fields[ECALL_FIELDS];
} EcallLayout;

EcallLayout ecall_layout (EcallModulation modulation);

/* This table gives the message for each code word: START, NACK, ACK and
 * push. */
extern const EcallEventType ecall_word_messages[ECALL_WORDS];
unsigned ecall_message_word (EcallEventType type);

/* Converts a symbol's three bits, with the first bit highest, to its row of
 * Table 1. The conversion is its own inverse. */
static inline unsigned
ecall_symbol_row (const EcallConventions *conventions, unsigned value)
{
  return conventions->symbol_lsb_first
      ? (value & 1) << 2 | (value & 2) | value >> 2
      : value;
}

int16_t ecall_uplink_symbol_sample (const EcallConventions *conventions,
    EcallModulation modulation, unsigned value, int offset);

/* Writes symbol @index of a code word, shifted cyclically to the right by
 * @shift samples. */
void ecall_word_fill_symbol (const EcallConventions *conventions, unsigned word,
    int index, int shift, int16_t samples[ECALL_FEEDBACK_SYMBOL_SAMPLES]);

/* Converts a higher-layer ACK's value to the numbers of its two words, with the
 * first word in the upper two bits. The conversion is its own inverse. */
static inline unsigned
ecall_hlack_words (const EcallConventions *conventions, unsigned value)
{
  return conventions->hlack_lower_first ? (value & 3) << 2 | (value >> 2 & 3)
                                        : value & 15;
}

/* Returns where word @which (0 or 1) of a higher-layer ACK starts, in samples
 * from the end of the sync frame. */
static inline int
ecall_hlack_offset (const EcallConventions *conventions, int which)
{
  return conventions->hlack_zeros +
      which * (ECALL_WORD_SAMPLES + conventions->hlack_gap);
}

/* Returns one sample of a feedback or push message. Only a higher-layer ACK
 * uses @value. */
int16_t ecall_message_sample (const EcallConventions *conventions,
    EcallEventType type, unsigned value, int offset);

/* Returns one sample of an MSD transmission. @offset counts from the start of
 * the sync frame. After the last redundancy version, the first one is sent
 * again. */
int16_t ecall_uplink_sample (const EcallLayout *layout,
    const EcallProfile *profile, const uint8_t coded[ECALL_CODED_BITS],
    uint64_t offset);

#endif
