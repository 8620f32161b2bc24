/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every sample that either side can send, clauses 5.1.4 to 5.1.9 and 6.1. */
#ifndef ECALL_WAVEFORM_H
#define ECALL_WAVEFORM_H

#include <ecall/event.h>

#include "profile/conventions.h"

/* An MSD data frame, in samples from its start. */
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

/* START, NACK, ACK and push, indexed by their code word. */
extern const EcallEventType ecall_word_messages[ECALL_WORDS];
unsigned ecall_message_word (EcallEventType type);

/* Between a symbol's bits, the first highest, and its row of Table 1, either
 * way. */
static inline unsigned
ecall_symbol_row (const EcallConventions *conventions, unsigned value)
{
  return conventions->symbol_lsb_first
      ? (value & 1) << 2 | (value & 2) | value >> 2
      : value;
}

int16_t ecall_uplink_symbol_sample (const EcallConventions *conventions,
    EcallModulation modulation, unsigned value, int offset);

/* One symbol of a word at once, turned @shift samples to the right. */
void ecall_word_fill_symbol (const EcallConventions *conventions, unsigned word,
    int index, int shift, int16_t samples[ECALL_FEEDBACK_SYMBOL_SAMPLES]);

/* Between a higher-layer ACK's value and its two words, the first in the upper
 * two bits, either way. */
static inline unsigned
ecall_hlack_words (const EcallConventions *conventions, unsigned value)
{
  return conventions->hlack_lower_first ? (value & 3) << 2 | (value >> 2 & 3)
                                        : value & 15;
}

/* Where its word @which, 0 or 1, starts, from the end of the sync frame. */
static inline int
ecall_hlack_offset (const EcallConventions *conventions, int which)
{
  return conventions->hlack_zeros +
      which * (ECALL_WORD_SAMPLES + conventions->hlack_gap);
}

/* Of a feedback or push message; @value is for the higher-layer ACK. */
int16_t ecall_message_sample (const EcallConventions *conventions,
    EcallEventType type, unsigned value, int offset);

/* From the start of the sync frame. After the last version the first comes
 * again. */
int16_t ecall_uplink_sample (const EcallLayout *layout,
    const EcallProfile *profile, const uint8_t coded[ECALL_CODED_BITS],
    uint64_t offset);

#endif
