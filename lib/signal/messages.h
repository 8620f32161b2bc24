/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes the code words of a feedback or push message (clause 5.2.4).
 *
 * Once a preamble has given the timing, the audio after it is correlated with
 * the four code words, and the best match wins. The words are first read where
 * the profile puts them. Other equipment may put them elsewhere, so an unclear
 * result after a strong preamble starts a search of the whole message. The
 * deviation that a search finds is remembered for later messages. */
#ifndef ECALL_MESSAGES_H
#define ECALL_MESSAGES_H

#include "signal/sync-detector.h"
#include "signal/waveform.h"

/* A match is the mean correlation coefficient of a word's symbols. It is 1 on a
 * clean line, and within about 0.08 of 0 for any other sound. */
#define ECALL_MATCH_READABLE 0.22f
#define ECALL_MATCH_RELIABLE 0.35f
#define ECALL_MATCH_CERTAIN 0.55f

/* A sender's pulse may be this many samples earlier or later than the
 * profile's. */
#define ECALL_PULSE_TOLERANCE_SAMPLES 6

typedef struct {
  int64_t preamble_end;
  /* This is the preamble's score, limited by its remainder score so that a
   * fragment scores low. */
  float score;
  /* These describe the likeliest message. They mean nothing if @match is below
   * ECALL_MATCH_READABLE. */
  float match;
  EcallEventType type;
  uint8_t value;
  bool inverted;
  /* This is the best match of any single word. It is high even if only one word
   * of a higher-layer ACK has survived. */
  float best_word_match;
  /* The words were not where the profile puts them. */
  bool displaced;
} EcallMessage;

/* Describes how a sender's words differ from the profile's. All fields are zero
 * if they do not differ. */
typedef struct {
  int pulse_shift;
  int hlack_shifts[2];
  bool hlack_flipped;
} EcallDeviation;

/* Decodes the message that follows @preamble. @known_deviation is tried as well
 * as the profile's own offsets, and is updated if a search finds the words
 * elsewhere. */
EcallMessage ecall_read_message (const EcallHistory *history,
    const EcallPeak *preamble, const EcallConventions *conventions,
    EcallDeviation *known_deviation);

#endif
