/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The feedback and push messages of a recording, with their audio. */
#ifndef CALIBRATE_DETECTION_H
#define CALIBRATE_DETECTION_H

#include "calibrate/downloads.h"
#include "signal/sync-detector.h"
#include "signal/waveform.h"

typedef struct {
  const ReferenceRecording *recording;
  EcallEventType type;
  guint value;
  /* With the polarity that they were sent in. */
  gint16 preamble[ECALL_PREAMBLE_SAMPLES], rest[ECALL_OBSERVE_SAMPLES];
} Detection;

/* Appends the reliable ones to @detections, up to a few dozen of each type. */
void detections_add (GArray *detections, const ReferenceRecording *recording,
    const EcallProfile *profile);

/* What follows the preamble in that message, as @conventions have it. */
void detection_synthesize (const Detection *detection,
    const EcallConventions *conventions, gint16 rest[ECALL_OBSERVE_SAMPLES]);

/* The sum of the products of the steps between samples, which ignores DC. */
gdouble correlate_differences (
    const gint16 *a, const gint16 *b, gsize n_samples);

#endif
