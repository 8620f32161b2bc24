/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Classifies the audio on either side of a preamble (clause 6.2.1).
 *
 * A preamble can begin either a message or an MSD, and an MSD can be in either
 * modulation. The tone before the preamble gives the modulation: 500 Hz is fast
 * and 800 Hz is robust. The audio after the preamble shows whether uplink data
 * follows, because each slot of data holds one pulse at one of four positions.
 * Correlating the slots with those four templates needs neither the code tables
 * nor the demodulator. */
#ifndef ECALL_CLASSIFIER_H
#define ECALL_CLASSIFIER_H

#include "signal/peak.h"
#include "signal/shape.h"
#include "signal/waveform.h"

/* Returns the modulation that the tone before @preamble announces, or
 * ECALL_MODULATION_AUTO if neither tone stands out. */
EcallModulation ecall_classify_tone (
    const EcallHistory *history, const EcallPeak *preamble);

#define ECALL_DATA_CHECK_SAMPLES 960

/* Audio below this fraction of the sync pulses' height counts as silence. The
 * level of data is about a quarter of that height. */
#define ECALL_SILENCE_SHARE (1.0f / 40)

/* The templates are the shapes of an uplink pulse at its four positions in a
 * slot. ecall_pulse_templates() delays them all by @shift samples. */
typedef struct {
  int symbol_samples;
  EcallShape shapes[ECALL_SYMBOL_VALUES / 2];
} EcallPulseTemplates;

EcallPulseTemplates ecall_pulse_templates (const EcallPulse *pulse, int shift);

/* Returns the correlation, from 0 to 1, between one slot of audio and the
 * template that fits best at either polarity. */
float ecall_match_symbol (const EcallPulseTemplates *templates,
    const int16_t *audio, float floor_level);

/* Returns the mean of ecall_match_symbol() over the slots in @audio, for @pulse
 * delayed by @shift samples. */
float ecall_match_symbols (const int16_t *audio, int n_samples,
    const EcallPulse *pulse, int shift, float floor_level);

/* These are thresholds for ecall_match_data(). Noise scores about
 * ECALL_NOISE_MATCH, and audio above ECALL_DATA_MATCH counts as data. Speech
 * never reaches ECALL_CLEAR_DATA_MATCH. */
#define ECALL_NOISE_MATCH 0.46f
#define ECALL_DATA_MATCH 0.55f
#define ECALL_CLEAR_DATA_MATCH 0.72f

/* Returns how well the ECALL_DATA_CHECK_SAMPLES from @start match uplink
 * symbols, from 0 to 1. Every shift of the pulse is tried. Audio that is far
 * quieter than @sync scores low. */
float ecall_match_data (const EcallHistory *history, int64_t start,
    const EcallPulse *pulse, const EcallPeak *sync);

/* Returns the RMS of the differences between neighbouring samples, so that DC
 * and hum hardly count. */
float ecall_measure_level (
    const EcallHistory *history, int64_t start, int n_samples);

#endif
