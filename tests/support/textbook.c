/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/textbook.h"

#include "coding/block.h"
#include "coding/turbo-encoder.h"
#include "signal/waveform.h"

#include <string.h>

#define STEPS (ECALL_BLOCK_BITS + ECALL_TAIL_BITS)
#define STATES ECALL_TRELLIS_STATES
#define ITERATIONS 8
#define EXTRINSIC_SCALE 0.75f
#define UNLIKELY (-1e30f)
#define MAX_CODEC_DELAY 400

static float
branch (const float *systematic, const float *parity, int step, unsigned state,
    unsigned bit)
{
  return (bit ? 0 : systematic[step]) +
      (ecall_trellis_parity (state, bit) ? 0 : parity[step]);
}

static void
max_log_map (const EcallConventions *conventions, const float *systematic,
    const float *parity, float *extrinsic)
{
  const bool swapped = conventions->polynomials_swapped;
  const float *on_bit = swapped ? parity : systematic,
              *on_parity = swapped ? systematic : parity;
  float backward[STEPS + 1][STATES], forward[STATES];

  for (unsigned state = 0; state < STATES; state++)
    forward[state] = backward[STEPS][state] = state == 0 ? 0 : UNLIKELY;
  for (int step = STEPS - 1; step >= 0; step--) {
    for (unsigned state = 0; state < STATES; state++) {
      float zero = backward[step + 1][ecall_trellis_next (state, 0)] +
          branch (on_bit, on_parity, step, state, 0);
      float one = backward[step + 1][ecall_trellis_next (state, 1)] +
          branch (on_bit, on_parity, step, state, 1);

      backward[step][state] = ECALL_MAX (zero, one);
    }
  }
  for (int step = 0; step < STEPS; step++) {
    float next[STATES], best[2] = { UNLIKELY, UNLIKELY };

    for (unsigned state = 0; state < STATES; state++)
      next[state] = UNLIKELY;
    for (unsigned edge = 0; edge < 2 * STATES; edge++) {
      const unsigned state = edge / 2, bit = edge % 2,
                     to = ecall_trellis_next (state, bit),
                     input = swapped ? ecall_trellis_parity (state, bit) : bit;
      const float metric =
          forward[state] + branch (on_bit, on_parity, step, state, bit);

      next[to] = ECALL_MAX (next[to], metric);
      best[input] = ECALL_MAX (best[input], metric + backward[step + 1][to]);
    }
    extrinsic[step] = EXTRINSIC_SCALE * (best[0] - best[1] - systematic[step]);
    memcpy (forward, next, sizeof forward);
  }
}

static bool
decode (const CallConfig *config, const float soft[ECALL_CODED_BITS])
{
  const EcallConventions *conventions = config->profile->conventions;
  const uint16_t *interleaver = config->profile->tables->interleaver;
  uint16_t order[ECALL_BLOCK_BITS];
  float input[STEPS], first[STEPS], second[STEPS],
      prior[ECALL_BLOCK_BITS] = { 0 };
  uint8_t block[ECALL_BLOCK_BITS], msd[ECALL_MSD_BYTES];

  for (uint16_t i = 0; i < ECALL_BLOCK_BITS; i++) {
    if (conventions->interleaver_inverse)
      order[interleaver[i]] = i;
    else
      order[i] = interleaver[i];
  }
  for (int iteration = 0; iteration < ITERATIONS; iteration++) {
    for (int i = 0; i < STEPS; i++)
      input[i] = i < ECALL_BLOCK_BITS
          ? soft[i] + prior[i]
          : soft[ECALL_CODED_TAIL1 + i - ECALL_BLOCK_BITS];
    max_log_map (conventions, input, soft + ECALL_CODED_PARITY1, first);
    for (int i = 0; i < STEPS; i++)
      input[i] = i < ECALL_BLOCK_BITS
          ? soft[order[i]] + first[order[i]]
          : soft[ECALL_CODED_TAIL2 + i - ECALL_BLOCK_BITS];
    max_log_map (conventions, input, soft + ECALL_CODED_PARITY2, second);
    for (int i = 0; i < ECALL_BLOCK_BITS; i++) {
      prior[order[i]] = second[i];
      block[order[i]] = input[i] + second[i] / EXTRINSIC_SCALE < 0;
    }
    if (ecall_block_unpack (config->profile, block, msd))
      return memcmp (msd, config->msd, sizeof msd) == 0;
  }
  return false;
}

