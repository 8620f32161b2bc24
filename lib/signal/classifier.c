/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/classifier.h"

#include "util.h"

#include <math.h>

#define MAX_SYMBOL_SAMPLES 32
/* Audio this far under the sync pulses counts as silence. Data is near 1/8. */
#define SILENCE_SHARE (1.0f / 64)
#define DATA_MATCH 0.55f

/* A symbol as the steps between its samples, which weakens speech and hum, and
 * scaled to unit length. */
typedef struct {
  float steps[MAX_SYMBOL_SAMPLES];
} Shape;

static Shape
shape_of (const int16_t *samples, int n_samples, float floor_level)
{
  Shape shape = { { 0 } };
  float energy = 1 + floor_level * floor_level * (float) n_samples;

  for (int i = 1; i < n_samples; i++) {
    shape.steps[i] = (float) (samples[i] - samples[i - 1]);
    energy += shape.steps[i] * shape.steps[i];
  }

  const float scale = 1 / sqrtf (energy);

  for (int i = 0; i < MAX_SYMBOL_SAMPLES; i++)
    shape.steps[i] *= scale;
  return shape;
}

static float
likeness (const Shape *a, const Shape *b)
{
  float sum = 0;

  for (int i = 0; i < MAX_SYMBOL_SAMPLES; i++)
    sum += a->steps[i] * b->steps[i];
  return sum;
}

/* Returns the match of the best code word at @audio. */
static float
read_word (const Shape symbols[ECALL_FEEDBACK_SYMBOL_VALUES],
    const int16_t *audio, int sign, unsigned *best)
{
  float match[ECALL_WORDS] = { 0 };

  for (int i = 0; i < ECALL_WORD_SYMBOLS;
       i++, audio += ECALL_FEEDBACK_SYMBOL_SAMPLES) {
    const Shape heard = shape_of (audio, ECALL_FEEDBACK_SYMBOL_SAMPLES, 0);

    for (unsigned word = 0; word < ECALL_WORDS; word++)
      match[word] += (float) sign *
          likeness (&heard, &symbols[ecall_word_symbol (word, i)]) /
          ECALL_WORD_SYMBOLS;
  }
  *best = 0;
  for (unsigned word = 1; word < ECALL_WORDS; word++)
    *best = match[word] > match[*best] ? word : *best;
  return match[*best];
}

/* A negative preamble is a higher-layer ACK or an inverted line. The place and
 * sign of the code words tell which, so no message depends on an earlier one.
 */
static EcallMessage
read_message (const Shape symbols[ECALL_FEEDBACK_SYMBOL_VALUES],
    const int16_t *audio, const EcallPeak *preamble)
{
  unsigned word, upper, lower;
  float link_match = read_word (
      symbols, audio + ECALL_LINK_WORD_OFFSET, preamble->sign, &word);
  float upper_match = read_word (
      symbols, audio + ECALL_HLACK_UPPER_OFFSET, -preamble->sign, &upper);
  float lower_match = read_word (
      symbols, audio + ECALL_HLACK_LOWER_OFFSET, -preamble->sign, &lower);

  if (link_match >= (upper_match + lower_match) / 2)
    return (EcallMessage){ preamble->end, preamble->score, link_match,
      ecall_word_messages[word], 0, preamble->sign < 0 };
  return (EcallMessage){ preamble->end, preamble->score,
    ECALL_MIN (upper_match, lower_match), ECALL_EVENT_HLACK,
    (uint8_t) (upper << 2 | lower), preamble->sign > 0 };
}

EcallMessage
ecall_classify_message (
    const EcallListener *listener, const EcallPeak *preamble)
{
  const int16_t *audio = ecall_listener_audio (listener, preamble->end);
  Shape symbols[ECALL_FEEDBACK_SYMBOL_VALUES];

  for (unsigned value = 0; value < ECALL_FEEDBACK_SYMBOL_VALUES; value++) {
    int16_t symbol[ECALL_FEEDBACK_SYMBOL_SAMPLES];

    for (int i = 0; i < ECALL_FEEDBACK_SYMBOL_SAMPLES; i++)
      symbol[i] = ecall_feedback_symbol_sample (value, i);
    symbols[value] = shape_of (symbol, ECALL_FEEDBACK_SYMBOL_SAMPLES, 0);
  }

  /* Drift moves the code words up to half a sample against the preamble, so the
   * second nearest sample can be the better one. */
  const EcallMessage nearest = read_message (symbols, audio, preamble);
  const EcallMessage second = read_message (
      symbols, audio + (preamble->fraction < 0 ? -1 : 1), preamble);

  return second.match > nearest.match ? second : nearest;
}

