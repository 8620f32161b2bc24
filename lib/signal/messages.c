/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/messages.h"

#include "signal/classifier.h"
#include "signal/shape.h"
#include "util.h"

#include <stdlib.h>

#define SYMBOL_SAMPLES ECALL_FEEDBACK_SYMBOL_SAMPLES
#define TOLERANCE ECALL_PULSE_TOLERANCE_SAMPLES
#define LAST_OFFSET (ECALL_OBSERVE_SAMPLES - ECALL_WORD_SAMPLES + TOLERANCE)

/* A search tries hundreds of places, so it is made only after a preamble that
 * speech does not give, and what it finds needs far more than a chance match.
 */
#define SEARCH_SCORE 0.3f
#define FOUND_LINK_MATCH 0.45f
#define FOUND_HLACK_MATCH 0.4f
#define FOUND_MARGIN 0.1f
/* START, two symbols off, is half of ACK. Nothing else comes as near. */
#define SETTLED_MATCH 0.7f
/* The shaped audio ends a little before the last word can. */
#define TEMPLATE_SAMPLES (ECALL_WORD_SAMPLES - 16)

typedef struct {
  const EcallListener *listener;
  const EcallPeak *preamble;
  const EcallConventions *conventions;
} Reader;

typedef struct {
  unsigned word;
  float match;
} Word;

/* The three places: the link-layer word, and a higher-layer ACK's two. */
enum {
  LINK,
  FIRST,
  SECOND,
  N_PLACES
};

/* The best words so far for either kind of message. */
typedef struct {
  Word words[N_PLACES];
  bool link_astray, hlack_astray;
} Reading;

static int
hlack_sign (const Reader *reader, const EcallDeviation *deviation)
{
  return reader->conventions->hlack_negated != deviation->hlack_flipped
      ? reader->preamble->sign
      : -reader->preamble->sign;
}

static int
hlack_offset (const Reader *reader, const EcallDeviation *deviation, int which)
{
  return ecall_hlack_offset (reader->conventions, which) +
      deviation->hlack_shifts[which];
}

/* Drift moves the code words up to half a sample against the preamble, so the
 * second nearest sample can be the better one. @match is indexed by that, by
 * the place, and by the word. */
static void
match_words (const Reader *reader, const EcallDeviation *deviation,
    float match[2][N_PLACES][ECALL_WORDS])
{
  const int16_t *audio =
      ecall_listener_audio (reader->listener, reader->preamble->end);
  const int nudges[2] = { 0, reader->preamble->fraction < 0 ? -1 : 1 };
  const int offsets[N_PLACES] = { ECALL_LINK_WORD_OFFSET,
    hlack_offset (reader, deviation, 0), hlack_offset (reader, deviation, 1) };

  for (int i = 0; i < ECALL_WORD_SYMBOLS; i++, audio += SYMBOL_SAMPLES) {
    EcallShape sent[ECALL_WORDS];

    for (unsigned word = 0; word < ECALL_WORDS; word++) {
      int16_t symbol[SYMBOL_SAMPLES];

      ecall_word_fill_symbol (
          reader->conventions, word, i, deviation->pulse_shift, symbol);
      sent[word] = ecall_shape_of (symbol, SYMBOL_SAMPLES, 0);
    }
    for (int k = 0; k < 2 * N_PLACES; k++) {
      const EcallShape heard =
          ecall_shape_of (audio + nudges[k / N_PLACES] + offsets[k % N_PLACES],
              SYMBOL_SAMPLES, 0);

      for (unsigned word = 0; word < ECALL_WORDS; word++)
        match[k / N_PLACES][k % N_PLACES][word] +=
            ecall_shape_likeness (&heard, &sent[word]);
    }
  }
}

static Word
best_word (const float match[ECALL_WORDS], int sign)
{
  unsigned best = 0;

  for (unsigned word = 1; word < ECALL_WORDS; word++)
    best = (float) sign * (match[word] - match[best]) > 0 ? word : best;
  return (Word){ best, (float) sign * match[best] / ECALL_WORD_SYMBOLS };
}

static float
hlack_mean (const Reading *reading)
{
  return (reading->words[FIRST].match + reading->words[SECOND].match) / 2;
}

static float
hlack_match (const Reading *reading)
{
  return ECALL_MIN (reading->words[FIRST].match, reading->words[SECOND].match);
}

/* Both return whether @other is better by @margin, and then take its words. */
static bool
improve_link (Reading *best, const Reading *other, float margin)
{
  if (other->words[LINK].match <= best->words[LINK].match + margin)
    return false;
  best->words[LINK] = other->words[LINK];
  best->link_astray = other->link_astray;
  return true;
}

