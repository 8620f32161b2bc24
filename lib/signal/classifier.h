/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells what stands around a preamble: the tone before it, and a code word or
 * uplink data after it (clauses 5.2.4 and 6.2.1). */
#ifndef ECALL_CLASSIFIER_H
#define ECALL_CLASSIFIER_H

#include "signal/listener.h"
#include "signal/waveform.h"

/* Matches are mean correlation coefficients: 1 on a clean line, and within
 * about 0.08 of 0 on anything else. */
#define ECALL_MATCH_READABLE 0.22f
#define ECALL_MATCH_RELIABLE 0.35f
#define ECALL_MATCH_CERTAIN 0.55f

typedef struct {
  int64_t preamble_end;
  /* The preamble's. */
  float score;
  /* The likeliest message, which means nothing below ECALL_MATCH_READABLE. */
  float match;
  EcallEventType type;
  uint8_t value;
  bool inverted;
} EcallMessage;

EcallMessage ecall_classify_message (
    const EcallListener *listener, const EcallPeak *preamble);

/* ECALL_MODULATION_AUTO where neither tone stands out. */
EcallModulation ecall_classify_tone (
    const EcallListener *listener, const EcallPeak *preamble);

#define ECALL_DATA_PROBE_SAMPLES 960

/* Whether the ECALL_DATA_PROBE_SAMPLES from @start hold uplink symbols at about
 * the level of @sync. */
bool ecall_looks_like_data (const EcallListener *listener, int64_t start,
    EcallModulation modulation, const EcallPeak *sync);

/* The root mean square of the audio's steps, which ignores DC and hum. */
float ecall_measure_level (
    const EcallListener *listener, int64_t start, int n_samples);

#endif
