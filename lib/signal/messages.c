/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/messages.h"

#include "signal/classifier.h"
#include "signal/shape.h"
#include "util.h"

#include <stdlib.h>

#define SYMBOL_SAMPLES ECALL_FEEDBACK_SYMBOL_SAMPLES
#define TOLERANCE ECALL_PULSE_TOLERANCE_SAMPLES
/* A slip after the preamble may have moved a word by up to this many
 * samples. */
#define WORD_SLIP_SAMPLES 95
#define LAST_OFFSET \
  (ECALL_OBSERVE_SAMPLES - ECALL_WORD_SAMPLES + WORD_SLIP_SAMPLES)

/* A search tries hundreds of offsets, so chance matches are likely. It
 * therefore runs only after a preamble that scores higher than speech or a
 * fragment can, and a word that it finds must match far better than usual. */
#define SEARCH_SCORE 0.3f
#define SEARCH_REMAINDER_SCORE 0.17f
#define FOUND_LINK_MATCH 0.45f
#define FOUND_HLACK_MATCH 0.4f
#define FOUND_MARGIN 0.1f
#define ALMOST_RELIABLE (0.99f * ECALL_MATCH_RELIABLE)
/* A symbol below this fraction of its word's level gets little weight. */
#define FAINT_SHARE 0.4f
/* Half of START equals half of ACK, so only a match above this threshold shows
 * that the whole word is right. */
#define WHOLE_WORD_MATCH 0.6f
/* START, shifted by two symbols, equals ACK over half its length, and no other
 * pair of words comes as close. A match above this threshold therefore needs no
 * search. */
#define UNAMBIGUOUS_MATCH 0.7f

typedef struct {
  const EcallHistory *history;
  const EcallPeak *preamble;
  const EcallConventions *conventions;
  /* A slip after the preamble has moved the link-layer word by this many
   * samples. */
  int link_shift;
} WordReader;

typedef struct {
  unsigned word;
  float match;
} WordMatch;

/* A word can be in three places: one in a link-layer message, and two in a
 * higher-layer ACK. */
enum {
  LINK,
  FIRST,
  SECOND,
  N_PLACES
};

/* Holds the best words so far, both for a link-layer message and for a
 * higher-layer ACK. */
typedef struct {
  WordMatch words[N_PLACES];
  bool link_displaced, hlack_displaced;
  /* A search found the higher-layer ACK, with a match so low that it may have
   * mistaken half of one word for another word. */
  bool may_be_halved;
} WordMatches;

static int
hlack_sign (const WordReader *reader, const EcallDeviation *deviation)
{
  return reader->conventions->hlack_negated != deviation->hlack_flipped
      ? reader->preamble->sign
      : -reader->preamble->sign;
}

static int
hlack_offset (
    const WordReader *reader, const EcallDeviation *deviation, int which)
{
  return ecall_hlack_offset (reader->conventions, which) +
      deviation->hlack_shifts[which];
}

/* A window is the audio at one offset where a word may be. */
typedef struct {
  const int16_t *audio;
  int n_samples;
  float floor_level;
  /* @sums adds up the correlation of the window's symbols with those of each
   * code word. @n_received counts the symbols, with a faint one counting as
   * less than 1. */
  float sums[ECALL_WORDS], n_received;
} WordWindow;

/* Opens a window @offset samples after the preamble. Its floor level gives
 * little weight to the faint symbols of a lost frame. */
static WordWindow
window_at (const WordReader *reader, int offset)
{
  const int64_t start = reader->preamble->end + offset;
  /* One sample is held back, because read_with() may move the window one sample
   * later. */
  const int n_samples = (int) ECALL_MIN (
      reader->history->position - start - 1, ECALL_WORD_SAMPLES);

  return (WordWindow){ ecall_history_audio (reader->history, start), n_samples,
    .floor_level =
        FAINT_SHARE * ecall_measure_level (reader->history, start, n_samples) };
}