static bool
improve_hlack (Reading *best, const Reading *other, float margin)
{
  if (hlack_mean (other) <= hlack_mean (best) + margin)
    return false;
  best->words[FIRST] = other->words[FIRST];
  best->words[SECOND] = other->words[SECOND];
  best->hlack_astray = other->hlack_astray;
  return true;
}

static void
improve (Reading *best, const Reading *other)
{
  improve_link (best, other, 0);
  improve_hlack (best, other, 0);
}

static bool
is_astray (const EcallDeviation *deviation)
{
  return deviation->pulse_shift != 0 || deviation->hlack_shifts[0] != 0 ||
      deviation->hlack_shifts[1] != 0 || deviation->hlack_flipped;
}

static Reading
read_with (const Reader *reader, const EcallDeviation *deviation)
{
  float match[2][N_PLACES][ECALL_WORDS] = { { { 0 } } };
  Reading readings[2];

  match_words (reader, deviation, match);
  for (int i = 0; i < 2; i++) {
    readings[i] = (Reading){ .link_astray = deviation->pulse_shift != 0,
      .hlack_astray = is_astray (deviation) };
    for (int place = 0; place < N_PLACES; place++)
      readings[i].words[place] = best_word (match[i][place],
          place == LINK ? reader->preamble->sign
                        : hlack_sign (reader, deviation));
  }
  improve (&readings[0], &readings[1]);
  return readings[0];
}

/* A negative preamble is a higher-layer ACK or an inverted line. The code words
 * tell which, so no message depends on an earlier one. The second word can be
 * just where a link-layer word would; then the first decides. */
static bool
is_hlack (const Reading *reading)
{
  const Word *words = reading->words;

  return words[LINK].match < hlack_mean (reading) ||
      (words[FIRST].match >= ECALL_MATCH_READABLE &&
          words[SECOND].match > words[LINK].match - 2 * FOUND_MARGIN);
}

typedef struct {
  int16_t samples[ECALL_WORDS][TEMPLATE_SAMPLES];
} Templates;

static void
make_templates (
    Templates *templates, const EcallConventions *conventions, int shift)
{
  for (unsigned word = 0; word < ECALL_WORDS; word++) {
    for (int start = 0; start < TEMPLATE_SAMPLES; start += SYMBOL_SAMPLES) {
      int16_t symbol[SYMBOL_SAMPLES];

      ecall_word_fill_symbol (
          conventions, word, start / SYMBOL_SAMPLES, shift, symbol);
      for (int i = 0; i < ECALL_MIN (SYMBOL_SAMPLES, TEMPLATE_SAMPLES - start);
           i++)
        templates->samples[word][start + i] = (int16_t) (symbol[i] / 256);
    }
  }
}

/* The offset at which any word fits best. A @sign of 0 is found too. */
static int
locate (const Reader *reader, const Templates *templates, int first, int last,
    int *sign)
{
  const int16_t *shaped =
      ecall_listener_shaped (reader->listener, reader->preamble->end);
  int32_t best_sum = 0;
  int best = first;

  /* Whole blocks, the last of which ends on the far edge. */
  for (int start = last + 1 - ECALL_SLIDE_PLACES;
       start + ECALL_SLIDE_PLACES > first; start -= ECALL_SLIDE_PLACES) {
    for (int word = 0; word < ECALL_WORDS; word++) {
      int32_t sums[ECALL_SLIDE_PLACES];

      reader->listener->kernels->slide (templates->samples[word],
          TEMPLATE_SAMPLES, shaped + start, ECALL_SLIDE_PLACES, sums);
      for (int i = ECALL_MAX (first - start, 0); i < ECALL_SLIDE_PLACES; i++) {
        if (labs (sums[i]) > labs (best_sum) && *sign * sums[i] >= 0) {
          best_sum = sums[i];
          best = start + i;
        }
      }
    }
  }
  if (*sign == 0)
    *sign = best_sum < 0 ? -1 : 1;
  return best;
}

