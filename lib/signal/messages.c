/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/messages.h"

#include "signal/classifier.h"
#include "signal/shape.h"
#include "util.h"

#include <stdlib.h>

#define SYMBOL_SAMPLES ECALL_FEEDBACK_SYMBOL_SAMPLES
#define TOLERANCE ECALL_PULSE_TOLERANCE_SAMPLES
/* How far a slip after the preamble may have moved a word. */
#define WORD_SLIP_SAMPLES 95
#define LAST_OFFSET \
  (ECALL_OBSERVE_SAMPLES - ECALL_WORD_SAMPLES + WORD_SLIP_SAMPLES)

/* A search tries hundreds of places, so it is made only after a preamble that
 * neither speech nor a fragment gives, and what it finds needs far more than a
 * chance match. */
#define SEARCH_SCORE 0.3f
#define SEARCH_REST_SCORE 0.17f
#define FOUND_LINK_MATCH 0.45f
#define FOUND_HLACK_MATCH 0.4f
#define FOUND_MARGIN 0.1f
#define ALMOST_RELIABLE (0.99f * ECALL_MATCH_RELIABLE)
/* Of a word's level. */
#define FAINT_SHARE 0.4f
/* More than the half that START has in common with ACK. */
#define WHOLE_WORD_MATCH 0.6f
/* START, two symbols off, is half of ACK. Nothing else comes as near. */
#define SETTLED_MATCH 0.7f

