/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every sample that either side can send, clauses 5.1.4 to 5.1.9 and 6.1. */
#ifndef ECALL_WAVEFORM_H
#define ECALL_WAVEFORM_H

#include <ecall/event.h>

#include "standard.h"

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

int16_t ecall_uplink_symbol_sample (
    EcallModulation modulation, unsigned value, int offset);

int16_t ecall_feedback_symbol_sample (unsigned value, int offset);

unsigned ecall_word_symbol (unsigned word, int index);

/* Silence outside the word. */
int16_t ecall_word_sample (unsigned word, int offset);

/* Of a feedback or push message; @value is for the higher-layer ACK. */
int16_t ecall_message_sample (EcallEventType type, unsigned value, int offset);

/* From the start of the sync frame. After the last version the first comes
 * again. */
int16_t ecall_uplink_sample (const EcallLayout *layout,
    const EcallTables *tables, const uint8_t coded[ECALL_CODED_BITS],
    uint64_t offset);

#endif
