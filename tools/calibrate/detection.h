/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the feedback and push messages in a recording, and keeps their
 * audio. */
#ifndef CALIBRATE_DETECTION_H
#define CALIBRATE_DETECTION_H

#include "calibrate/downloads.h"
#include "signal/sync-detector.h"
#include "signal/waveform.h"

typedef struct {
  const ReferenceRecording *recording;
  EcallEventType type;
  guint value;
  /* Any inversion by the line has been undone in this audio. */
  gint16 preamble[ECALL_PREAMBLE_SAMPLES], rest[ECALL_OBSERVE_SAMPLES];
} Detection;

/* Appends the reliable messages of @recording to @detections, up to 20 of each
 * type. */
void detections_add (GArray *detections, const ReferenceRecording *recording,
    const EcallProfile *profile);

/* Writes the audio that would follow the preamble if the detected message were
 * sent with @conventions. */
void detection_synthesize (const Detection *detection,
    const EcallConventions *conventions, gint16 rest[ECALL_OBSERVE_SAMPLES]);

/* Returns the dot product of the first differences of @a and @b, which DC does
 * not affect. */
gdouble correlate_differences (
    const gint16 *a, const gint16 *b, gsize n_samples);

#endif