static void
match_words (const WordReader *reader, int pulse_shift, WordWindow *windows,
    int n_windows)
{
  for (int i = 0; i < ECALL_WORD_SYMBOLS; i++) {
    EcallShape sent[ECALL_WORDS];

    for (unsigned word = 0; word < ECALL_WORDS; word++) {
      int16_t symbol[SYMBOL_SAMPLES];

      ecall_word_fill_symbol (
          reader->conventions, word, i, pulse_shift, symbol);
      sent[word] = ecall_shape_of (symbol, SYMBOL_SAMPLES, 0);
    }
    for (WordWindow *window = windows; window < windows + n_windows; window++) {
      if ((i + 1) * SYMBOL_SAMPLES > window->n_samples)
        continue;

      const EcallShape received =
          ecall_shape_of (window->audio + i * SYMBOL_SAMPLES, SYMBOL_SAMPLES,
              window->floor_level);

      window->n_received += ecall_shape_correlation (&received, &received);
      for (unsigned word = 0; word < ECALL_WORDS; word++)
        window->sums[word] += ecall_shape_correlation (&received, &sent[word]);
    }
  }
}

/* Returns the word that matches best. If symbols were lost, the match is scaled
 * up, because fewer symbols give smaller chance matches. That scaling can make
 * a word readable, but never reliable. */
static WordMatch
best_word (const WordWindow *window, int sign)
{
  unsigned best = 0;

  for (unsigned word = 1; word < ECALL_WORDS; word++)
    best = (float) sign * (window->sums[word] - window->sums[best]) > 0 ? word
                                                                        : best;

  const float mean = (float) sign * window->sums[best] / ECALL_WORD_SYMBOLS;
  const float of_part =
      mean * sqrtf (ECALL_WORD_SYMBOLS / fmaxf (window->n_received, 1));

  return (WordMatch){ best, fmaxf (mean, fminf (of_part, ALMOST_RELIABLE)) };
}

static float
hlack_mean (const WordMatches *matches)
{
  return (matches->words[FIRST].match + matches->words[SECOND].match) / 2;
}

static float
hlack_match (const WordMatches *matches)
{
  return ECALL_MIN (matches->words[FIRST].match, matches->words[SECOND].match);
}

/* This function and the next copy their words from @other to @best if those
 * match better by @margin, and return whether they did. */
static bool
keep_better_link (WordMatches *best, const WordMatches *other, float margin)
{
  if (other->words[LINK].match <= best->words[LINK].match + margin)
    return false;
  best->words[LINK] = other->words[LINK];
  best->link_displaced = other->link_displaced;
  return true;
}

static bool
keep_better_hlack (WordMatches *best, const WordMatches *other, float margin)
{
  if (hlack_mean (other) <= hlack_mean (best) + margin)
    return false;
  best->words[FIRST] = other->words[FIRST];
  best->words[SECOND] = other->words[SECOND];
  best->hlack_displaced = other->hlack_displaced;
  return true;
}

static void
keep_better (WordMatches *best, const WordMatches *other)
{
  keep_better_link (best, other, 0);
  keep_better_hlack (best, other, 0);
}

static bool
is_displaced (const EcallDeviation *deviation)
{
  return deviation->pulse_shift != 0 || deviation->hlack_shifts[0] != 0 ||
      deviation->hlack_shifts[1] != 0 || deviation->hlack_flipped;
}

/* Matches the words at the offsets that @deviation gives. Clock drift moves the
 * words relative to the preamble, so both the nearest and the second nearest
 * sample are tried. */
static WordMatches
read_with (const WordReader *reader, const EcallDeviation *deviation)
{
  const int offsets[N_PLACES] = { ECALL_LINK_WORD_OFFSET + reader->link_shift,
    hlack_offset (reader, deviation, 0), hlack_offset (reader, deviation, 1) };
  WordWindow windows[2 * N_PLACES];
  WordMatches matches[2];

  for (int place = 0; place < N_PLACES; place++) {
    windows[N_PLACES + place] = windows[place] =
        window_at (reader, offsets[place]);
    windows[N_PLACES + place].audio += reader->preamble->fraction < 0 ? -1 : 1;
  }
  match_words (reader, deviation->pulse_shift, windows, 2 * N_PLACES);
  for (int i = 0; i < 2; i++) {
    matches[i] = (WordMatches){ .link_displaced = deviation->pulse_shift != 0,
      .hlack_displaced = is_displaced (deviation) };
    for (int place = 0; place < N_PLACES; place++)
      matches[i].words[place] = best_word (&windows[i * N_PLACES + place],
          place == LINK ? reader->preamble->sign
                        : hlack_sign (reader, deviation));
  }
  keep_better (&matches[0], &matches[1]);
  return matches[0];
}

