/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/classifier.h"

#include "signal/shape.h"
#include "util.h"

/* Audio this far under the sync pulses counts as silence. Data is near 1/8. */
#define SILENCE_SHARE (1.0f / 64)
/* The profile's own place of the pulse is the likelier one. */
#define ASTRAY_PENALTY 0.03f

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

float
ecall_match_symbols (const int16_t *audio, int n_samples,
    const EcallPulse *pulse, int shift, float floor_level)
{
  enum {
    N_PLACES = ECALL_SYMBOL_VALUES / 2
  };
  const int length = pulse->symbol_samples;
  EcallShape sent[N_PLACES];
  float total = 0;

  for (unsigned value = 0; value < N_PLACES; value++) {
    int16_t symbol[ECALL_MAX_SYMBOL_SAMPLES];

    for (int i = 0; i < length; i++)
      symbol[i] =
          ecall_pulse_sample (pulse, ECALL_SYMBOL_VALUES, value, i - shift);
    sent[value] = ecall_shape_of (symbol, length, 0);
  }
  for (int offset = 0; offset < n_samples; offset += length) {
    const EcallShape heard =
        ecall_shape_of (audio + offset, length, floor_level);
    float best = 0;

    for (int value = 0; value < N_PLACES; value++) {
      const float likeness =
          fabsf (ecall_shape_likeness (&heard, &sent[value]));

      best = ECALL_MAX (best, likeness);
    }
    total += best;
  }
  return total * (float) length / (float) n_samples;
}

float
ecall_match_data (const EcallListener *listener, int64_t start,
    const EcallPulse *pulse, const EcallPeak *sync)
{
  float best = 0;

  for (int shift = 0; shift < ecall_pulse_spacing (pulse); shift++)
    best = fmaxf (best,
        ecall_match_symbols (ecall_listener_audio (listener, start),
            ECALL_DATA_PROBE_SAMPLES, pulse, shift,
            SILENCE_SHARE * sync->level) -
            (shift > 0 ? ASTRAY_PENALTY : 0));
  return best;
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
