/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/classifier.h"

#include "util.h"

/* A shifted pulse must match better by this much, because the position that the
 * profile gives is the likelier one. */
#define DISPLACEMENT_PENALTY 0.03f

/* Returns the energy at @frequency_hz, by Goertzel's algorithm. The result is
 * scaled so that it equals the total energy of a pure tone. */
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
ecall_classify_tone (const EcallHistory *history, const EcallPeak *preamble)
{
  /* The tone is measured in parts of 10 ms. Each part holds whole periods of
   * both tones, and a lost frame spoils only a few of the parts. */
  enum {
    PART = 80,
    N_PARTS = ECALL_TONE_SAMPLES / PART
  };
  const int16_t *audio = ecall_history_audio (history,
      preamble->end + preamble->head_shift - ECALL_PREAMBLE_SAMPLES -
          N_PARTS * PART);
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

EcallPulseTemplates
ecall_pulse_templates (const EcallPulse *pulse, int shift)
{
  EcallPulseTemplates templates = { .symbol_samples = pulse->symbol_samples };

  for (unsigned value = 0; value < ECALL_N_ELEMENTS (templates.shapes);
       value++) {
    int16_t symbol[ECALL_MAX_SYMBOL_SAMPLES];

    for (int i = 0; i < pulse->symbol_samples; i++)
      symbol[i] =
          ecall_pulse_sample (pulse, ECALL_SYMBOL_VALUES, value, i - shift);
    templates.shapes[value] = ecall_shape_of (symbol, pulse->symbol_samples, 0);
  }
  return templates;
}

float
ecall_match_symbol (const EcallPulseTemplates *templates, const int16_t *audio,
    float floor_level)
{
  const EcallShape received =
      ecall_shape_of (audio, templates->symbol_samples, floor_level);
  float best = 0;

  for (size_t value = 0; value < ECALL_N_ELEMENTS (templates->shapes);
       value++) {
    const float correlation =
        fabsf (ecall_shape_correlation (&received, &templates->shapes[value]));

    best = ECALL_MAX (best, correlation);
  }
  return best;
}

float
ecall_match_symbols (const int16_t *audio, int n_samples,
    const EcallPulse *pulse, int shift, float floor_level)
{
  const EcallPulseTemplates templates = ecall_pulse_templates (pulse, shift);
  float total = 0;

  for (int offset = 0; offset < n_samples; offset += pulse->symbol_samples)
    total += ecall_match_symbol (&templates, audio + offset, floor_level);
  return total * (float) pulse->symbol_samples / (float) n_samples;
}

float
ecall_match_data (const EcallHistory *history, int64_t start,
    const EcallPulse *pulse, const EcallPeak *sync)
{
  float best = 0;

  for (int shift = 0; shift < ecall_pulse_spacing (pulse); shift++)
    best = fmaxf (best,
        ecall_match_symbols (ecall_history_audio (history, start),
            ECALL_DATA_CHECK_SAMPLES, pulse, shift,
            ECALL_SILENCE_SHARE * sync->level) -
            (shift > 0 ? DISPLACEMENT_PENALTY : 0));
  return best;
}

float
ecall_measure_level (const EcallHistory *history, int64_t start, int n_samples)
{
  const int16_t *audio = ecall_history_audio (history, start);
  uint64_t energy = 0;

  for (int i = 1; i < n_samples; i++) {
    const uint32_t step = (uint32_t) (audio[i] - audio[i - 1]);

    energy += (uint32_t) (step * step);
  }
  return sqrtf ((float) energy / (float) n_samples);
}
