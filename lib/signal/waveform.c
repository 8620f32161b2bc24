/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/waveform.h"

#include "coding/turbo-encoder.h"
#include "util.h"

#include <string.h>

const EcallEventType ecall_word_messages[ECALL_WORDS] = { ECALL_EVENT_START,
  ECALL_EVENT_NACK, ECALL_EVENT_ACK, ECALL_EVENT_PUSH };

EcallLayout
ecall_layout (EcallModulation modulation)
{
  static const int field_symbols[] = { ECALL_FIELD_SYMBOLS };
  static const int fast_muting[] = { ECALL_FAST_MUTING_FRAMES };
  static const int robust_muting[] = { ECALL_ROBUST_MUTING_FRAMES };
  const bool robust = modulation == ECALL_MODULATION_ROBUST;
  const int *muting = robust ? robust_muting : fast_muting;
  EcallLayout layout = {
    .modulation = modulation,
    .symbol_samples =
        robust ? ECALL_ROBUST_SYMBOL_SAMPLES : ECALL_FAST_SYMBOL_SAMPLES,
  };
  int offset = 0, symbol = 0;

  for (int i = 0; i < ECALL_FIELDS; i++) {
    offset += muting[i] * ECALL_FRAME_SAMPLES;
    layout.fields[i].first_symbol = symbol;
    layout.fields[i].n_symbols = field_symbols[i];
    layout.fields[i].start = offset;
    symbol += field_symbols[i];
    offset += field_symbols[i] * layout.symbol_samples + ECALL_FRAGMENT_SAMPLES;
    layout.fields[i].fragment_end = offset;
  }
  layout.frame_samples = offset + muting[ECALL_FIELDS] * ECALL_FRAME_SAMPLES;
  return layout;
}

unsigned
ecall_message_word (EcallEventType type)
{
  unsigned word = 0;

  while (word < ECALL_WORDS - 1 && ecall_word_messages[word] != type)
    word++;
  return word;
}

int16_t
ecall_uplink_symbol_sample (const EcallConventions *conventions,
    EcallModulation modulation, unsigned value, int offset)
{
  return ecall_pulse_sample (ecall_uplink_pulse (conventions, modulation),
      ECALL_SYMBOL_VALUES, ecall_symbol_row (conventions, value), offset);
}

void
ecall_word_fill_symbol (const EcallConventions *conventions, unsigned word,
    int index, int shift, int16_t samples[ECALL_FEEDBACK_SYMBOL_SAMPLES])
{
  enum {
    LENGTH = ECALL_FEEDBACK_SYMBOL_SAMPLES,
    N_VALUES = ECALL_FEEDBACK_SYMBOL_VALUES
  };
  const EcallPulse *pulse = &conventions->feedback;
  const unsigned value = ecall_word_symbol (word, index);
  const int16_t *source = pulse->samples;
  int n_samples = pulse->n_samples, sign = 1;

  if (conventions->words != NULL) {
    source = &conventions->words->samples[word][index * LENGTH];
    n_samples = LENGTH;
  } else {
    shift += pulse->lead_samples + ecall_symbol_shift (LENGTH, N_VALUES, value);
    sign = ecall_symbol_sign (N_VALUES, value);
  }
  memset (samples, 0, LENGTH * sizeof *samples);
  for (int i = 0; i < n_samples; i++)
    samples[(unsigned) (i + shift) % LENGTH] = (int16_t) (sign * source[i]);
}

static int16_t
tone_sample (EcallModulation modulation, int offset)
{
  static const int16_t fast[] = { ECALL_FAST_TONE };
  static const int16_t robust[] = { ECALL_ROBUST_TONE };

  if (modulation == ECALL_MODULATION_ROBUST)
    return robust[(size_t) offset % ECALL_N_ELEMENTS (robust)];
  return fast[(size_t) offset % ECALL_N_ELEMENTS (fast)];
}

/* Returns 1 or -1 at a pulse of the preamble, and 0 between the pulses. */
static int
preamble_sign (int offset)
{
  offset -= ECALL_PREAMBLE_LEAD_SAMPLES;
  if (offset < 0 || offset % ECALL_PREAMBLE_SPACING != 0)
    return 0;
  return ECALL_PREAMBLE_SIGNS[offset / ECALL_PREAMBLE_SPACING] == '+' ? 1 : -1;
}

static int16_t
message_sync_sample (const EcallConventions *conventions, int offset)
{
  const int16_t levels[] = { conventions->preamble_low,
    conventions->preamble_rest, conventions->preamble_high };

  if (offset < ECALL_TONE_SAMPLES)
    return tone_sample (ECALL_MODULATION_FAST, offset);
  return levels[1 + preamble_sign (offset - ECALL_TONE_SAMPLES)];
}

int16_t
ecall_message_sample (const EcallConventions *conventions, EcallEventType type,
    unsigned value, int offset)
{
  const bool hlack = type == ECALL_EVENT_HLACK;
  const unsigned words = ecall_hlack_words (conventions, value);

  if (offset < ECALL_SYNC_SAMPLES)
    return (
        int16_t) (message_sync_sample (conventions, offset) * (hlack ? -1 : 1));

  offset -= ECALL_SYNC_SAMPLES;
  if (!hlack)
    return ecall_word_sample (conventions, ecall_message_word (type),
        offset - ECALL_LINK_WORD_OFFSET);
  return (int16_t) ((conventions->hlack_negated ? -1 : 1) *
      (ecall_word_sample (conventions, words >> 2,
           offset - ecall_hlack_offset (conventions, 0)) +
          ecall_word_sample (conventions, words & 3,
              offset - ecall_hlack_offset (conventions, 1))));
}

static int16_t
uplink_preamble_sample (int offset)
{
  return (int16_t) (ECALL_UPLINK_SYNC_PULSE * preamble_sign (offset));
}

int16_t
ecall_uplink_sample (const EcallLayout *layout, const EcallProfile *profile,
    const uint8_t coded[ECALL_CODED_BITS], uint64_t offset)
{
  if (offset < ECALL_TONE_SAMPLES)
    return tone_sample (layout->modulation, (int) offset);
  if (offset < ECALL_SYNC_SAMPLES)
    return uplink_preamble_sample ((int) offset - ECALL_TONE_SAMPLES);

  const unsigned cycle_samples =
      ECALL_REDUNDANCY_VERSIONS * (unsigned) layout->frame_samples;
  const int in_cycle = (int) ((offset - ECALL_SYNC_SAMPLES) % cycle_samples);
  const int version = in_cycle / layout->frame_samples;
  const int in_frame = in_cycle % layout->frame_samples;

  for (int i = 0; i < ECALL_FIELDS; i++) {
    const int in_field = in_frame - layout->fields[i].start;
    const int left = layout->fields[i].fragment_end - in_frame;

    if (in_field < 0 || left <= 0)
      continue;
    if (left > ECALL_FRAGMENT_SAMPLES) {
      int symbol =
          layout->fields[i].first_symbol + in_field / layout->symbol_samples;

      return ecall_uplink_symbol_sample (profile->conventions,
          layout->modulation,
          ecall_version_symbol (profile, coded, version, symbol),
          in_field % layout->symbol_samples);
    }
    if (left <= ECALL_FRAGMENT_SAMPLES - ECALL_FRAGMENT_LEAD_SAMPLES)
      return uplink_preamble_sample (ECALL_PREAMBLE_SAMPLES - left);
  }
  return 0;
}