static void
demodulate (const EcallProfile *profile, const EcallLayout *layout,
    const int16_t *audio, int version, int symbol, float *soft)
{
  float match[ECALL_SYMBOL_VALUES] = { 0 }, mean = 0;

  /* The mean is subtracted, because a codec does not preserve it. */
  for (int i = 0; i < layout->symbol_samples; i++)
    mean += (float) audio[i] / (float) layout->symbol_samples;
  for (unsigned value = 0; value < ECALL_SYMBOL_VALUES; value++) {
    for (int i = 0; i < layout->symbol_samples; i++)
      match[value] += 1e-8f * ((float) audio[i] - mean) *
          (float) ecall_uplink_symbol_sample (
              profile->conventions, layout->modulation, value, i);
  }
  for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++) {
    float best[2] = { UNLIKELY, UNLIKELY };

    for (unsigned value = 0; value < ECALL_SYMBOL_VALUES; value++) {
      float *side = &best[(value >> ECALL_SYMBOL_SHIFT (bit)) & 1];

      *side = ECALL_MAX (*side, match[value]);
    }
    soft[ecall_version_bit (profile, version,
        symbol * ECALL_SYMBOL_BITS + bit)] += best[0] - best[1];
  }
}

static EcallLayout
layout_of (const CallConfig *config)
{
  return ecall_layout (config->modulation == ECALL_MODULATION_ROBUST
          ? ECALL_MODULATION_ROBUST
          : ECALL_MODULATION_FAST);
}

size_t
textbook_receive (const CallConfig *config, const int16_t *audio,
    size_t n_samples, size_t start)
{
  const EcallLayout layout = layout_of (config);
  float soft[ECALL_CODED_BITS] = { 0 };

  for (int field = 0; field < ECALL_REDUNDANCY_VERSIONS * ECALL_FIELDS;
       field++) {
    const int version = field / ECALL_FIELDS, part = field % ECALL_FIELDS;
    int offset = ECALL_SYNC_SAMPLES + version * layout.frame_samples +
        layout.fields[part].start;

    for (int i = 0; i < layout.fields[part].n_symbols;
         i++, offset += layout.symbol_samples) {
      if (start + (size_t) offset + (size_t) layout.symbol_samples > n_samples)
        return 0;
      demodulate (config->profile, &layout, audio + start + offset, version,
          layout.fields[part].first_symbol + i, soft);
    }
    if (field >= ECALL_FIELDS - 1 && decode (config, soft))
      return (size_t) offset;
  }
  return 0;
}

size_t
textbook_true_start (const CallConfig *config, const int16_t *audio)
{
  enum {
    SPAN = 8000
  };
  const EcallLayout layout = layout_of (config);
  uint8_t coded[ECALL_CODED_BITS];
  int16_t sent[SPAN];
  int64_t best_match = 0;
  size_t best = 0;

  ecall_block_pack (config->profile, config->msd, coded);
  ecall_turbo_encode (config->profile, coded);
  for (int i = 0; i < SPAN; i++)
    sent[i] = ecall_uplink_sample (
        &layout, config->profile, coded, (uint64_t) i + ECALL_TONE_SAMPLES);
  for (size_t start = 0; start < MAX_CODEC_DELAY; start++) {
    int64_t match = 0;

    for (size_t i = 0; i < SPAN; i++)
      match += (int32_t) (sent[i] * audio[start + ECALL_TONE_SAMPLES + i]);
    if (match > best_match) {
      best_match = match;
      best = start;
    }
  }
  return best;
}