typedef struct {
  const EcallHistory *history;
  const EcallPeak *preamble;
  const EcallConventions *conventions;
  /* By a slip after the preamble. */
  int link_shift;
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
  /* A search has found the higher-layer ACK, and may have taken half of one
   * word for another. */
  bool may_be_halved;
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

/* One place where a word may be. */
typedef struct {
  const int16_t *audio;
  int n_samples;
  float floor_level;
  /* Over its symbols: the likeness to each word's, and the squared weights. */
  float sums[ECALL_WORDS], n_heard;
} Probe;

/* The symbols of a lost frame are faint, and then weigh little. */
static Probe
probe_at (const Reader *reader, int offset)
{
  const int64_t start = reader->preamble->end + offset;
  /* One is left for a nudge. */
  const int n_samples = (int) ECALL_MIN (
      reader->history->position - start - 1, ECALL_WORD_SAMPLES);

  return (Probe){ ecall_history_audio (reader->history, start), n_samples,
    .floor_level =
        FAINT_SHARE * ecall_measure_level (reader->history, start, n_samples) };
}

static void
match_words (const Reader *reader, int pulse_shift, Probe *probes, int n_probes)
{
  for (int i = 0; i < ECALL_WORD_SYMBOLS; i++) {
    EcallShape sent[ECALL_WORDS];

    for (unsigned word = 0; word < ECALL_WORDS; word++) {
      int16_t symbol[SYMBOL_SAMPLES];

      ecall_word_fill_symbol (
          reader->conventions, word, i, pulse_shift, symbol);
      sent[word] = ecall_shape_of (symbol, SYMBOL_SAMPLES, 0);
    }
    for (Probe *probe = probes; probe < probes + n_probes; probe++) {
      if ((i + 1) * SYMBOL_SAMPLES > probe->n_samples)
        continue;

      const EcallShape heard =
          ecall_shape_of (probe->audio + i * SYMBOL_SAMPLES, SYMBOL_SAMPLES,
              probe->floor_level);

      probe->n_heard += ecall_shape_likeness (&heard, &heard);
      for (unsigned word = 0; word < ECALL_WORDS; word++)
        probe->sums[word] += ecall_shape_likeness (&heard, &sent[word]);
    }
  }
}

/* Fewer symbols match less by chance, so part of a word can be read. It is not
 * reliable for that. */
static Word
best_word (const Probe *probe, int sign)
{
  unsigned best = 0;

  for (unsigned word = 1; word < ECALL_WORDS; word++)
    best = (float) sign * (probe->sums[word] - probe->sums[best]) > 0 ? word
                                                                      : best;

  const float mean = (float) sign * probe->sums[best] / ECALL_WORD_SYMBOLS;
  const float of_part =
      mean * sqrtf (ECALL_WORD_SYMBOLS / fmaxf (probe->n_heard, 1));

  return (Word){ best, fmaxf (mean, fminf (of_part, ALMOST_RELIABLE)) };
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

/* Drift moves the code words against the preamble, so the second nearest sample
 * can be the better one. */
static Reading
read_with (const Reader *reader, const EcallDeviation *deviation)
{
  const int offsets[N_PLACES] = { ECALL_LINK_WORD_OFFSET + reader->link_shift,
    hlack_offset (reader, deviation, 0), hlack_offset (reader, deviation, 1) };
  Probe probes[2 * N_PLACES];
  Reading readings[2];

  for (int place = 0; place < N_PLACES; place++) {
    probes[N_PLACES + place] = probes[place] =
        probe_at (reader, offsets[place]);
    probes[N_PLACES + place].audio += reader->preamble->fraction < 0 ? -1 : 1;
  }
  match_words (reader, deviation->pulse_shift, probes, 2 * N_PLACES);
  for (int i = 0; i < 2; i++) {
    readings[i] = (Reading){ .link_astray = deviation->pulse_shift != 0,
      .hlack_astray = is_astray (deviation) };
    for (int place = 0; place < N_PLACES; place++)
      readings[i].words[place] = best_word (&probes[i * N_PLACES + place],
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

static void
make_template (const EcallConventions *conventions, unsigned word,
    int pulse_shift, int16_t samples[ECALL_WORD_SAMPLES])
{
  for (int i = 0; i < ECALL_WORD_SYMBOLS; i++)
    ecall_word_fill_symbol (
        conventions, word, i, pulse_shift, samples + i * SYMBOL_SAMPLES);
  for (int i = 0; i < ECALL_WORD_SAMPLES; i++)
    samples[i] /= 256;
}

/* The offset at which any word fits best. A @sign of 0 is found too. One word
 * at a time spares a microcontroller's stack. */
static int
locate (const Reader *reader, int pulse_shift, int first, int last, int *sign)
{
  const EcallHistory *history = reader->history;
  const int16_t *shaped = ecall_history_shaped (history, reader->preamble->end);
  const int n_heard =
      (int) (history->position - ECALL_SHAPE_DELAY - reader->preamble->end);
  int32_t best_sum = 0;
  int best = first;

  for (unsigned word = 0; word < ECALL_WORDS; word++) {
    int16_t samples[ECALL_WORD_SAMPLES];

    make_template (reader->conventions, word, pulse_shift, samples);
    /* Whole blocks, the last of which ends on the far edge. A slip can push a
     * word there past the audio that has come. */
    for (int start = last + 1 - ECALL_SLIDE_PLACES;
         start + ECALL_SLIDE_PLACES > first; start -= ECALL_SLIDE_PLACES) {
      const int n_samples =
          ECALL_MIN (n_heard - start - ECALL_SLIDE_PLACES, ECALL_WORD_SAMPLES);
      int32_t sums[ECALL_SLIDE_PLACES];

      history->kernels->slide (
          samples, n_samples / 2 * 2, shaped + start, ECALL_SLIDE_PLACES, sums);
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
  int sign = reader->preamble->sign;

  link->pulse_shift = locate (reader, 0, ECALL_LINK_WORD_OFFSET - TOLERANCE,
                          ECALL_LINK_WORD_OFFSET + TOLERANCE, &sign) -
      ECALL_LINK_WORD_OFFSET;
  sign = 0;

  const int first = locate (reader, hlack->pulse_shift, -TOLERANCE,
      LAST_OFFSET - ECALL_WORD_SAMPLES, &sign);
  const int second = locate (reader, hlack->pulse_shift,
      first + ECALL_WORD_SAMPLES - WORD_SLIP_SAMPLES, LAST_OFFSET, &sign);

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

/* Nothing is learnt from it: the next message will be whole again. */
static void
search_after_slip (
    const Reader *reader, Reading *best, const EcallDeviation *learnt)
{
  Reader moved = *reader;
  int sign = reader->preamble->sign;

  moved.link_shift = locate (reader, learnt->pulse_shift,
                         ECALL_LINK_WORD_OFFSET - WORD_SLIP_SAMPLES,
                         ECALL_LINK_WORD_OFFSET + WORD_SLIP_SAMPLES, &sign) -
      ECALL_LINK_WORD_OFFSET;

  const Reading found = read_with (&moved, learnt);

  if (found.words[LINK].match >= WHOLE_WORD_MATCH)
    improve_link (best, &found, FOUND_MARGIN);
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
    best->may_be_halved = hlack_match (&found) < WHOLE_WORD_MATCH;
  } else if (hlack_match (best) < ECALL_MATCH_RELIABLE) {
    found = read_with (reader, &link);
    if (found.words[LINK].match >= FOUND_LINK_MATCH &&
        improve_link (best, &found, FOUND_MARGIN))
      *learnt = link;
    if (best->words[LINK].match < SETTLED_MATCH)
      search_after_slip (reader, best, learnt);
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
          ecall_measure_level (reader->history,
              word_start - ECALL_WORD_SAMPLES + SYMBOL_SAMPLES,
              ECALL_WORD_SAMPLES - 2 * SYMBOL_SAMPLES) <
      ecall_measure_level (reader->history, word_start, ECALL_WORD_SAMPLES);
}

static EcallMessage
message_of (const Reader *reader, const Reading *reading)
{
  const Word *words = reading->words;
  const bool hlack = is_hlack (reading);
  const float ceiling = reading->may_be_halved ? ALMOST_RELIABLE : 1;

  return (EcallMessage){
    .preamble_end = reader->preamble->end,
    .score =
        fminf (reader->preamble->score, reader->preamble->rest_score + 0.05f),
    .match = hlack ? fminf (hlack_match (reading), ceiling) : words[LINK].match,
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
ecall_read_message (const EcallHistory *history, const EcallPeak *preamble,
    const EcallConventions *conventions, EcallDeviation *learnt)
{
  const Reader reader = { history, preamble, conventions, 0 };
  Reading best = read_with (&reader, &(EcallDeviation){ 0 });

  if (is_astray (learnt)) {
    const Reading usual = read_with (&reader, learnt);

    improve (&best, &usual);
  }
  if (preamble->score >= SEARCH_SCORE &&
      preamble->rest_score >= SEARCH_REST_SCORE && !is_settled (&reader, &best))
    search (&reader, &best, learnt);
  return message_of (&reader, &best);
}
