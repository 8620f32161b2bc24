/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the code words after a preamble, clause 5.2.4. They are looked for
 * where the profile has them, and wherever else a sender is seen to put them.
 */
#ifndef ECALL_MESSAGES_H
#define ECALL_MESSAGES_H

#include "signal/sync-detector.h"
#include "signal/waveform.h"

/* Matches are mean correlation coefficients: 1 on a clean line, and within
 * about 0.08 of 0 on anything else. */
#define ECALL_MATCH_READABLE 0.22f
#define ECALL_MATCH_RELIABLE 0.35f
#define ECALL_MATCH_CERTAIN 0.55f

/* How far a sender's pulse may be from the profile's, either way. */
#define ECALL_PULSE_TOLERANCE_SAMPLES 6

typedef struct {
  int64_t preamble_end;
  /* The preamble's, as far as it is more than a fragment. */
  float score;
  /* The likeliest message, which means nothing below ECALL_MATCH_READABLE. */
  float match;
  EcallEventType type;
  uint8_t value;
  bool inverted;
  /* Of any one word, such as the half of a damaged higher-layer ACK. */
  float best_word_match;
  /* Its words were not where the profile has them. */
  bool displaced;
} EcallMessage;

/* How a sender's words differ from the profile's; all zero if they do not. */
typedef struct {
  int pulse_shift;
  int hlack_shifts[2];
  bool hlack_flipped;
} EcallDeviation;

/* Keeps in @known_deviation the deviation that this or an earlier message has
 * shown. */
EcallMessage ecall_read_message (const EcallHistory *history,
    const EcallPeak *preamble, const EcallConventions *conventions,
    EcallDeviation *known_deviation);

#endif