/* Goertzel's algorithm, scaled to equal the energy of a pure tone. */
static float
tone_energy (const int16_t *audio, int n_samples, float mean, int frequency_hz)
{
  const float coefficient = 2 *
      cosf (2 * (float) ECALL_PI * (float) frequency_hz / ECALL_SAMPLE_RATE);
  float last = 0, before = 0;

  for (int i = 0; i < n_samples; i++) {
    float next = (float) audio[i] - mean + coefficient * last - before;

    before = last;
    last = next;
  }
  return (last * last + before * before - coefficient * last * before) * 2 /
      (float) n_samples;
}

EcallModulation
ecall_classify_tone (const EcallListener *listener, const EcallPeak *preamble)
{
  /* Whole periods of both tones, and short enough to outlive a lost frame. */
  enum {
    PART = 80,
    N_PARTS = ECALL_TONE_SAMPLES / PART
  };
  const int16_t *audio = ecall_listener_audio (
      listener, preamble->end - ECALL_PREAMBLE_SAMPLES - N_PARTS * PART);
  float fast_share = 0, robust_share = 0;

  for (int part = 0; part < N_PARTS; part++, audio += PART) {
    float mean = 0, energy = PART;

    for (int i = 0; i < PART; i++)
      mean += (float) audio[i] / PART;
    for (int i = 0; i < PART; i++)
      energy += ((float) audio[i] - mean) * ((float) audio[i] - mean);
    fast_share +=
        tone_energy (audio, PART, mean, ECALL_FAST_TONE_HZ) / energy / N_PARTS;
    robust_share += tone_energy (audio, PART, mean, ECALL_ROBUST_TONE_HZ) /
        energy / N_PARTS;
  }
  if (fast_share > 0.25f && fast_share > 4 * robust_share)
    return ECALL_MODULATION_FAST;
  if (robust_share > 0.25f && robust_share > 4 * fast_share)
    return ECALL_MODULATION_ROBUST;
  return ECALL_MODULATION_AUTO;
}

bool
ecall_looks_like_data (const EcallListener *listener, int64_t start,
    EcallModulation modulation, const EcallPeak *sync)
{
  enum {
    N_SHIFTS = ECALL_SYMBOL_VALUES / 2
  };
  const int length = ecall_layout (modulation).symbol_samples;
  const int16_t *audio = ecall_listener_audio (listener, start);
  Shape sent[N_SHIFTS];
  float total = 0;

  for (unsigned value = 0; value < N_SHIFTS; value++) {
    int16_t symbol[MAX_SYMBOL_SAMPLES];

    for (int i = 0; i < length; i++)
      symbol[i] = ecall_uplink_symbol_sample (modulation, value, i);
    sent[value] = shape_of (symbol, length, 0);
  }
  for (int offset = 0; offset < ECALL_DATA_PROBE_SAMPLES; offset += length) {
    const Shape heard =
        shape_of (audio + offset, length, SILENCE_SHARE * sync->level);
    float best = 0;

    for (int value = 0; value < N_SHIFTS; value++)
      best = fmaxf (best, fabsf (likeness (&heard, &sent[value])));
    total += best;
  }
  return total * (float) length > DATA_MATCH * ECALL_DATA_PROBE_SAMPLES;
}

float
ecall_measure_level (
    const EcallListener *listener, int64_t start, int n_samples)
{
  const int16_t *audio = ecall_listener_audio (listener, start);
  float energy = 0;

  for (int i = 1; i < n_samples; i++)
    energy +=
        (float) (audio[i] - audio[i - 1]) * (float) (audio[i] - audio[i - 1]);
  return sqrtf (energy / (float) n_samples);
}
