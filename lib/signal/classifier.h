/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells what stands around a preamble: the tone before it, and uplink data
 * after it (clause 6.2.1). */
#ifndef ECALL_CLASSIFIER_H
#define ECALL_CLASSIFIER_H

#include "signal/peak.h"
#include "signal/shape.h"
#include "signal/waveform.h"

/* ECALL_MODULATION_AUTO where neither tone stands out. */
EcallModulation ecall_classify_tone (
    const EcallHistory *history, const EcallPeak *preamble);

#define ECALL_DATA_CHECK_SAMPLES 960

/* Audio this far under the sync pulses counts as silence. Data is near 1/4. */
#define ECALL_SILENCE_SHARE (1.0f / 40)

/* An uplink pulse at each of its places, moved by @shift. */
typedef struct {
  int symbol_samples;
  EcallShape shapes[ECALL_SYMBOL_VALUES / 2];
} EcallPulseTemplates;

EcallPulseTemplates ecall_pulse_templates (const EcallPulse *pulse, int shift);

/* How much one slot of audio is like the nearest symbol: up to 1. */
float ecall_match_symbol (const EcallPulseTemplates *templates,
    const int16_t *audio, float floor_level);

/* How much whole symbols of audio are like those of @pulse, moved by @shift. */
float ecall_match_symbols (const int16_t *audio, int n_samples,
    const EcallPulse *pulse, int shift, float floor_level);

/* Noise has the first, and from the second on audio counts as data. Speech
 * never has the third. */
#define ECALL_NOISE_MATCH 0.46f
#define ECALL_DATA_MATCH 0.55f
#define ECALL_CLEAR_DATA_MATCH 0.72f

/* How much the ECALL_DATA_CHECK_SAMPLES from @start are like uplink symbols at
 * about the level of @sync, wherever their pulse lies: up to 1. */
float ecall_match_data (const EcallHistory *history, int64_t start,
    const EcallPulse *pulse, const EcallPeak *sync);

/* The root mean square of the audio's steps, which ignores DC and hum. */
float ecall_measure_level (
    const EcallHistory *history, int64_t start, int n_samples);

#endif