/* Fills in a guess for a link-layer message, and one for a higher-layer ACK. */
static void
guess_deviations (
    const Reader *reader, EcallDeviation *link, EcallDeviation *hlack)
{
  Templates templates;
  int sign = reader->preamble->sign;

  make_templates (&templates, reader->conventions, 0);
  link->pulse_shift =
      locate (reader, &templates, ECALL_LINK_WORD_OFFSET - TOLERANCE,
          ECALL_LINK_WORD_OFFSET + TOLERANCE, &sign) -
      ECALL_LINK_WORD_OFFSET;
  if (hlack->pulse_shift != 0)
    make_templates (&templates, reader->conventions, hlack->pulse_shift);
  sign = 0;

  const int first = locate (
      reader, &templates, -TOLERANCE, LAST_OFFSET - ECALL_WORD_SAMPLES, &sign);
  const int second = locate (
      reader, &templates, first + ECALL_WORD_SAMPLES - 1, LAST_OFFSET, &sign);

  hlack->hlack_shifts[0] = first - ecall_hlack_offset (reader->conventions, 0);
  hlack->hlack_shifts[1] = second - ecall_hlack_offset (reader->conventions, 1);
  hlack->hlack_flipped ^= sign != hlack_sign (reader, hlack);
}

/* Later words are not quite the same as later pulses, which wrap round in their
 * symbols. Without a link-layer message to go by, the ACK itself must tell. */
static Reading
read_hlack_guess (const Reader *reader, EcallDeviation *guess)
{
  const EcallDeviation located = *guess;
  Reading best = read_with (reader, guess);

  if (hlack_match (&best) < FOUND_HLACK_MATCH - FOUND_MARGIN)
    return best;
  for (int shift = -TOLERANCE; shift <= TOLERANCE; shift += 2) {
    const int change = shift - located.pulse_shift;
    const EcallDeviation turned = { shift,
      { located.hlack_shifts[0] - change, located.hlack_shifts[1] - change },
      located.hlack_flipped };

    if (hlack_offset (reader, &turned, 1) > LAST_OFFSET)
      continue;

    const Reading reading = read_with (reader, &turned);

    if (improve_hlack (&best, &reading, 0))
      *guess = turned;
  }
  return best;
}

static void
search (const Reader *reader, Reading *best, EcallDeviation *learnt)
{
  EcallDeviation link = *learnt, hlack = *learnt;

  guess_deviations (reader, &link, &hlack);

  Reading found = read_hlack_guess (reader, &hlack);

  if (hlack_match (&found) >= FOUND_HLACK_MATCH &&
      improve_hlack (best, &found, FOUND_MARGIN)) {
    *learnt = hlack;
  } else if (hlack_match (best) < ECALL_MATCH_RELIABLE) {
    found = read_with (reader, &link);
    if (found.words[LINK].match >= FOUND_LINK_MATCH &&
        improve_link (best, &found, FOUND_MARGIN))
      *learnt = link;
  }
}

/* A link-layer word follows silence. After sound, it may be the second word of
 * a higher-layer ACK. */
static bool
is_settled (const Reader *reader, const Reading *reading)
{
  const int64_t word_start = reader->preamble->end + ECALL_LINK_WORD_OFFSET;

  if (is_hlack (reading))
    return hlack_match (reading) >= SETTLED_MATCH;
  return reading->words[LINK].match >= SETTLED_MATCH &&
      2 *
          ecall_measure_level (reader->listener,
              word_start - ECALL_WORD_SAMPLES + SYMBOL_SAMPLES,
              ECALL_WORD_SAMPLES - 2 * SYMBOL_SAMPLES) <
      ecall_measure_level (reader->listener, word_start, ECALL_WORD_SAMPLES);
}

static EcallMessage
message_of (const Reader *reader, const Reading *reading)
{
  const Word *words = reading->words;
  const bool hlack = is_hlack (reading);

  return (EcallMessage){
    .preamble_end = reader->preamble->end,
    .score = reader->preamble->score,
    .match = hlack ? hlack_match (reading) : words[LINK].match,
    .best_word_match = fmaxf (
        words[LINK].match, fmaxf (words[FIRST].match, words[SECOND].match)),
    .type = hlack ? ECALL_EVENT_HLACK : ecall_word_messages[words[LINK].word],
    .value = (uint8_t) (hlack ? ecall_hlack_words (reader->conventions,
                                    words[FIRST].word << 2 | words[SECOND].word)
                              : 0),
    .inverted = hlack == (reader->preamble->sign > 0),
    .astray = hlack ? reading->hlack_astray : reading->link_astray,
  };
}

EcallMessage
ecall_read_message (const EcallListener *listener, const EcallPeak *preamble,
    const EcallConventions *conventions, EcallDeviation *learnt)
{
  const Reader reader = { listener, preamble, conventions };
  Reading best = read_with (&reader, &(EcallDeviation){ 0 });

  if (is_astray (learnt)) {
    const Reading usual = read_with (&reader, learnt);

    improve (&best, &usual);
  }
  if (preamble->score >= SEARCH_SCORE && !is_settled (&reader, &best))
    search (&reader, &best, learnt);
  return message_of (&reader, &best);
}