/* A negative preamble means either a higher-layer ACK or an inverted line. The
 * code words tell which, so no message depends on an earlier one. The second
 * word of a higher-layer ACK can lie exactly where a link-layer word would, and
 * then the presence of the first word decides. */
static bool
is_hlack (const WordMatches *matches)
{
  const WordMatch *words = matches->words;

  return words[LINK].match < hlack_mean (matches) ||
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

/* Returns the offset, from @first to @last, at which any word matches best with
 * the polarity @sign. If @sign is 0, both polarities are tried and @sign is set
 * to the better one. Only one word's template exists at a time, to save stack
 * on a microcontroller. */
static int
locate (
    const WordReader *reader, int pulse_shift, int first, int last, int *sign)
{
  const EcallHistory *history = reader->history;
  const int16_t *filtered =
      ecall_history_filtered (history, reader->preamble->end);
  const int n_received =
      (int) (history->position - ECALL_FILTER_DELAY - reader->preamble->end);
  int32_t best_sum = 0;
  int best = first;

  for (unsigned word = 0; word < ECALL_WORDS; word++) {
    int16_t samples[ECALL_WORD_SAMPLES];

    make_template (reader->conventions, word, pulse_shift, samples);
    /* The kernel works on whole blocks of offsets, so the blocks are aligned to
     * end at @last. A slip can push a word past the audio that has arrived, in
     * which case only its start is correlated. */
    for (int start = last + 1 - ECALL_CORRELATION_LAGS;
         start + ECALL_CORRELATION_LAGS > first;
         start -= ECALL_CORRELATION_LAGS) {
      const int n_samples = ECALL_MIN (
          n_received - start - ECALL_CORRELATION_LAGS, ECALL_WORD_SAMPLES);
      int32_t sums[ECALL_CORRELATION_LAGS];

      history->kernels->cross_correlate (samples, n_samples / 2 * 2,
          filtered + start, ECALL_CORRELATION_LAGS, sums);
      for (int i = ECALL_MAX (first - start, 0); i < ECALL_CORRELATION_LAGS;
           i++) {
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

/* Searches for the words, and fills in one deviation on the assumption of a
 * link-layer message and one on the assumption of a higher-layer ACK. */
static void
guess_deviations (
    const WordReader *reader, EcallDeviation *link, EcallDeviation *hlack)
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

/* Matches a higher-layer ACK at @guess, and refines @guess. A delayed word
 * differs slightly from a word with delayed pulses, because a pulse wraps round
 * within its symbol. No link-layer message may have shown the pulse's shift
 * yet, so each division of the delay between the two is tried. */
static WordMatches
read_hlack_guess (const WordReader *reader, EcallDeviation *guess)
{
  const EcallDeviation located = *guess;
  WordMatches best = read_with (reader, guess);

  if (hlack_match (&best) < FOUND_HLACK_MATCH - FOUND_MARGIN)
    return best;
  for (int shift = -TOLERANCE; shift <= TOLERANCE; shift += 2) {
    const int change = shift - located.pulse_shift;
    const EcallDeviation rotated = { shift,
      { located.hlack_shifts[0] - change, located.hlack_shifts[1] - change },
      located.hlack_flipped };

    if (hlack_offset (reader, &rotated, 1) > LAST_OFFSET)
      continue;

    const WordMatches matches = read_with (reader, &rotated);

    if (keep_better_hlack (&best, &matches, 0))
      *guess = rotated;
  }
  return best;
}

/* Looks for a link-layer word that a slip has moved. The offset is not
 * remembered, because the next message will have its word in place again. */
static void
search_after_slip (const WordReader *reader, WordMatches *best,
    const EcallDeviation *known_deviation)
{
  WordReader moved = *reader;
  int sign = reader->preamble->sign;

  moved.link_shift = locate (reader, known_deviation->pulse_shift,
                         ECALL_LINK_WORD_OFFSET - WORD_SLIP_SAMPLES,
                         ECALL_LINK_WORD_OFFSET + WORD_SLIP_SAMPLES, &sign) -
      ECALL_LINK_WORD_OFFSET;

  const WordMatches found = read_with (&moved, known_deviation);

  if (found.words[LINK].match >= WHOLE_WORD_MATCH)
    keep_better_link (best, &found, FOUND_MARGIN);
}

static void
search (const WordReader *reader, WordMatches *best,
    EcallDeviation *known_deviation)
{
  EcallDeviation link = *known_deviation, hlack = *known_deviation;

  guess_deviations (reader, &link, &hlack);

  WordMatches found = read_hlack_guess (reader, &hlack);

  if (hlack_match (&found) >= FOUND_HLACK_MATCH &&
      keep_better_hlack (best, &found, FOUND_MARGIN)) {
    *known_deviation = hlack;
    best->may_be_halved = hlack_match (&found) < WHOLE_WORD_MATCH;
  } else if (hlack_match (best) < ECALL_MATCH_RELIABLE) {
    found = read_with (reader, &link);
    if (found.words[LINK].match >= FOUND_LINK_MATCH &&
        keep_better_link (best, &found, FOUND_MARGIN))
      *known_deviation = link;
    if (best->words[LINK].match < UNAMBIGUOUS_MATCH)
      search_after_slip (reader, best, known_deviation);
  }
}

/* Returns whether the words are clear enough to need no search. A link-layer
 * word must also follow silence, because a word that follows sound may be the
 * second word of a displaced higher-layer ACK. */
static bool
is_unambiguous (const WordReader *reader, const WordMatches *matches)
{
  const int64_t word_start = reader->preamble->end + ECALL_LINK_WORD_OFFSET;

  if (is_hlack (matches))
    return hlack_match (matches) >= UNAMBIGUOUS_MATCH;
  return matches->words[LINK].match >= UNAMBIGUOUS_MATCH &&
      2 *
          ecall_measure_level (reader->history,
              word_start - ECALL_WORD_SAMPLES + SYMBOL_SAMPLES,
              ECALL_WORD_SAMPLES - 2 * SYMBOL_SAMPLES) <
      ecall_measure_level (reader->history, word_start, ECALL_WORD_SAMPLES);
}

static EcallMessage
message_of (const WordReader *reader, const WordMatches *matches)
{
  const WordMatch *words = matches->words;
  const bool hlack = is_hlack (matches);
  const float ceiling = matches->may_be_halved ? ALMOST_RELIABLE : 1;

  return (EcallMessage){
    .preamble_end = reader->preamble->end,
    .score = fminf (
        reader->preamble->score, reader->preamble->remainder_score + 0.05f),
    .match = hlack ? fminf (hlack_match (matches), ceiling) : words[LINK].match,
    .best_word_match = fmaxf (
        words[LINK].match, fmaxf (words[FIRST].match, words[SECOND].match)),
    .type = hlack ? ECALL_EVENT_HLACK : ecall_word_messages[words[LINK].word],
    .value = (uint8_t) (hlack ? ecall_hlack_words (reader->conventions,
                                    words[FIRST].word << 2 | words[SECOND].word)
                              : 0),
    .inverted = hlack == (reader->preamble->sign > 0),
    .displaced = hlack ? matches->hlack_displaced : matches->link_displaced,
  };
}

EcallMessage
ecall_read_message (const EcallHistory *history, const EcallPeak *preamble,
    const EcallConventions *conventions, EcallDeviation *known_deviation)
{
  const WordReader reader = { history, preamble, conventions, 0 };
  WordMatches best = read_with (&reader, &(EcallDeviation){ 0 });

  if (is_displaced (known_deviation)) {
    const WordMatches usual = read_with (&reader, known_deviation);

    keep_better (&best, &usual);
  }
  if (preamble->score >= SEARCH_SCORE &&
      preamble->remainder_score >= SEARCH_REMAINDER_SCORE &&
      !is_unambiguous (&reader, &best))
    search (&reader, &best, known_deviation);
  return message_of (&reader, &best);
}
